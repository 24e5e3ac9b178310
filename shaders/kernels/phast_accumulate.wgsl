// A band of a sweep that accumulates dependencies over the tight arcs of a hierarchy.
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
        var sum = Terms();
        for (var arc = entry.start; arc < entry.end; arc += params.stride) {
            let end = chains[arc];
            let other = end * params.lanes + lane;
            if is_tight(own, arc_length(arc), distance_at(other)) {
                let terms = terms_of(end, other);
                let paths = arc_paths(arc);
                sum = add_terms(sum, Terms(float_mul(terms.betweenness, paths), float_mul(terms.stress, paths)));
            }
        }
        if sum.stress.x != 0u {
            set_dependencies(index, add_terms(sum, dependencies_at(index)));
        }
        at = entry.end;
    }
}
