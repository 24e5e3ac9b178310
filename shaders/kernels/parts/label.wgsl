// Voronoi labels, and the words of a region's record.

const NONE = 0xffffffffu;

const REGION_WORDS = 12u;
const LATEST = 0u;
const KIBIBYTES = 1u;
const PHASE = 2u;
const TRIES = 3u;
const FIRST_BLOCK = 4u;
const END_BLOCK = 5u;
const SOURCE = 6u;
const CENTER = 7u;
const RADIUS = 8u;
const BOUND = 10u;

const TOWARD_CLIENT = 0u;
const FROM_SITE = 1u;
const NOT_STARTED = 2u;
const FINISHED = 3u;

var<workgroup> group_labels: array<vec4<u32>, GROUP>;

fn least(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    let wins = less64(a.xy, b.xy) || (all(a.xy == b.xy) && less64(a.wz, b.wz));
    return select(b, a, wins);
}

// The least `label` of the workgroup. All its threads must call this, and only the first gets it.
fn group_least(lane: u32, label: vec4<u32>) -> vec4<u32> {
    var best = label;
    for (var half_width = GROUP / 2u; half_width > 0u; half_width /= 2u) {
        if half_width <= lane && lane < 2u * half_width {
            group_labels[lane] = best;
        }
        workgroupBarrier();
        if lane < half_width {
            best = least(best, group_labels[lane + half_width]);
        }
    }
    return best;
}
