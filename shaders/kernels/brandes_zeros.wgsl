// Lowers each vertex's number toward the fewest arcs of length zero on a shortest path to it.
// Numbers only fall, so it does not matter whether a thread sees another's write.
// uses distance
// uses segment
// uses round

@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> starts: array<u32>;
@group(0) @binding(3) var<storage, read> arcs: array<u32>;
@group(0) @binding(4) var<storage, read> distances: array<u32>;
@group(0) @binding(5) var<storage, read_write> zeros: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> changed: array<atomic<u32>>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if is_idle(t) {
        return;
    }
    let share = share_of(t);
    let old = atomicLoad(&zeros[share.index]);
    var least = old;
    for (var arc = share.start; arc < share.end; arc++) {
        let other = other_end(arc) * params.lanes + share.lane;
        let span = arc_length(arc);
        if is_tight(distance_at(other), span, distance_at(share.index)) {
            least = min(least, atomicLoad(&zeros[other]) + u32(all(span == vec2(0u))));
        }
    }
    if least < old {
        atomicMin(&zeros[share.index], least);
        atomicStore(&changed[params.round], 1u);
    }
}
