// Moves edges to the roots of their trees, and packs those that still join two, with one global
// atomic per workgroup.

@group(0) @binding(1) var<storage, read> parents: array<u32>;
@group(0) @binding(2) var<storage, read> before: array<vec4<u32>>;
@group(0) @binding(3) var<storage, read_write> after: array<vec4<u32>>;
@group(0) @binding(4) var<storage, read_write> counts: array<atomic<u32>>;

var<workgroup> group_kept: atomic<u32>;
var<workgroup> group_first: u32;

fn root(tree: u32) -> u32 {
    let parent = parents[tree];
    return select(parent, tree, parent == 0xffffffffu);
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    var edge = vec4(0u);
    if t < params.threads && t < atomicLoad(&counts[params.length]) {
        let old = before[t];
        edge = vec4(root(old.x), root(old.y), old.zw);
    }
    var slot = 0u;
    if edge.x != edge.y {
        slot = atomicAdd(&group_kept, 1u);
    }
    workgroupBarrier();
    if thread.local.x == 0u && atomicLoad(&group_kept) > 0u {
        group_first = atomicAdd(&counts[params.new_length], atomicLoad(&group_kept));
    }
    workgroupBarrier();
    if edge.x != edge.y {
        after[group_first + slot] = edge;
    }
}
