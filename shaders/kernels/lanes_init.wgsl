// Starts rows of distances: each source is at 0 in its own lane.
// uses distance
// uses distance_writes

@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> sources: array<u32>;
@group(0) @binding(3) var<storage, read_write> distances: array<u32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let lane = t % params.lanes;
    var row = t / params.lanes;
    if params.listed == 1u {
        row = rows[row];
    }
    set_distance(row * params.lanes + lane, select(infinite(), vec2(0u), sources[lane] == row));
}
