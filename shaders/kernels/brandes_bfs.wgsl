// One level of a bottom-up BFS in lanes, which counts the shortest paths as it finds the distances.
// uses segment
// uses round
// uses wide_float
// uses record
// uses record_writes

@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> starts: array<u32>;
@group(0) @binding(3) var<storage, read> arcs: array<u32>;
@group(0) @binding(4) var<storage, read> demands: array<Demand>;
@group(0) @binding(5) var<storage, read_write> changed: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> distances: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> records: array<Record>;

const UNREACHED = 0x7fffffffu;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if is_idle(t) {
        return;
    }
    let share = share_of(t);
    let is_source = params.level == 0u;
    if atomicLoad(&distances[share.index]) != select(UNREACHED, 0u, is_source) {
        return;
    }
    var count = select(WideFloat(0u), float_of(1u), is_source);
    for (var arc = share.start; arc < share.end && !is_source; arc++) {
        let other = other_end(arc) * params.lanes + share.lane;
        if params.combine == 1u || atomicLoad(&distances[other]) == params.level - 1u {
            count = float_add(count, records[other].count);
        }
    }
    if share.result != share.index {
        records[share.result].count = count;
    } else if count.x != 0u {
        set_count(share.row, share.index, count);
        atomicStore(&distances[share.index], params.level);
        atomicStore(&changed[params.round], 1u);
    }
}
