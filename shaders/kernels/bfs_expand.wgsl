// One level of direction-optimizing breadth-first search.

@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> starts: array<u32>;
@group(0) @binding(3) var<storage, read> targets: array<u32>;
@group(0) @binding(4) var<storage, read> frontier: array<u32>;
@group(0) @binding(5) var<storage, read_write> seen: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> parents: array<u32>;

fn has(word: u32, v: u32) -> bool {
    return (word & (1u << (v % 32u))) != 0u;
}

fn is_seen(v: u32) -> bool {
    return has(atomicLoad(&seen[v / 32u]), v);
}

// Marks `v` as seen. Of all threads that do so, the first gives it its parent.
fn visit(v: u32, parent: u32) {
    if !has(atomicOr(&seen[v / 32u], 1u << (v % 32u)), v) {
        parents[v] = parent;
    }
}

// The lanes of a segment take its arcs in turn, so their loads coalesce.
fn top_down(segment: u32, lane: u32) {
    let u = rows[segment];
    if !has(frontier[u / 32u], u) {
        return;
    }
    let end = starts[segment + 1u];
    for (var arc = starts[segment] + lane; arc < end; arc += params.lanes) {
        let v = targets[arc];
        if !is_seen(v) {
            visit(v, u);
        }
    }
}

fn bottom_up(segment: u32) {
    let v = rows[segment];
    if is_seen(v) {
        return;
    }
    let end = starts[segment + 1u];
    for (var arc = starts[segment]; arc < end; arc++) {
        let u = targets[arc];
        if has(frontier[u / 32u], u) {
            visit(v, u);
            return;
        }
    }
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads || parents[params.record] == 0u {
        return;
    }
    if parents[params.record + 1u] <= max(parents[params.record + 2u] / params.alpha, params.least_arcs) {
        top_down(t / params.lanes, t % params.lanes);
    } else if t < params.threads / params.lanes {
        bottom_up(t);
    }
}
