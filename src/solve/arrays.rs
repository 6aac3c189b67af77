//! Rows of arrays by period, as plain slices.

use ndarray::Array2;

const ROW_MAJOR: &str = "the solver's arrays are row-major";

pub fn row<T>(array: &Array2<T>, t: usize) -> &[T] {
    array.row(t).to_slice().expect(ROW_MAJOR)
}

pub fn row_mut<T>(array: &mut Array2<T>, t: usize) -> &mut [T] {
    array.row_mut(t).into_slice().expect(ROW_MAJOR)
}

pub struct AdjacentRows<'a, T> {
    pub earlier: &'a mut [T],
    pub later: &'a mut [T],
}

/// Rows `t` and `t + 1`.
pub fn adjacent_rows<T>(array: &mut Array2<T>, t: usize) -> AdjacentRows<'_, T> {
    let width = array.ncols();
    let (earlier, later) = array.as_slice_mut().expect(ROW_MAJOR)[t * width..(t + 2) * width].split_at_mut(width);
    AdjacentRows { earlier, later }
}
