// One step of the search for a 1-center, in each region whose last search has settled.
// uses label

@group(0) @binding(1) var<storage, read> candidates: array<vec4<u32>>;
@group(0) @binding(2) var<storage, read> members: array<vec4<u32>>;
@group(0) @binding(3) var<storage, read_write> regions: array<u32>;
@group(0) @binding(4) var<storage, read_write> labels: array<vec4<u32>>;
@group(0) @binding(5) var<storage, read_write> changed: array<u32>;

// Whether the region has settled, and the range of its candidates.
var<workgroup> task: vec3<u32>;

fn load64(index: u32) -> vec2<u32> {
    return vec2(regions[index], regions[index + 1u]);
}

fn store64(index: u32, value: vec2<u32>) {
    regions[index] = value.x;
    regions[index + 1u] = value.y;
}

fn start_search(region: u32, phase: u32, source: u32) {
    regions[region + PHASE] = phase;
    regions[region + SOURCE] = source;
    regions[region + LATEST] = params.round;
    labels[source] = vec4(0u);
    changed[2u * (source / GROUP) + params.round % 2u] = params.round;
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    let lane = thread.local.x;
    let region = REGION_WORDS * (t / GROUP);
    if lane == 0u && t < params.threads {
        let phase = regions[region + PHASE];
        if phase == NOT_STARTED {
            start_search(region, TOWARD_CLIENT, regions[region + SOURCE]);
        } else if phase != FINISHED && regions[region + LATEST] < params.round {
            task = vec3(1u, regions[region + FIRST_BLOCK], regions[region + END_BLOCK]);
        }
    }
    let blocks = workgroupUniformLoad(&task);
    if blocks.x == 0u {
        return;
    }

    var best = vec4(NONE);
    for (var block = blocks.y + lane; block < blocks.z; block += GROUP) {
        best = least(best, candidates[block]);
    }
    best = group_least(lane, best);
    if lane != 0u {
        return;
    }

    let phase = regions[region + PHASE];
    regions[region + PHASE] = FINISHED;
    if phase == TOWARD_CLIENT {
        if less64(best.xy, load64(region + RADIUS)) {
            store64(region + BOUND, best.xy);
            start_search(region, FROM_SITE, best.w);
        }
        return;
    }
    let eccentricity = ~best.xy;
    if less64(eccentricity, load64(region + RADIUS)) {
        store64(region + RADIUS, eccentricity);
        regions[region + CENTER] = members[regions[region + SOURCE]].z;
    }
    regions[region + TRIES] -= 1u;
    if regions[region + TRIES] > 0u && any(eccentricity != load64(region + BOUND)) {
        start_search(region, TOWARD_CLIENT, best.w);
    }
}
