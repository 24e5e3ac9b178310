// Sums the opportunities within a radius of one origin, over a chunk of destinations.
// uses distance
// uses wide_float

@group(0) @binding(1) var<storage, read> distances: array<u32>;
@group(0) @binding(2) var<storage, read> opportunities: array<WideFloat>;
@group(0) @binding(3) var<storage, read> coefficients: array<WideFloat>;
@group(0) @binding(4) var<storage, read_write> totals: array<WideFloat>;

// The decay at a `distance` within the `radius`, by Horner's rule.
fn factor(distance: vec2<u32>, radius: vec2<u32>) -> WideFloat {
    var value = coefficients[params.terms - 1u];
    if params.terms > 1u {
        let left = vec2(radius.x - distance.x, radius.y - distance.y - u32(radius.x < distance.x));
        let share = float_div(float_of64(left), float_of64(radius));
        for (var power = params.terms - 1u; power > 0u; power--) {
            value = float_add(float_mul(value, share), coefficients[power - 1u]);
        }
    }
    return value;
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let radius = vec2(params.low, params.high);
    let first = (t % params.origins) * params.origin_stride;
    let start = params.chunk * (t / params.origins);
    var total = WideFloat(0u);
    for (var end = start; end < min(start + params.chunk, params.len); end++) {
        let distance = distance_at(first + end * params.stride);
        let offered = opportunities[end];
        if offered.x != 0u && !less64(radius, distance) {
            total = float_add(total, float_mul(offered, factor(distance, radius)));
        }
    }
    totals[t] = total;
}
