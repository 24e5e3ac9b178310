//! Reads a kernel's parameters from its PTX, since the driver does not tell them before CUDA 12.4.

/// The size in bytes of each parameter of the entry point `name`, if all are 32 or 64 bits wide.
pub fn parameter_bytes(ptx: &str, name: &str) -> Option<Vec<usize>> {
    let (_, rest) = ptx.split_once(&format!(".entry {name}("))?;
    let (list, _) = rest.split_once(')')?;
    // A parameter reads `.param .u64 .ptr .align 1 name`.
    let bytes = |parameter: &str| match parameter.split_whitespace().nth(1)? {
        ".u32" | ".b32" => Some(4),
        ".u64" | ".b64" => Some(8),
        _ => None,
    };
    list.split(',').map(bytes).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_names_and_plain_parameters_are_read() {
        let ptx = ".entry fill_all(.param .align 4 .b8 all[12]) {}
            .entry fill(.param .u32 threads, .param .u64 .ptr .align 1 words) {}";
        assert_eq!(parameter_bytes(ptx, "fill"), Some(vec![4, 8]));
        assert_eq!(parameter_bytes(ptx, "fill_all"), None);
        assert_eq!(parameter_bytes(ptx, "all"), None);
    }
}
