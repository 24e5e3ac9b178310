// Relaxes the arcs of a round's frontier. A load spares most atomics.

@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> starts: array<u32>;
@group(0) @binding(3) var<storage, read> arcs: array<vec2<u32>>;
@group(0) @binding(4) var<storage, read> expanded: array<u32>;
@group(0) @binding(5) var<storage, read> expanded_in: array<u32>;
@group(0) @binding(6) var<storage, read_write> distances: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> records: array<atomic<u32>>;

const FAR = 0xffffffffu;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let segment = t / params.lanes;
    let u = rows[segment];
    if expanded_in[u] != params.round {
        return;
    }
    let here = expanded[u];
    let end = starts[segment + 1u];
    var least = FAR;
    for (var index = starts[segment] + t % params.lanes; index < end; index += params.lanes) {
        let arc = arcs[index];
        let through = here + min(arc.y, ~here);
        if through < atomicLoad(&distances[arc.x]) {
            atomicMin(&distances[arc.x], through);
            least = min(least, through);
        }
    }
    let next_least = 4u * (params.index + 1u);
    if least != FAR && least < atomicLoad(&records[next_least]) {
        atomicMin(&records[next_least], least);
    }
}
