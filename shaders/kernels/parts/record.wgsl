// The state of Brandes's algorithm, in the buffers `records` and `demands`.

// How much a vertex counts at either end of a path.
struct Demand {
    as_source: WideFloat,
    as_target: WideFloat,
}

// One vertex in one lane. The registry defines these four.
struct Record {
    count: WideFloat,
    own_term: WideFloat,
    betweenness: WideFloat,
    stress: WideFloat,
}

// What a vertex passes back over an arc into it, of betweenness and of stress.
struct Terms {
    betweenness: WideFloat,
    stress: WideFloat,
}

// For vertex `row`, whose record in this lane is number `index`.
fn terms_of(row: u32, index: u32) -> Terms {
    let record = records[index];
    return Terms(float_add(record.own_term, record.betweenness), float_add(demands[row].as_target, record.stress));
}

fn add_terms(a: Terms, b: Terms) -> Terms {
    return Terms(float_add(a.betweenness, b.betweenness), float_add(a.stress, b.stress));
}
