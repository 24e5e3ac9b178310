//! Every kernel translates to the language of each backend.
//!
//! Without Metal or DirectX 12, this goes as far as their source text. The SPIR-V must also pass
//! Khronos's validator.

use std::io::Write;
use std::process::{Command, Stdio};

use farness_engine::runtime::device::kernels::ALL;
use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use crate::source::{self, STAMP};

struct Shader {
    name: &'static str,
    module: naga::Module,
    info: ModuleInfo,
}

/// The kernels of the registry and the stamp, each valid with no optional capability.
fn shaders() -> impl Iterator<Item = Shader> {
    ALL.iter().copied().chain([&STAMP]).map(|kernel| {
        let (name, text) = (kernel.name, source::module(kernel).expect(kernel.name));
        let module = naga::front::wgsl::parse_str(&text)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string_with_path(&text, name)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
        Shader { name, module, info: info.expect(name) }
    })
}

#[test]
fn each_kernel_translates_to_msl() {
    for Shader { name, module, info } in shaders() {
        let (_, written) =
            msl::write_string(&module, &info, &Default::default(), &Default::default())
                .expect(name);
        // An entry point that fails is left out of the text, and reported only here.
        assert!(matches!(written.entry_point_names[..], [Ok(_)]), "{name}");
    }
}

#[test]
fn each_kernel_translates_to_hlsl() {
    for Shader { name, module, info } in shaders() {
        let (mut text, options) = (String::new(), Default::default());
        let written = hlsl::Writer::new(&mut text, &options, &Default::default())
            .write(&module, &info, None)
            .expect(name);
        assert!(matches!(written.entry_point_names[..], [Ok(_)]), "{name}");
        // DXC refuses a system value that is taken twice.
        assert!(text.matches("SV_GroupIndex").count() <= 1, "{name}");
    }
}

/// What `spirv-val` has against `words` under the oldest Vulkan that wgpu runs on.
fn objection(words: &[u32]) -> Option<String> {
    let mut command = Command::new("spirv-val");
    command.args(["--target-env", "vulkan1.0", "-"]).stdin(Stdio::piped()).stderr(Stdio::piped());
    let mut validator = command.spawn().unwrap();
    validator.stdin.take().unwrap().write_all(bytemuck::cast_slice(words)).unwrap();
    let output = validator.wait_with_output().unwrap();
    (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
}

#[test]
fn each_kernel_translates_to_valid_spirv() {
    if Command::new("spirv-val").arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "CI needs spirv-val");
        return eprintln!("skipping what needs spirv-val");
    }
    for Shader { name, module, info } in shaders() {
        let words = spv::write_vec(&module, &info, &Default::default(), None).expect(name);
        assert_eq!(objection(&words), None, "{name}");
        assert!(objection(&words[..words.len() - 1]).is_some(), "a truncated {name} passes");
    }
}
