// A band of a sweep that counts shortest paths over the tight arcs of a hierarchy.
// uses distance
// uses chain
// uses wide_float
// uses record
// uses record_writes

@group(0) @binding(1) var<storage, read> chains: array<u32>;
@group(0) @binding(2) var<storage, read> distances: array<u32>;
@group(0) @binding(3) var<storage, read> demands: array<Demand>;
@group(0) @binding(4) var<storage, read_write> records: array<Record>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let lane = t % params.lanes;
    let chain = chain_of(t);
    var at = chain.x;
    while at < chain.y {
        let entry = entry_at(at);
        let index = entry.row * params.lanes + lane;
        let own = distance_at(index);
        var count = WideFloat(0u);
        for (var arc = entry.start; arc < entry.end; arc += params.stride) {
            let other = chains[arc] * params.lanes + lane;
            if is_tight(distance_at(other), arc_length(arc), own) {
                count = float_add(count, float_mul(records[other].count, arc_paths(arc)));
            }
        }
        if all(own == vec2(0u)) {
            count = float_of(1u);
        } else if count.x != 0u {
            count = float_add(count, records[index].count);
        }
        if count.x != 0u {
            set_count(entry.row, index, count);
        }
        at = entry.end;
    }
}
