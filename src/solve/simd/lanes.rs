//! Vectors of four numbers, and grids of them by period and batch.

use ndarray::Array2;
use rayon::prelude::*;

use crate::solve::arrays::{row, row_mut};
use crate::solve::settings::THREADS;

/// One number for each facility of a batch.
pub type Lanes = wide::f64x4;
pub const WIDTH: usize = 4;
pub const ZERO: Lanes = Lanes::ZERO;

/// Values by period and by batch of [`WIDTH`] facilities. The last batch is padded with facilities that do nothing.
pub type Grid<T = Lanes> = Array2<T>;

/// A value for work and one for deterioration.
#[derive(Clone, Copy, Default)]
pub struct Pair<T = Lanes> {
    pub y: T,
    pub x: T,
}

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

/// Batch `b` of values given one facility at a time.
pub fn batch_of<T>(items: &[T], b: usize, value: impl Fn(&T) -> f64) -> Lanes {
    Lanes::from_array(std::array::from_fn(|lane| items.get(b * WIDTH + lane).map_or(0.0, &value)))
}

/// Facility `n`'s value in a row of batches.
#[inline(always)]
pub fn lane(row: &[Lanes], n: usize) -> f64 {
    row[n / WIDTH].as_array()[n % WIDTH]
}

/// A grid of `value`s. A large one is filled on several threads, which share the first touch of its memory.
pub fn filled<T: Clone + Send>(periods: usize, batches: usize, value: T) -> Grid<T> {
    if batches < THREADS.share_from_batches {
        return Grid::from_elem((periods, batches), value);
    }
    let values = rayon::iter::repeat_n(value, periods * batches).collect();
    Grid::from_shape_vec((periods, batches), values).expect("a value for each place")
}

pub fn pack(array: &Array2<f64>) -> Grid {
    let mut grid = filled(array.nrows(), array.ncols().div_ceil(WIDTH), ZERO);
    for t in 0..array.nrows() {
        let values = row(array, t);
        row_mut(&mut grid, t)
            .iter_mut()
            .enumerate()
            .for_each(|(b, batch)| *batch = batch_of(values, b, |&value| value));
    }
    grid
}

pub fn unpack<T>(grid: &Grid<T>, count: usize, field: impl Fn(&T) -> &Lanes) -> Array2<f64> {
    let mut values = Vec::with_capacity(grid.len() * WIDTH);
    for t in 0..grid.nrows() {
        row(grid, t).iter().for_each(|batch| values.extend_from_slice(field(batch).as_array()));
        values.truncate((t + 1) * count);
    }
    Array2::from_shape_vec((grid.nrows(), count), values).expect("a value for each facility")
}
