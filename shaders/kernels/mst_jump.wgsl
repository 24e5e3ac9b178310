// Pointer jumping. Each step is stored at once, so that other threads can leap over it.

@group(0) @binding(1) var<storage, read> hooked_in: array<u32>;
@group(0) @binding(2) var<storage, read_write> parents: array<atomic<u32>>;

const NONE = 0xffffffffu;
const STEPS = 31u;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads || hooked_in[t] != params.round {
        return;
    }
    var ancestor = atomicLoad(&parents[t]);
    for (var taken = 0u; taken < STEPS; taken++) {
        ancestor = atomicLoad(&parents[ancestor]);
        if ancestor == NONE {
            return;
        }
        atomicStore(&parents[t], ancestor);
    }
}
