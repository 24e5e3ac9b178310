// What every kernel starts with. `Params` is generated from the registry.
//
// Only the portable base is used: u32, f32 and 32-bit atomics. A 64-bit integer is a vec2<u32>,
// low word first.

@group(0) @binding(0) var<uniform> params: Params;

const GROUP = 256u;
const ROW = 256u;

// Not `local_invocation_index`: for DirectX 12 wgpu adds that itself, and DXC refuses a second.
struct Thread {
    @builtin(workgroup_id) group: vec3<u32>,
    @builtin(local_invocation_id) local: vec3<u32>,
}

// The number of a thread. Workgroups lie in rows, as one dimension holds only 65,535. A row's
// length is fixed, since on DirectX 12 `num_workgroups` is right only within the entry point.
fn number(thread: Thread) -> u32 {
    return (thread.group.y * ROW + thread.group.x) * GROUP + thread.local.x;
}

fn add64(a: vec2<u32>, b: vec2<u32>) -> vec2<u32> {
    let low = a.x + b.x;
    return vec2(low, a.y + b.y + u32(low < a.x));
}

fn less64(a: vec2<u32>, b: vec2<u32>) -> bool {
    return a.y < b.y || (a.y == b.y && a.x < b.x);
}
