// Starts a block of the bit matrix: each source has reached itself. Spare columns are set too, so
// that a row's last word can become full.

@group(0) @binding(1) var<storage, read> column_of: array<u32>;
@group(0) @binding(2) var<storage, read_write> matrix: array<vec2<u32>>;

// The bits of 32 columns from `base` on, in the row of source number `column`.
fn half_word(base: u32, column: u32) -> u32 {
    let used = params.count - min(base, params.count);
    let spare = select(0xffffffffu << used, 0u, used >= 32u);
    return spare | (u32(column < params.count && column - base < 32u) << (column % 32u));
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let column = column_of[t / params.width] - params.first;
    let base = 64u * (t % params.width);
    matrix[t] = vec2(half_word(base, column), half_word(base + 32u, column));
}
