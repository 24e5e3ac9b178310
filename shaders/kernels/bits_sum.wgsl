// Adds the sources that reached each row in one level to that row's sums.
// uses wide_float

struct RowSums {
    gained: u32,
    pairs: u32,
    greatest: u32,
    spare: u32,
    sum: vec2<u32>,
    harmonic: WideFloat,
}

@group(0) @binding(1) var<storage, read_write> sums: array<RowSums>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    var row = sums[t];
    if row.gained == 0u {
        return;
    }
    row.pairs += row.gained;
    row.greatest = max(row.greatest, params.hops);
    row.sum = add64(row.sum, mul32(row.gained, params.hops));
    row.harmonic = float_add(row.harmonic, float_div(float_of(row.gained), float_of(params.hops)));
    row.gained = 0u;
    sums[t] = row;
}
