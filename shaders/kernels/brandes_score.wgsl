// Adds up what all lanes give to one vertex, or to one edge.
// uses distance
// uses dag
// uses wide_float
// uses record

@group(0) @binding(1) var<storage, read> ends: array<u32>;
@group(0) @binding(2) var<storage, read> distances: array<u32>;
@group(0) @binding(3) var<storage, read> zeros: array<u32>;
@group(0) @binding(4) var<storage, read> multiplicities: array<u32>;
@group(0) @binding(5) var<storage, read> sources: array<u32>;
@group(0) @binding(6) var<storage, read> records: array<Record>;
@group(0) @binding(7) var<storage, read_write> scores: array<array<WideFloat, 5>>;

var<private> totals: array<WideFloat, 5>;

fn add_score(source: u32, count: WideFloat, terms: Terms) {
    let paths = float_mul(count, float_of(multiplicities[source]));
    let betweenness = float_mul(paths, terms.betweenness);
    let stress = float_mul(paths, terms.stress);
    totals[0] = float_add(totals[0], betweenness);
    totals[1] = float_add(totals[1], stress);
    totals[2] = float_add(totals[2], float_mul(betweenness, betweenness));
    totals[3] = float_add(totals[3], float_mul(stress, stress));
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
            let record = records[(params.first + t) * params.lanes + lane];
            if sources[lane] == params.first + t {
                totals[4] = record.stress;
            } else {
                add_score(sources[lane], record.count, Terms(record.betweenness, record.stress));
            }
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
