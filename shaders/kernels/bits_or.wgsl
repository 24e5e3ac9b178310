// One level of the bit matrix. Adjacent threads take adjacent words of a row, so loads coalesce.
// A workgroup adds up what its threads have gained, and then makes a few global atomic additions.

@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> starts: array<u32>;
@group(0) @binding(3) var<storage, read> targets: array<u32>;
@group(0) @binding(4) var<storage, read> before: array<vec2<u32>>;
@group(0) @binding(5) var<storage, read> own: array<vec2<u32>>;
@group(0) @binding(6) var<storage, read_write> after: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> counts: array<atomic<u32>>;
@group(0) @binding(8) var<storage, read_write> sums: array<atomic<u32>>;

const SHARED_ROW = 0x80000000u;
const FULL = vec2(0xffffffffu);

// The bits that the workgroup has gained and the words that it has read; and those bits by segment.
var<workgroup> totals: array<atomic<u32>, 2>;
var<workgroup> by_segment: array<atomic<u32>, GROUP>;

fn is_finished() -> bool {
    let last = 4u * (params.level - 1u);
    return (atomicLoad(&counts[last]) | atomicLoad(&counts[last + 1u])) == 0u;
}

// Pulls one word of one segment. Returns the bits that it gains, and the words that it reads.
fn pull(segment: u32, word: u32) -> vec2<u32> {
    let row = rows[segment];
    let index = (row & ~SHARED_ROW) * params.width + word;
    let start = starts[segment];
    let end = starts[segment + 1u];
    var known = own[index];
    var bits = known;
    var arc = start;
    while arc < end && any(bits != FULL) {
        bits |= before[targets[arc] * params.width + word];
        arc++;
    }
    if (row & SHARED_ROW) == 0u {
        atomicStore(&after[2u * index], bits.x);
        atomicStore(&after[2u * index + 1u], bits.y);
    } else {
        // Of the segments that find one bit, only the first counts it.
        known |= vec2(atomicOr(&after[2u * index], bits.x), atomicOr(&after[2u * index + 1u], bits.y));
    }
    let gained = countOneBits(bits & ~known);
    return vec2(gained.x + gained.y, arc - start);
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    let local = thread.local.x;
    let first_segment = (t - local) / params.width;
    if t < params.threads && !is_finished() {
        let found = pull(t / params.width, t % params.width);
        atomicAdd(&totals[0], found.x);
        atomicAdd(&totals[1], found.y);
        if params.by_row == 1u {
            atomicAdd(&by_segment[t / params.width - first_segment], found.x);
        }
    }
    workgroupBarrier();

    if local < 2u {
        let total = atomicLoad(&totals[local]);
        let at = 4u * params.level + 2u * local;
        if total > 0u && atomicAdd(&counts[at], total) > ~total {
            atomicAdd(&counts[at + 1u], 1u);
        }
    }
    let gained = atomicLoad(&by_segment[local]);
    if gained > 0u {
        atomicAdd(&sums[8u * (rows[first_segment + local] & ~SHARED_ROW)], gained);
    }
}
