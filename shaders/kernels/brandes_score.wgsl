// Adds up what all lanes give to one vertex, or to one edge.
// uses distance
// uses dag
// uses wide_float
// uses record

@group(0) @binding(1) var<storage, read> ends: array<u32>;
@group(0) @binding(2) var<storage, read> distances: array<u32>;
@group(0) @binding(3) var<storage, read> zeros: array<u32>;
@group(0) @binding(4) var<storage, read> demands: array<Demand>;
@group(0) @binding(5) var<storage, read> sources: array<u32>;
@group(0) @binding(6) var<storage, read> records: array<Record>;
@group(0) @binding(7) var<storage, read_write> scores: array<array<WideFloat, 5>>;

var<private> totals: array<WideFloat, 5>;

fn add_score(source: u32, count: WideFloat, terms: Terms) {
    let paths = float_mul(count, demands[source].as_source);
    let betweenness = float_mul(paths, terms.betweenness);
    let stress = float_mul(paths, terms.stress);
    totals[0] = float_add(totals[0], betweenness);
    totals[1] = float_add(totals[1], stress);
    totals[2] = float_add(totals[2], float_mul(betweenness, betweenness));
    totals[3] = float_add(totals[3], float_mul(stress, stress));
}

fn score_vertex(lane: u32, row: u32) {
    let index = row * params.lanes + lane;
    let record = records[index];
    var terms = Terms(record.betweenness, record.stress);
    if sources[lane] == row {
        totals[4] = record.stress;
        if params.endpoints == 0u {
            return;
        }
    } else if params.endpoints == 1u {
        terms = terms_of(row, index);
    }
    add_score(sources[lane], record.count, terms);
}

fn score_arc(lane: u32, tail: u32, head: u32, span: vec2<u32>) {
    let near = tail * params.lanes + lane;
    let far = head * params.lanes + lane;
    if is_in_dag(near, span, far) {
        add_score(sources[lane], records[near].count, terms_of(head, far));
    }
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    for (var lane = 0u; lane < params.lanes; lane++) {
        if params.edges == 0u {
            score_vertex(lane, params.first + t);
        } else {
            let span = vec2(ends[4u * t + 2u], ends[4u * t + 3u]);
            score_arc(lane, ends[4u * t], ends[4u * t + 1u], span);
            if params.edges == 2u {
                score_arc(lane, ends[4u * t + 1u], ends[4u * t], span);
            }
        }
    }
    scores[t] = totals;
}
