// One level of Brandes's backward pass: the dependencies of the vertices of one depth.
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
    var sum = Terms();
    for (var arc = share.start; arc < share.end; arc++) {
        let end = other_end(arc);
        let other = end * params.lanes + share.lane;
        if params.combine == 1u {
            sum = add_terms(sum, dependencies_at(other));
        } else if is_in_dag(share.index, arc_length(arc), other) {
            sum = add_terms(sum, terms_of(end, other));
        }
    }
    set_dependencies(share.result, sum);
}
