//! The count of sectors and the race detector, on kernels whose answers are known.

use farness_cuda_stand_in::ptx::{Kernel, Memory, Shape};

/// Launches `body` twice, and returns the sectors of one launch. It finds its block's number in
/// `b` and its thread's in `t`. `data` points at 64 KiB of zeros, and `own` at the word there that
/// has the thread's number in the launch. `cells` is shared memory.
fn run(body: &str, blocks: u32, threads: u32) -> Result<u64, String> {
    let ptx = format!(
        ".entry test(.param .u64 first) {{
            .reg .pred p; .reg .b32 b, t, x, y; .reg .b64 data, own, at, wide;
            .shared .align 4 .b8 cells[512];
            ld.param.u64 data, [first]; mov.u32 t, %tid.x; mov.u32 b, %ctaid.x;
            mad.lo.s32 x, b, %ntid.x, t; mad.wide.u32 own, x, 4, data;
            {body};
        }}"
    );
    let mut memory = Memory::default();
    let data = memory.allocate(1 << 16);
    memory.upload(data, &[0; 1 << 16])?;
    let kernel = Kernel::parse_all(&ptx)?.remove(0);
    let sectors = kernel.run(Shape { blocks, threads }, &[data], &mut memory)?;
    // Launches are ordered, and each has its own count.
    assert_eq!(kernel.run(Shape { blocks, threads }, &[data], &mut memory), Ok(sectors), "{body}");
    Ok(sectors)
}

#[test]
fn a_request_costs_its_distinct_sectors() {
    for (pattern, body, per_warp) in [
        ("coalesced", "ld.global.u32 x, [own]", 4),
        ("coalesced, off by a word", "ld.global.u32 x, [own+4]", 5),
        ("reversed", "mad.wide.s32 at, t, -4, data; ld.global.u32 x, [at+1020]", 4),
        ("broadcast", "ld.global.u32 x, [data]", 1),
        ("stride 2", "mad.wide.u32 at, t, 8, data; ld.global.u32 x, [at]", 8),
        ("stride 8", "mad.wide.u32 at, t, 32, data; ld.global.u32 x, [at]", 32),
        ("stride 64", "mad.wide.u32 at, t, 256, data; ld.global.u32 x, [at]", 32),
        ("cyclic", "rem.u32 x, t, 3; mad.wide.u32 at, x, 64, data; ld.global.u32 x, [at]", 3),
        ("vectors", "mad.wide.u32 at, t, 16, data; ld.global.v4.u32 {x, x, y, y}, [at]", 16),
        ("a few lanes", "setp.lt.u32 p, %laneid, 9; @p ld.global.u32 x, [own]", 2),
        ("two requests", "ld.u32 x, [own]; st.global.u32 [own], x", 8),
        ("one counter", "red.global.add.u32 [data], 1", 1),
        ("own counters", "atom.global.add.u32 x, [own], 1", 4),
        ("shared memory", "mad.lo.s32 x, t, 4, cells; st.shared.u32 [x], t", 0),
    ] {
        assert_eq!(run(body, 3, 64), Ok(6 * per_warp), "{pattern}");
    }
}

#[test]
fn a_race_names_the_kernel_both_threads_and_the_address() {
    assert_eq!(
        run("setp.eq.u32 p, t, 7; @p st.global.u32 [data+8], 1", 2, 32).unwrap_err(),
        "kernel test, block 0: thread 7: data race: its plain write meets the plain write by \
         block 1, thread 7, at global address 0x10000000008, at `@p st.global.u32 [data+8], 1`"
    );
}

#[test]
fn accesses_race_if_one_writes_and_one_is_plain() {
    // An instruction, whether it writes, and whether it is plain.
    let kinds = [
        ("ld.global.u32 x, [data+4]", false, true),
        ("ld.global.u64 wide, [data]", false, true),
        ("st.global.u32 [data+4], 0", true, true),
        ("ld.relaxed.sys.global.u32 x, [data+4]", false, false),
        ("ld.volatile.global.u32 x, [data+4]", false, false),
        ("st.relaxed.sys.global.u32 [data+4], 0", true, false),
        ("atom.global.min.u32 x, [data+4], 0", true, false),
    ];
    for (first, second) in kinds.iter().flat_map(|a| kinds.iter().map(move |b| (a, b))) {
        let conflict = (first.1 || second.1) && (first.2 || second.2);
        // The threads of the launch that make the two accesses, in blocks of 64.
        for (threads, between, are_concurrent) in [
            ([0, 0], "", false),
            ([0, 1], "", true),
            ([40, 1], "", true),
            ([0, 64], "", true),
            ([40, 1], "bar.sync 0;", false),
            ([0, 64], "bar.sync 0;", true),
            ([64, 0], "bar.sync 0;", true),
        ] {
            let body = format!(
                "mov.u32 y, x; setp.eq.u32 p, y, {}; @p {}; {between} setp.eq.u32 p, y, {}; @p {}",
                threads[0], first.0, threads[1], second.0
            );
            match run(&body, 2, 64) {
                Ok(_) => assert!(!(conflict && are_concurrent), "{body}"),
                Err(why) => assert!(conflict && are_concurrent && why.contains("race"), "{why}"),
            }
        }
    }
}

#[test]
fn a_thread_does_not_hide_others_behind_its_own_accesses() {
    for writer in [0, 5, 31] {
        let body = format!(
            "ld.global.u32 x, [data]; setp.eq.u32 p, t, {writer};
             @p ld.global.u32 x, [data]; @p st.global.u32 [data], x"
        );
        assert!(run(&body, 1, 32).unwrap_err().contains("meets the plain read"), "{writer}");
    }
    let after_a_barrier =
        "ld.global.u32 x, [data]; bar.sync 0; setp.eq.u32 p, b, 0; @p st.global.u32 [data], x";
    assert!(run(after_a_barrier, 1, 1).is_ok());
    assert!(run(after_a_barrier, 3, 1).unwrap_err().contains("plain read by block 2"));
}

#[test]
fn shared_memory_races_only_between_barriers() {
    let exchange = |after_the_write: &str, after_the_read: &str| {
        let body = format!(
            "mad.lo.s32 x, t, 4, cells; st.shared.u32 [x], t; {after_the_write}
             xor.b32 y, t, 1; mad.lo.s32 y, y, 4, cells; ld.shared.u32 y, [y]; {after_the_read}
             st.shared.u32 [x], y"
        );
        run(&body, 3, 64)
    };
    assert_eq!(exchange("bar.sync 0;", "bar.sync 0;"), Ok(0));
    let early_read = exchange("", "bar.sync 0;").unwrap_err();
    assert!(early_read.contains("plain write by block 2, thread 1, at shared address 0x4"));
    assert!(exchange("bar.sync 0;", "").unwrap_err().contains("meets the plain read"));
}
