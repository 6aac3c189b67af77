//! Least squares by QR, one row at a time: Gentleman's Givens rotations, which need no square root.

use ndarray::Array2;

/// The factor `sqrt(D) R` of the rows so far, with `R` unit upper triangular and the targets as its last column.
#[derive(Debug, Clone)]
pub struct IncrementalQr {
    d: Vec<f64>,
    r: Vec<f64>,
}

impl IncrementalQr {
    pub fn new(unknowns: usize) -> Self {
        let mut r = vec![0.0; unknowns * (unknowns + 1)];
        r.iter_mut().step_by(unknowns + 2).for_each(|diagonal| *diagonal = 1.0);
        Self { d: vec![0.0; unknowns], r }
    }

    fn unknowns(&self) -> usize {
        self.d.len()
    }

    /// Weighted rows with the same least-squares solution as all those added.
    pub fn rows(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.r.chunks_exact(self.unknowns() + 1).zip(self.d.iter().copied())
    }

    /// Rotates in a row of regressors followed by its target, and uses the row up.
    pub fn add(&mut self, row: &mut [f64], mut weight: f64) {
        let width = self.unknowns() + 1;
        for (i, (r, d)) in self.r.chunks_exact_mut(width).zip(&mut self.d).enumerate() {
            let pivot = row[i];
            let added = weight * pivot * pivot;
            if added < 1e-100 {
                continue;
            }
            let total = *d + added;
            let (cosine, sine) = (*d / total, weight * pivot / total);
            (*d, weight) = (total, weight * cosine);
            for (r, value) in r[i + 1..].iter_mut().zip(&mut row[i + 1..]) {
                (*r, *value) = (cosine * *r + sine * *value, *value - pivot * *r);
            }
        }
    }

    /// Adds a row that is zero but for the given columns.
    pub fn add_sparse(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, target: f64, weight: f64) {
        let mut row = vec![0.0; self.unknowns() + 1];
        terms.into_iter().for_each(|(column, value)| row[column] += value);
        row[self.unknowns()] = target;
        self.add(&mut row, weight);
    }

    /// Adds another's rows, with its unknown `j` as our unknown `column(j)`.
    pub fn merge(&mut self, other: &Self, column: impl Fn(usize) -> usize) {
        let n = other.unknowns();
        for (row, weight) in other.rows() {
            self.add_sparse((0..n).map(|j| (column(j), row[j])), row[n], weight);
        }
    }

    /// Removes what the rows say about the unknowns from `first` on, whatever the earlier ones are, and returns it.
    pub fn split_off(&mut self, first: usize) -> Self {
        let r = self.rows().skip(first).flat_map(|(row, _)| &row[first..]).copied().collect();
        let rest = Self { d: self.d[first..].to_vec(), r };
        self.d[first..].fill(0.0);
        rest
    }

    /// The problem in the first unknowns, with the last ones held at `values`.
    pub fn given(&self, values: &[f64]) -> Self {
        let free = self.unknowns() - values.len();
        let mut r = Vec::new();
        for (row, _) in self.rows().take(free) {
            r.extend(&row[..free]);
            r.push(row[self.unknowns()] - dot(&row[free..], values));
        }
        Self { d: self.d[..free].to_vec(), r }
    }

    pub fn solve(&self) -> Vec<f64> {
        let n = self.unknowns();
        let mut solution = vec![0.0; n];
        for (i, row) in self.r.chunks_exact(n + 1).enumerate().rev() {
            solution[i] = row[n] - dot(&row[i + 1..], &solution[i + 1..]);
        }
        solution
    }

    /// The solution with each unknown inside its range, by an active set.
    pub fn solve_within(&self, ranges: &[[f64; 2]]) -> Vec<f64> {
        let n = self.unknowns();
        let broken = |j: usize, value: f64| Some(value.clamp(ranges[j][0], ranges[j][1])).filter(|&end| end != value);
        let mut held: Vec<Option<f64>> = vec![None; n];
        let mut solution = self.solve();
        for _ in 0..4 * n {
            let to_hold = (0..n).find_map(|j| Some((j, broken(j, solution[j]).filter(|_| held[j].is_none())?)));
            let idle = |&j: &usize| {
                let mut others = held.clone();
                others[j].take().is_some() && broken(j, self.solve_holding(&others)[j]) != held[j]
            };
            match to_hold {
                Some((j, end)) => held[j] = Some(end),
                None => match (0..n).find(idle) {
                    Some(j) => held[j] = None,
                    None => break,
                },
            }
            solution = self.solve_holding(&held);
        }
        (0..n).map(|j| broken(j, solution[j]).unwrap_or(solution[j])).collect()
    }

    fn solve_holding(&self, held: &[Option<f64>]) -> Vec<f64> {
        let n = self.unknowns();
        let values: Vec<f64> = held.iter().map(|value| value.unwrap_or(0.0)).collect();
        let mut reduced = Self::new(n);
        for (row, weight) in self.rows() {
            let free = (0..n).filter(|&j| held[j].is_none()).map(|j| (j, row[j]));
            reduced.add_sparse(free, row[n] - dot(row, &values), weight);
        }
        held.iter().zip(reduced.solve()).map(|(held, solved)| held.unwrap_or(solved)).collect()
    }

    /// The solution's covariance, where weights are inverse variances. Every unknown must have had a prior.
    pub fn covariance(&self) -> Array2<f64> {
        let n = self.unknowns();
        let mut covariance = vec![0.0; n * n];
        for (i, row) in self.r.chunks_exact(n + 1).enumerate().rev() {
            for j in (i..n).rev() {
                let own = if i == j { 1.0 / self.d[i] } else { 0.0 };
                let value = own - dot(&row[i + 1..], &covariance[j * n + i + 1..(j + 1) * n]);
                (covariance[i * n + j], covariance[j * n + i]) = (value, value);
            }
        }
        Array2::from_shape_fn((n, n), |(i, j)| covariance[i * n + j])
    }
}

/// Over the length of the shorter.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(rows: &[[f64; 3]]) -> IncrementalQr {
        let mut qr = IncrementalQr::new(2);
        rows.iter().for_each(|row| qr.add(&mut row.clone(), 1.0));
        qr
    }

    fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance), "{found:?} for {expected:?}");
    }

    #[test]
    fn a_straight_line_has_the_textbook_solution_and_covariance() {
        let line = fitted(&[[1.0, 0.0, 1.0], [1.0, 1.0, 2.0], [1.0, 2.0, 4.0]]);
        assert_close(&line.solve(), &[5.0 / 6.0, 1.5], 1e-12);
        assert_close(line.covariance().as_slice().unwrap(), &[5.0 / 6.0, -0.5, -0.5, 0.5], 1e-12);
    }

    #[test]
    fn a_bound_that_binds_moves_the_other_unknown_and_an_idle_one_does_not() {
        let line = fitted(&[[1.0, 0.0, 1.0], [1.0, 1.0, 2.0], [1.0, 2.0, 4.0]]);
        // With the slope held at 1 the intercept is the mean of 1, 1 and 2, which is inside its range.
        assert_close(&line.solve_within(&[[1.0, 9.0], [0.0, 1.0]]), &[4.0 / 3.0, 1.0], 1e-12);
    }

    #[test]
    fn columns_that_the_normal_equations_cannot_tell_apart_are_solved() {
        let tiny = 1e-9;
        let lauchli = fitted(&[[1.0, 1.0, 3.0], [tiny, 0.0, tiny], [0.0, tiny, 2.0 * tiny]]);
        assert_close(&lauchli.solve(), &[1.0, 2.0], 1e-6);
    }
}
