// One round of Bellman-Ford in lanes, from one half of the distances into the other.
// uses distance
// uses distance_writes
// uses segment
// uses round

@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> starts: array<u32>;
@group(0) @binding(3) var<storage, read> arcs: array<u32>;
@group(0) @binding(4) var<storage, read_write> changed: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> distances: array<u32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if is_idle(t) {
        return;
    }
    let share = share_of(t);
    let own = distance_at(params.read + share.index);
    let others = select(params.read, params.written, params.combine == 1u) + share.lane;
    var least = own;
    for (var arc = share.start; arc < share.end; arc++) {
        let through = add64(distance_at(others + other_end(arc) * params.lanes), arc_length(arc));
        least = select(least, through, less64(through, least));
    }
    set_distance(params.written + share.result, least);
    if any(least != own) {
        atomicStore(&changed[params.round], 1u);
    }
}
