// Floats that cannot overflow: a mantissa, 0 or from 2^30 to below 2^31, and a signed power of two.
// They use integers alone, so no compiler's fast math can change them.

alias WideFloat = vec2<u32>;

const MANTISSA_LIMIT = 0x80000000u;

// For a whole number from 1 to below 2^31.
fn float_of(whole: u32) -> WideFloat {
    let shift = countLeadingZeros(whole) - 1u;
    return WideFloat(whole << shift, 0u - shift);
}

// The leading 31 bits of any 64-bit number.
fn float_of64(whole: vec2<u32>) -> WideFloat {
    if whole.y == 0u && whole.x < MANTISSA_LIMIT {
        return select(float_of(max(whole.x, 1u)), WideFloat(0u), whole.x == 0u);
    }
    // The number of bits above the lowest 31.
    let excess = 33u - countLeadingZeros(whole.y);
    if excess >= 32u {
        return WideFloat(whole.y >> (excess - 32u), excess);
    }
    return WideFloat((whole.y << (32u - excess)) | (whole.x >> excess), excess);
}

fn float_add(a: WideFloat, b: WideFloat) -> WideFloat {
    if a.x == 0u || b.x == 0u {
        return select(a, b, a.x == 0u);
    }
    let is_ordered = bitcast<i32>(a.y) >= bitcast<i32>(b.y);
    let high = select(b, a, is_ordered);
    let low = select(a, b, is_ordered);
    let gap = high.y - low.y;
    if gap >= 32u {
        return high;
    }
    let sum = high.x + ((low.x + ((1u << gap) >> 1u)) >> gap);
    return select(WideFloat(sum, high.y), WideFloat((sum + 1u) >> 1u, high.y + 1u), sum >= MANTISSA_LIMIT);
}

// The 64-bit product of two words.
fn mul32(a: u32, b: u32) -> vec2<u32> {
    let first = (a >> 16u) * (b & 0xffffu);
    let second = (a & 0xffffu) * (b >> 16u);
    let ends = vec2((a & 0xffffu) * (b & 0xffffu), (a >> 16u) * (b >> 16u));
    return add64(add64(ends, vec2(first << 16u, first >> 16u)), vec2(second << 16u, second >> 16u));
}

fn float_mul(a: WideFloat, b: WideFloat) -> WideFloat {
    if a.x == 0u || b.x == 0u {
        return WideFloat(0u);
    }
    let product = mul32(a.x, b.x);
    let top = (product.y << 2u) | (product.x >> 30u);
    let carry = top >> 31u;
    return WideFloat(top >> carry, a.y + b.y + 30u + carry);
}

// For a `b` above 0.
fn float_div(a: WideFloat, b: WideFloat) -> WideFloat {
    let borrow = u32(a.x < b.x);
    var rest = a.x << borrow;
    var quotient = 0u;
    for (var bit = 0u; bit < 31u; bit++) {
        let fits = u32(rest >= b.x);
        quotient = 2u * quotient + fits;
        rest = 2u * (rest - fits * b.x);
    }
    return WideFloat(quotient, a.y - b.y - 30u - borrow);
}
