// Sums each lane's distances to the targets within a radius, over a chunk of rows.
// uses distance
// uses distance_sum
// uses wide_float

@group(0) @binding(1) var<storage, read> distances: array<u32>;
@group(0) @binding(2) var<storage, read> targets: array<vec4<u32>>;
@group(0) @binding(3) var<storage, read_write> sums: array<vec4<u32>>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let lane = t % params.lanes;
    let start = params.chunk * (t / params.lanes);
    var count = 0u;
    var greatest = vec2(0u);
    var harmonic = WideFloat(0u);
    var demands = WideFloat(0u);
    var weighted = WideFloat(0u);
    for (var row = start; row < min(start + params.chunk, params.len); row++) {
        let found = distance_at(row * params.lanes + lane);
        let entry = targets[row];
        if less64(vec2(params.low, params.high), found) || row == lane || entry.z == 0u {
            continue;
        }
        let value = shifted(found);
        let span = float_of64(value);
        add_to_sum(value, 0u);
        count++;
        greatest = select(greatest, value, less64(greatest, value));
        if span.x != 0u {
            harmonic = float_add(harmonic, float_div(entry.xy, span));
        }
        demands = float_add(demands, entry.xy);
        weighted = float_add(weighted, float_mul(entry.xy, span));
    }
    sums[3u * t] = vec4(sum, count);
    sums[3u * t + 1u] = vec4(greatest, harmonic);
    sums[3u * t + 2u] = vec4(demands, weighted);
}
