// Reduces each block of a settled search to its site of least bound, or to its farthest client.
// uses label

@group(0) @binding(1) var<storage, read> owners: array<u32>;
@group(0) @binding(2) var<storage, read> regions: array<u32>;
@group(0) @binding(3) var<storage, read_write> labels: array<vec4<u32>>;
@group(0) @binding(4) var<storage, read_write> copies: array<vec4<u32>>;
@group(0) @binding(5) var<storage, read_write> members: array<vec4<u32>>;
@group(0) @binding(6) var<storage, read_write> candidates: array<vec4<u32>>;

const SITE = 1u;
const CLIENT = 2u;

var<workgroup> has_settled: u32;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    let lane = thread.local.x;
    if lane == 0u && t < params.threads {
        let region = REGION_WORDS * owners[t / GROUP];
        has_settled = u32(regions[region + PHASE] < NOT_STARTED && regions[region + LATEST] < params.round);
    }
    if workgroupUniformLoad(&has_settled) == 0u {
        return;
    }

    let region = REGION_WORDS * owners[t / GROUP];
    let found = labels[t].xy;
    let member = members[t];
    var candidate = vec4(NONE);
    if regions[region + PHASE] == TOWARD_CLIENT {
        if (member.w & SITE) != 0u {
            let bound = select(member.xy, found, less64(member.xy, found));
            members[t] = vec4(bound, member.zw);
            candidate = vec4(bound, member.z, t);
        }
    } else {
        if (member.w & CLIENT) != 0u {
            candidate = vec4(~found, ~member.z, t);
        }
        if t == regions[region + SOURCE] {
            members[t] = vec4(NONE, NONE, member.zw);
        }
    }
    labels[t] = vec4(NONE);
    copies[t] = vec4(NONE);

    let best = group_least(lane, candidate);
    if lane == 0u {
        candidates[t / GROUP] = best;
    }
}
