// For kernels that write `records`.

// Gives vertex `row` a path count above 0, and the term that follows from it.
fn set_count(row: u32, index: u32, count: WideFloat) {
    records[index].count = count;
    records[index].own_term = float_div(demands[row].as_target, count);
}

fn dependencies_at(index: u32) -> Terms {
    return Terms(records[index].betweenness, records[index].stress);
}

fn set_dependencies(index: u32, terms: Terms) {
    records[index].betweenness = terms.betweenness;
    records[index].stress = terms.stress;
}
