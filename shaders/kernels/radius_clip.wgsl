// Takes all that lies beyond a radius out of each source's shortest-path DAG.
// uses distance
// uses distance_writes

@group(0) @binding(1) var<storage, read_write> distances: array<u32>;
@group(0) @binding(2) var<storage, read_write> records: array<array<vec4<u32>, 2>>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let distance = distance_at(t);
    if less64(vec2(params.low, params.high), distance) && any(distance != infinite()) {
        set_distance(t, infinite());
        records[t][0] = vec4(0u);
        records[t][1] = vec4(0u);
    }
}
