//! Four facilities at a time, in vector registers, and loops that share them among threads.

use ndarray::Array2;
use rayon::prelude::*;

pub type Lanes = wide::f64x4;
pub const WIDTH: usize = 4;
pub const ZERO: Lanes = Lanes::ZERO;

/// Values by period and by block of [`WIDTH`] facilities. The last block is padded with idle ones.
pub type Grid<T = Lanes> = Array2<T>;

/// One period's loop is worth sharing among threads from this many blocks.
const SHARED_FROM: usize = 768;

#[inline(always)]
pub fn splat(value: f64) -> Lanes {
    Lanes::splat(value)
}

#[inline(always)]
pub fn positive(value: Lanes) -> Lanes {
    value.fast_max(ZERO)
}

/// The sum of the lanes, in an order that is the same on every processor.
pub fn total(value: Lanes) -> f64 {
    value.to_array().iter().sum()
}

/// Block `b` of values given one facility at a time.
pub fn block_of<T>(items: &[T], b: usize, value: impl Fn(&T) -> f64) -> Lanes {
    Lanes::from_array(std::array::from_fn(|lane| items.get(b * WIDTH + lane).map_or(0.0, &value)))
}

/// Facility `n`'s value in a row of blocks.
#[inline(always)]
pub fn lane(row: &[Lanes], n: usize) -> f64 {
    row[n / WIDTH].as_array()[n % WIDTH]
}

pub fn pack(array: &Array2<f64>) -> Grid {
    let shape = (array.nrows(), array.ncols().div_ceil(WIDTH));
    let value = |t, n| array.get((t, n)).copied().unwrap_or(0.0);
    Grid::from_shape_fn(shape, |(t, b)| Lanes::from_array(std::array::from_fn(|lane| value(t, b * WIDTH + lane))))
}

pub fn unpack<T>(grid: &Grid<T>, count: usize, field: impl Fn(&T) -> &Lanes) -> Array2<f64> {
    Array2::from_shape_fn((grid.nrows(), count), |(t, n)| field(&grid[[t, n / WIDTH]]).as_array()[n % WIDTH])
}

/// Runs `body` on each block's entry in two rows, on several threads if the rows are long.
#[inline(always)]
pub fn each<A: Send, B: Send>(a: &mut [A], b: &mut [B], body: impl Fn(usize, &mut A, &mut B) + Sync) {
    const CHUNK: usize = SHARED_FROM / 4;
    let run = |first: usize, a: &mut [A], b: &mut [B]| {
        a.iter_mut().zip(b).enumerate().for_each(|(k, (a, b))| body(first + k, a, b));
    };
    if a.len() < SHARED_FROM {
        run(0, a, b);
    } else {
        let chunks = a.par_chunks_mut(CHUNK).zip(b.par_chunks_mut(CHUNK));
        chunks.enumerate().for_each(|(k, (a, b))| run(k * CHUNK, a, b));
    }
}
