//! Four facilities at a time, in vector registers, and loops that share them among threads.

use ndarray::Array2;
use rayon::prelude::*;

use crate::solve::model::instance::{row, row_mut};

pub type Lanes = wide::f64x4;
pub const WIDTH: usize = 4;
pub const ZERO: Lanes = Lanes::ZERO;

/// Values by period and by block of [`WIDTH`] facilities. The last block is padded with idle ones.
pub type Grid<T = Lanes> = Array2<T>;

/// One period's loop is worth sharing among threads from this many blocks.
const SHARED_FROM: usize = 768;
/// Two whole jobs are worth two threads from this many facilities.
const SIDE_BY_SIDE_FROM: usize = 768;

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

/// A grid of `value`s. A large one is filled on several threads, which share the first touch of its memory.
pub fn filled<T: Clone + Send>(shape: (usize, usize), value: T) -> Grid<T> {
    if shape.1 < SHARED_FROM {
        return Grid::from_elem(shape, value);
    }
    let values = rayon::iter::repeat_n(value, shape.0 * shape.1).collect();
    Grid::from_shape_vec(shape, values).expect("a value for each place")
}

pub fn pack(array: &Array2<f64>) -> Grid {
    let mut grid = filled((array.nrows(), array.ncols().div_ceil(WIDTH)), ZERO);
    for t in 0..array.nrows() {
        let values = row(array, t);
        row_mut(&mut grid, t)
            .iter_mut()
            .enumerate()
            .for_each(|(b, block)| *block = block_of(values, b, |&value| value));
    }
    grid
}

pub fn unpack<T>(grid: &Grid<T>, count: usize, field: impl Fn(&T) -> &Lanes) -> Array2<f64> {
    let mut values = Vec::with_capacity(grid.len() * WIDTH);
    for t in 0..grid.nrows() {
        row(grid, t).iter().for_each(|block| values.extend_from_slice(field(block).as_array()));
        values.truncate((t + 1) * count);
    }
    Array2::from_shape_vec((grid.nrows(), count), values).expect("a value for each facility")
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

/// Runs two jobs that each pass over `count` facilities, side by side if those are many.
pub fn both<A: Send, B: Send>(count: usize, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if count < SIDE_BY_SIDE_FROM { (a(), b()) } else { rayon::join(a, b) }
}
