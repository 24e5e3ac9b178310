// Hooks each tree onto its partner, and counts the hooks with one global atomic per workgroup.

@group(0) @binding(1) var<storage, read> partners: array<u32>;
@group(0) @binding(2) var<storage, read_write> weights: array<u32>;
@group(0) @binding(3) var<storage, read_write> arcs: array<u32>;
@group(0) @binding(4) var<storage, read_write> parents: array<u32>;
@group(0) @binding(5) var<storage, read_write> hooked_in: array<u32>;
@group(0) @binding(6) var<storage, read_write> counts: array<atomic<u32>>;

const NONE = 0xffffffffu;

var<workgroup> group_hooks: atomic<u32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t < params.threads && hooked_in[t] == 0u && partners[t] != NONE {
        let partner = partners[t];
        if t < partner && partners[partner] == t {
            weights[t] = NONE;
            arcs[t] = NONE;
        } else {
            parents[t] = partner;
            hooked_in[t] = params.round;
            atomicAdd(&group_hooks, 1u);
        }
    }
    workgroupBarrier();
    if thread.local.x == 0u && atomicLoad(&group_hooks) > 0u {
        atomicAdd(&counts[params.hooks], atomicLoad(&group_hooks));
    }
}
