// Gives each vertex a parent: a neighbour over a tight arc that was expanded before it.

@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> starts: array<u32>;
@group(0) @binding(3) var<storage, read> arcs: array<vec2<u32>>;
@group(0) @binding(4) var<storage, read> distances: array<u32>;
@group(0) @binding(5) var<storage, read> expanded_in: array<u32>;
@group(0) @binding(6) var<storage, read_write> parents: array<atomic<u32>>;

const FAR = 0xffffffffu;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let segment = t / params.lanes;
    let v = rows[segment];
    let here = distances[v];
    if here == FAR {
        return;
    }
    let end = starts[segment + 1u];
    for (var index = starts[segment] + t % params.lanes; index < end; index += params.lanes) {
        let arc = arcs[index];
        if arc.y <= here && distances[arc.x] == here - arc.y && expanded_in[arc.x] < expanded_in[v] {
            atomicMin(&parents[v], arc.x);
            return;
        }
    }
}
