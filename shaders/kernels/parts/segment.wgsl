// A thread's share of a tile: one lane of one segment, in the buffers `rows`, `starts` and `arcs`.

// Marks a segment of a hub.
const PARTIAL = 0x80000000u;

struct Share {
    row: u32,
    lane: u32,
    // The row's value in this lane.
    index: u32,
    // Where the segment's result goes: to the row, or for a hub to a row of its own.
    result: u32,
    start: u32,
    end: u32,
}

fn share_of(t: u32) -> Share {
    let segment = params.first + t / params.lanes;
    let lane = t % params.lanes;
    let marked = rows[segment];
    let row = marked & ~PARTIAL;
    let result = select(row, params.partials + segment, marked != row);
    return Share(row, lane, row * params.lanes + lane, result * params.lanes + lane, starts[segment], starts[segment + 1u]);
}

fn other_end(arc: u32) -> u32 {
    return arcs[arc * (2u + params.wide)];
}

fn arc_length(arc: u32) -> vec2<u32> {
    let at = arc * (2u + params.wide) + 1u;
    return vec2(arcs[at], arcs[at + params.wide] * params.wide);
}
