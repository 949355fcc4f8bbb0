//! Passes over arrays in whole vectors. The planner's arrays are short, so a scalar tail would cost as much as the rest.
//!
//! A pass runs on to the end of its last vector. Arrays need that much spare, and what lands there means nothing.

pub const LANES: usize = 16;

/// Makes an array long enough for passes over `len` values from any offset inside them.
#[inline(always)]
pub fn reserve(array: &mut Vec<i32>, len: usize) {
    if array.len() < len + LANES {
        array.resize(len + LANES, 0);
    }
}

#[inline(always)]
pub fn vectors<T>(array: &[T], len: usize) -> &[[T; LANES]] {
    &array.as_chunks().0[..len.div_ceil(LANES)]
}

#[inline(always)]
pub fn vectors_mut<T>(array: &mut [T], len: usize) -> &mut [[T; LANES]] {
    &mut array.as_chunks_mut().0[..len.div_ceil(LANES)]
}

/// Sets each of `len` values from itself and from the values at its place in the inputs.
#[inline(always)]
pub fn update<const N: usize>(out: &mut [i32], len: usize, inputs: [&[i32]; N], rule: impl Fn(i32, [i32; N]) -> i32) {
    let mut sources: [&[[i32; LANES]]; N] = [&[]; N];
    for (source, railway) in sources.iter_mut().zip(inputs) {
        *source = vectors(railway, len);
    }
    for (at, own) in vectors_mut(out, len).iter_mut().enumerate() {
        let mut given = [[0; LANES]; N];
        let mut result = *own;
        for railway in 0..N {
            given[railway] = sources[railway][at];
        }
        for lane in 0..LANES {
            let mut values = [0; N];
            for railway in 0..N {
                values[railway] = given[railway][lane];
            }
            result[lane] = rule(result[lane], values);
        }
        *own = result;
    }
}

#[inline(always)]
pub fn fill(out: &mut Vec<i32>, len: usize, value: i32) {
    reserve(out, len);
    vectors_mut(out, len).fill([value; LANES]);
}

/// Replaces each value by the fold of all up to it.
#[inline(always)]
pub fn running(values: &mut [i32], start: i32, fold: impl Fn(i32, i32) -> i32) {
    let mut so_far = start;
    for value in values {
        so_far = fold(so_far, *value);
        *value = so_far;
    }
}
