// Counts the shortest paths to the vertices of one depth.
// uses distance
// uses dag
// uses segment
// uses wide_float
// uses record
// uses record_writes

@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> starts: array<u32>;
@group(0) @binding(3) var<storage, read> arcs: array<u32>;
@group(0) @binding(4) var<storage, read> distances: array<u32>;
@group(0) @binding(5) var<storage, read> zeros: array<u32>;
@group(0) @binding(6) var<storage, read> depths: array<u32>;
@group(0) @binding(7) var<storage, read> demands: array<Demand>;
@group(0) @binding(8) var<storage, read_write> records: array<Record>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let share = share_of(t);
    if depths[share.index] != params.level {
        return;
    }
    var count = WideFloat(0u);
    if params.level == 0u {
        // Only the source and the unreached have no arc of the DAG into them.
        count = select(count, float_of(1u), any(distance_at(share.index) != infinite()));
    } else {
        for (var arc = share.start; arc < share.end; arc++) {
            let other = other_end(arc) * params.lanes + share.lane;
            if params.combine == 1u || is_in_dag(other, arc_length(arc), share.index) {
                count = float_add(count, records[other].count);
            }
        }
    }
    if share.result != share.index {
        records[share.result].count = count;
    } else if count.x != 0u {
        set_count(share.row, share.index, count);
    }
}
