// Picks the frontier of a round of delta-stepping, with two global atomics per workgroup.

@group(0) @binding(1) var<storage, read> degrees: array<u32>;
@group(0) @binding(2) var<storage, read> distances: array<u32>;
@group(0) @binding(3) var<storage, read_write> expanded: array<u32>;
@group(0) @binding(4) var<storage, read_write> expanded_in: array<u32>;
@group(0) @binding(5) var<storage, read_write> records: array<atomic<u32>>;

// The words of a record.
const RECORD_WORDS = 4u;
const LEAST = 0u;
const ARCS = 1u;
const EARLIER = 2u;
const DELTA = 3u;

var<workgroup> group_arcs: atomic<u32>;
// The complement of the least distance that stays pending, as workgroup memory starts at 0.
var<workgroup> group_nearness: atomic<u32>;

fn delta_after(last: u32) -> u32 {
    let delta = atomicLoad(&records[last + DELTA]);
    let is_thin = atomicLoad(&records[last + ARCS]) < atomicLoad(&records[last + EARLIER]) / 16u;
    return select(delta, 2u * min(delta, 1u << 30u), is_thin);
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let v = number(thread);
    let record = RECORD_WORDS * params.index;
    let last = record - RECORD_WORDS;
    if v < params.threads && distances[v] < expanded[v] {
        let pending = distances[v];
        if pending - atomicLoad(&records[record + LEAST]) < delta_after(last) {
            expanded[v] = pending;
            expanded_in[v] = params.round;
            atomicAdd(&group_arcs, degrees[v]);
        } else {
            atomicMax(&group_nearness, ~pending);
        }
    }
    workgroupBarrier();
    if thread.local.x == 0u {
        if atomicLoad(&group_arcs) > 0u {
            atomicAdd(&records[record + ARCS], atomicLoad(&group_arcs));
        }
        if atomicLoad(&group_nearness) > 0u {
            atomicMin(&records[record + RECORD_WORDS + LEAST], ~atomicLoad(&group_nearness));
        }
    }
    if v == 0u {
        let earlier = atomicLoad(&records[last + EARLIER]) + atomicLoad(&records[last + ARCS]);
        atomicStore(&records[record + EARLIER], earlier);
        atomicStore(&records[record + DELTA], delta_after(last));
    }
}
