// Sums each lane's finite distances over a chunk of rows. The host adds up the chunks.
// uses distance
// uses distance_sum
// uses wide_float

@group(0) @binding(1) var<storage, read> distances: array<u32>;
@group(0) @binding(2) var<storage, read> sources: array<u32>;
@group(0) @binding(3) var<storage, read> trees: array<vec4<u32>>;
@group(0) @binding(4) var<storage, read_write> sums: array<vec4<u32>>;

// For a normal number above 0.
fn float_from_f32(value: f32) -> WideFloat {
    let bits = bitcast<u32>(value);
    return WideFloat(((bits & 0x7fffffu) | 0x800000u) << 7u, (bits >> 23u) - 157u);
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let lane = t % params.lanes;
    let source = sources[lane];
    let start = params.chunk * (t / params.lanes);
    let end = min(start + params.chunk, params.len);
    var count = 0u;
    var greatest = vec2(0u);
    var harmonic = WideFloat(0u);
    // One long sum of reciprocals could lose more than 1e-6. Runs of 64 lose far less.
    for (var run = start; run < end; run += 64u) {
        var reciprocals = WideFloat(0u);
        for (var row = run; row < min(run + 64u, end); row++) {
            var value = distance_at(row * params.lanes + lane);
            if all(value == infinite()) || row == source {
                continue;
            }
            if params.harmonic == 1u && any(value != vec2(0u)) {
                let length = f32(value.y) * 4294967296.0 + f32(value.x);
                reciprocals = float_add(reciprocals, float_from_f32(1.0 / length));
            }
            if params.weighted == 1u {
                let tree = trees[row];
                value = shifted(value);
                let high = mul32(value.y, tree.x);
                add_to_sum(mul32(value.x, tree.x), 0u);
                add_to_sum(vec2(0u, high.x), high.y);
                count += tree.x;
                value = add64(value, tree.zw);
            } else {
                add_to_sum(value, 0u);
                count++;
            }
            greatest = select(greatest, value, less64(greatest, value));
        }
        harmonic = float_add(harmonic, reciprocals);
    }
    sums[2u * t] = vec4(sum, count);
    sums[2u * t + 1u] = vec4(greatest, harmonic);
}
