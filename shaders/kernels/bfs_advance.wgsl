// Makes the last level's finds the frontier, and counts it with two global atomics per workgroup.

@group(0) @binding(1) var<storage, read> degrees: array<u32>;
@group(0) @binding(2) var<storage, read> seen: array<u32>;
@group(0) @binding(3) var<storage, read_write> visited: array<u32>;
@group(0) @binding(4) var<storage, read_write> frontier: array<u32>;
@group(0) @binding(5) var<storage, read_write> parents: array<atomic<u32>>;

var<workgroup> group_vertices: atomic<u32>;
var<workgroup> group_arcs: atomic<u32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t < params.threads {
        let fresh = seen[t] & ~visited[t];
        frontier[t] = fresh;
        if fresh != 0u {
            visited[t] = seen[t];
            var arcs = 0u;
            for (var bits = fresh; bits != 0u; bits &= bits - 1u) {
                arcs += degrees[32u * t + firstTrailingBit(bits)];
            }
            atomicAdd(&group_vertices, countOneBits(fresh));
            atomicAdd(&group_arcs, arcs);
        }
    }
    workgroupBarrier();
    if thread.local.x == 0u && atomicLoad(&group_vertices) > 0u {
        atomicAdd(&parents[params.record], atomicLoad(&group_vertices));
        atomicAdd(&parents[params.record + 1u], atomicLoad(&group_arcs));
    }
    if t == 0u {
        let unexplored = atomicLoad(&parents[params.record - 1u]) - atomicLoad(&parents[params.record - 2u]);
        atomicStore(&parents[params.record + 2u], unexplored);
    }
}
