//! The wgpu device: its account of memory, its transfers, and its use of Vulkan.

use farness_engine::runtime::device::kernels::FILL;
use farness_engine::runtime::device::{Buffer, Device, Launch};
use farness_tests::devices;

/// The first adapter, if there is one.
fn open() -> Option<Box<dyn Device>> {
    devices(&["wgpu"]).pop()?;
    Some(farness_shaders::enumerate().adapters[0].open().unwrap())
}

fn fill(buffer: &Buffer, threads: u32, value: u32) -> Launch<'_> {
    Launch { kernel: &FILL, threads, params: vec![value], buffers: vec![buffer] }
}

fn contents(device: &dyn Device, buffer: &Buffer) -> Vec<u32> {
    let mut words = vec![0; buffer.words()];
    device.download(buffer, 0, &mut words).unwrap();
    words
}

#[test]
fn allocations_stop_at_the_planned_memory_and_come_back_from_any_thread() {
    let Some(device) = open() else { return };
    let info = device.info();
    let words = info.buffer_words.min(info.memory as usize / 16);
    let fitting = info.memory as usize / (4 * words);
    // The buffers are never touched, so a software adapter spends only addresses on them.
    let exhaust = || {
        let (held, refused): (Vec<_>, Vec<_>) =
            (0..=fitting).map(|_| device.allocate(words)).partition(Result::is_ok);
        assert!(refused.first().is_some_and(|it| it.as_ref().is_err_and(|it| it.out_of_memory)));
        held
    };
    let held = exhaust();
    // A real driver may refuse sooner.
    assert!(!info.software || info.shares_host_memory && held.len() == fitting);
    std::thread::spawn(|| drop(held)).join().unwrap();
    assert!(exhaust().len() == fitting || !info.software);
    assert_eq!(contents(&*device, &device.holding(&[4u32, 2]).unwrap()), [4, 2]);
}

#[test]
fn uploads_of_every_size_keep_their_place_among_launches() {
    let Some(device) = open() else { return };
    let words: Vec<u32> = (0..4_500_000).collect();
    let buffer = device.allocate(200 + words.len()).unwrap();
    device.submit(&[fill(&buffer, 300, 9)]).unwrap();
    device.upload(&buffer, 200, &words).unwrap();
    (0..150).for_each(|word| device.upload(&buffer, word, &[7]).unwrap());
    device.submit(&[fill(&buffer, 2, 5)]).unwrap();
    device.upload(&buffer, 1, &[3]).unwrap();
    let expected = [&[5, 3][..], &[7; 148], &[9; 50], &words].concat();
    assert!(contents(&*device, &buffer) == expected);
}

#[test]
fn threads_keep_their_own_parameters_through_long_submissions() {
    let Some(device) = open() else { return };
    let device = &*device;
    // Each launch fills one word fewer, so each leaves its own value in one word.
    let staircase = |steps: u32| {
        let buffer = device.allocate(steps as usize).unwrap();
        let launches: Vec<_> = (1..=steps).rev().map(|n| fill(&buffer, n, steps + n)).collect();
        device.submit(&launches).unwrap();
        assert!(contents(device, &buffer).into_iter().eq(steps + 1..=2 * steps));
    };
    std::thread::scope(|scope| {
        for steps in [2, 300, 1100] {
            scope.spawn(move || staircase(steps));
        }
    });
}

/// The settings of Khronos's validation layer. Its `info` messages say that it runs, and how.
#[cfg(target_os = "linux")]
const LAYER_SETTINGS: &str = "\
khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG
khronos_validation.log_filename = messages
khronos_validation.report_flags = error,warn,perf,info
khronos_validation.enables = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT,\
VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT
";

#[test]
#[cfg(target_os = "linux")]
fn vulkans_validation_layer_has_nothing_to_say() {
    use farness_tests::{Folder, farness, has};

    if devices(&["wgpu"]).is_empty() {
        return;
    }
    for job in [
        "devices --check",
        "summary gen:regular,n=300,d=4 --algorithm bit-matrix --device wgpu",
        "summary gen:grid,w=9,h=9,max-weight=9 --algorithm phast --device wgpu",
        "centrality gen:kronecker,scale=6 --device wgpu",
        "mst gen:regular,n=20000,d=8,max-weight=1000 --device wgpu",
        "graph500 --scale 6 --device wgpu",
    ] {
        let folder = Folder::default();
        folder.write("vk_layer_settings.txt", LAYER_SETTINGS);
        let run = farness(job).within(&folder).env("WGPU_VALIDATION", "1");
        let run = run.env("CUDA_VISIBLE_DEVICES", "");
        run.env("VK_LAYER_SETTINGS_PATH", folder.path("vk_layer_settings.txt")).text();
        if !has(folder.path("messages").exists(), "Vulkan's validation layer") {
            return;
        }
        let messages = folder.read("messages");
        let enabled = messages.lines().find(|line| line.contains("Current Enables"));
        assert!(enabled.is_some_and(|line| line.contains("SYNCHRONIZATION")), "{messages}");
        let mut heads = messages.lines().filter(|line| line.contains("MessageID"));
        assert!(heads.all(|head| head.contains("Validation Information")), "{job}: {messages}");
    }
}
