// Counts the pairs at each number of hops. Adjacent threads add to different copies of a bin.

@group(0) @binding(1) var<storage, read> distances: array<u32>;
@group(0) @binding(2) var<storage, read_write> bins: array<atomic<u32>>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
    let t = number(thread);
    if t >= params.threads {
        return;
    }
    let hops = distances[t];
    if hops <= params.greatest {
        atomicAdd(&bins[hops * params.copies + t % params.copies], 1u);
    }
}
