/// A number that any change to `data` throws anew. Unlike a byte of it, the fuzzer cannot learn to prefer one, so
/// the slow checks that it picks stay rare.
pub fn thrown_by(data: &[u8]) -> u8 {
    let mixed = data.iter().fold(1u32, |mixed, &byte| {
        (mixed ^ u32::from(byte)).wrapping_mul(0x9E37_79B9).rotate_left(5)
    });
    (mixed.wrapping_mul(0x9E37_79B9) >> 24) as u8
}
