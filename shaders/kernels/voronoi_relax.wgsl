// One round of block-asynchronous Bellman-Ford: each block of the frontier pulls labels over its
// arcs once, and then relaxes its inner arcs in workgroup memory until they change nothing.
// uses label

@group(0) @binding(1) var<storage, read> headers: array<vec4<u32>>;
@group(0) @binding(2) var<storage, read> predecessors: array<u32>;
@group(0) @binding(3) var<storage, read> starts: array<u32>;
@group(0) @binding(4) var<storage, read> arcs: array<vec4<u32>>;
@group(0) @binding(5) var<storage, read> before: array<vec4<u32>>;
@group(0) @binding(6) var<storage, read_write> after: array<vec4<u32>>;
@group(0) @binding(7) var<storage, read_write> changed: array<u32>;
@group(0) @binding(8) var<storage, read_write> regions: array<atomic<u32>>;

const INNER_ARCS = 4u;
const INNER_STEPS = 64u;

// The last step that has work: 0 for a block outside the frontier.
var<workgroup> last_step: atomic<u32>;
var<workgroup> has_changed: atomic<u32>;

// The least of `best`, and `tail` extended by `arc`.
fn relaxed(best: vec4<u32>, tail: vec4<u32>, arc: vec4<u32>) -> vec4<u32> {
    return select(least(best, vec4(add64(tail.xy, arc.yz), NONE, tail.w)), best, tail.w == NONE);
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    let lane = thread.local.x;
    let node = params.first * GROUP + t;
    let previous = params.round - 1u;

    // Leave unless a predecessor changed in the round before.
    var entry = t / GROUP * params.directions;
    var region = 0u;
    if t < params.threads {
        region = REGION_WORDS * headers[entry].z;
        if atomicLoad(&regions[region + LATEST]) >= previous {
            entry += min(atomicLoad(&regions[region + PHASE]), params.directions - 1u);
            let header = headers[entry];
            for (var index = header.x + lane; index < header.y; index += GROUP) {
                if changed[2u * predecessors[index] + previous % 2u] == previous {
                    atomicStore(&last_step, 1u);
                }
            }
        }
    }
    if workgroupUniformLoad(&last_step) == 0u {
        return;
    }

    // Keep the inner arcs in registers. An unused one is a loop, which improves nothing.
    var next = starts[entry * GROUP + lane];
    let end = starts[entry * GROUP + lane + 1u];
    var inner: array<vec4<u32>, INNER_ARCS>;
    for (var k = 0u; k < INNER_ARCS; k++) {
        inner[k] = vec4(node, 0u, 0u, 0u);
        if next < end {
            let arc = arcs[next];
            if arc.x / GROUP == node / GROUP {
                inner[k] = arc;
                next++;
            }
        }
    }

    // Pull over the other arcs.
    let old = before[node];
    var best = old;
    for (; next < end; next++) {
        let arc = arcs[next];
        best = relaxed(best, before[arc.x], arc);
    }

    // Iterate within the block.
    for (var turn = 1u; turn <= INNER_STEPS; turn++) {
        let published = best;
        group_labels[lane] = published;
        workgroupBarrier();
        for (var k = 0u; k < INNER_ARCS; k++) {
            best = relaxed(best, group_labels[inner[k].x % GROUP], inner[k]);
        }
        if any(best != published) {
            atomicStore(&last_step, turn + 1u);
        }
        if workgroupUniformLoad(&last_step) == turn {
            break;
        }
    }

    after[node] = best;
    if any(best != old) {
        atomicStore(&has_changed, 1u);
    }
    workgroupBarrier();
    if lane == 0u {
        atomicAdd(&regions[region + KIBIBYTES], headers[entry].w);
        if atomicLoad(&has_changed) != 0u {
            changed[2u * (node / GROUP) + params.round % 2u] = params.round;
            atomicStore(&regions[region + LATEST], params.round);
        }
    }
}
