// A band of PHAST's upward or downward sweep. A thread walks one chain of rows in one lane.
// uses distance
// uses distance_writes
// uses chain

@group(0) @binding(1) var<storage, read> chains: array<u32>;
@group(0) @binding(2) var<storage, read> started: array<u32>;
@group(0) @binding(3) var<storage, read_write> distances: array<u32>;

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
        var least = infinite();
        if ((started[entry.row / 32u] >> (entry.row % 32u)) & 1u) == 1u {
            least = distance_at(index);
        }
        for (var arc = entry.start; arc < entry.end; arc += params.stride) {
            let through = add64(distance_at(chains[arc] * params.lanes + lane), arc_length(arc));
            least = select(least, through, less64(through, least));
        }
        set_distance(index, least);
        at = entry.end;
    }
}
