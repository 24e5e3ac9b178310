// The arcs of a source's shortest-path DAG. If `params.zero_ties` is 1, the buffer `zeros` has the
// fewest arcs of length zero on a shortest path, and only paths with so few count.

fn zeros_at(index: u32) -> u32 {
    if params.zero_ties == 1u {
        return zeros[index];
    }
    return 0u;
}

// For an arc of `span` between the values numbered `near` and `far`.
fn is_in_dag(near: u32, span: vec2<u32>, far: u32) -> bool {
    return is_tight(distance_at(near), span, distance_at(far))
        && zeros_at(near) + u32(all(span == vec2(0u))) == zeros_at(far);
}
