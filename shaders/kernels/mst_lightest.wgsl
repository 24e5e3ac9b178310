// One of the three stages that find each tree's lightest edge. A load spares most atomics.

@group(0) @binding(1) var<storage, read> edges: array<vec4<u32>>;
@group(0) @binding(2) var<storage, read> counts: array<u32>;
@group(0) @binding(3) var<storage, read_write> weights: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> arcs: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> partners: array<u32>;

fn offer(tree: u32, partner: u32, arc: u32, weight: u32) {
    let least = atomicLoad(&weights[tree]);
    if params.stage == 0u {
        if weight < least {
            atomicMin(&weights[tree], weight);
        }
    } else if weight == least {
        let first = atomicLoad(&arcs[tree]);
        if arc < first {
            atomicMin(&arcs[tree], arc);
        } else if params.stage == 2u && arc == first {
            partners[tree] = partner;
        }
    }
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t < params.threads && t < counts[params.length] {
        let edge = edges[t];
        offer(edge.x, edge.y, edge.z, edge.w);
        offer(edge.y, edge.x, edge.z, edge.w);
    }
}
