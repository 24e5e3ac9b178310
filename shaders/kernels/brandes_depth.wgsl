// Raises each vertex's depth toward the most arcs on a shortest path to it. Depths only rise, so
// it does not matter whether a thread sees another's write.
// uses distance
// uses dag
// uses segment
// uses round

@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> starts: array<u32>;
@group(0) @binding(3) var<storage, read> arcs: array<u32>;
@group(0) @binding(4) var<storage, read> distances: array<u32>;
@group(0) @binding(5) var<storage, read> zeros: array<u32>;
@group(0) @binding(6) var<storage, read_write> changed: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> depths: array<atomic<u32>>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if is_idle(t) {
        return;
    }
    let share = share_of(t);
    var depth = 0u;
    for (var arc = share.start; arc < share.end; arc++) {
        let other = other_end(arc) * params.lanes + share.lane;
        if is_in_dag(other, arc_length(arc), share.index) {
            depth = max(depth, atomicLoad(&depths[other]) + 1u);
        }
    }
    if depth > atomicLoad(&depths[share.index]) {
        atomicMax(&depths[share.index], depth);
        atomicStore(&changed[params.round], 1u);
    }
}
