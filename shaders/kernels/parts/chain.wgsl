// A thread's share of a sweep through a hierarchy: one lane of one chain, in the buffer `chains`.

// Where the thread's chain starts and ends.
fn chain_of(t: u32) -> vec2<u32> {
    let chain = t / params.sharing;
    return vec2(chains[chain], chains[chain + 1u]);
}

// One row of a chain, and where its arcs start and end. The next entry follows them.
struct Entry {
    row: u32,
    start: u32,
    end: u32,
}

fn entry_at(at: u32) -> Entry {
    return Entry(chains[at], at + 2u, at + 2u + chains[at + 1u]);
}

fn arc_length(at: u32) -> vec2<u32> {
    if params.wide == 1u {
        return vec2(chains[at + 1u], chains[at + 2u]);
    }
    return vec2(chains[at + 1u], 0u);
}

// The number of paths that the arc stands for, as a WideFloat.
fn arc_paths(at: u32) -> vec2<u32> {
    return vec2(chains[at + 2u + params.wide], chains[at + 3u + params.wide]);
}
