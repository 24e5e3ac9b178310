// For kernels that write `distances`.

fn set_distance(index: u32, value: vec2<u32>) {
    distances[index << params.wide] = value.x;
    if params.wide == 1u {
        distances[2u * index + 1u] = value.y;
    }
}
