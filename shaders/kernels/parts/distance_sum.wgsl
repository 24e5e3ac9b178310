// For kernels that add up distances, which may be shifted left by `params.shift` bits.

// A sum of 96 bits.
var<private> sum: vec3<u32>;

fn add_to_sum(low: vec2<u32>, high: u32) {
    let total = add64(sum.xy, low);
    sum = vec3(total, sum.z + high + u32(less64(total, low)));
}

fn shifted(value: vec2<u32>) -> vec2<u32> {
    let crossing = select(value.y << (32u - params.shift), 0u, params.shift == 0u);
    return vec2((value.x >> params.shift) | crossing, value.y >> params.shift);
}
