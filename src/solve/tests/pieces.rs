//! The parts of the search and of a warm start, on cases that can be worked by hand.

use ndarray::{Array2, array, s};

use super::assert_close;
use super::problems::{copies, link};
use crate::solve::descent::{Descent, recover_multipliers};
use crate::solve::model::Instance;
use crate::solve::search::{partition_crossover, two_colouring};
use crate::solve::simd::PackedInstance;
use crate::solve::{Facility, Problem};

/// Deterioration grows by 10 a period and costs 30 a unit, and work costs `2 y + y^2 / 4`.
fn wearing(periods: usize) -> Problem {
    let (id, kappa) = ("A".into(), 100.0);
    let rest = Facility { g_x: 1.0, h: 1.0, k_x: 10.0, psi: 1.0, ..Facility::default() };
    let facility = Facility { id, kappa, w: 2.0, a: 0.25, e: 30.0, s: 30.0, ..rest };
    Problem { periods, discount: 1.0, facilities: vec![facility], ..Problem::default() }
}

#[test]
fn the_multipliers_are_recovered_from_the_plan() {
    let problem = wearing(3);
    let instance = Instance::new(&problem).unwrap();
    let packed = PackedInstance::new(&instance);
    let mut descent = Descent::new(&packed, &array![[10.0], [10.0], [10.0]], vec![0.0; 3]);
    assert_close(recover_multipliers(&mut descent)[0].as_array()[0], 0.0, 1e-12);
    // A unit below 0 would save 30. It costs 2 + 10 / 2 to make, which the next period's work saves again.
    for (t, x_multiplier) in [30.0, 30.0, 23.0].into_iter().enumerate() {
        assert_close(descent.last[[t, 0]].x_multiplier.as_array()[0], x_multiplier, 1e-12);
    }
    for y in [5.0, 15.0] {
        let mut descent = Descent::new(&packed, &array![[y], [10.0], [10.0]], vec![0.0; 3]);
        assert!(recover_multipliers(&mut descent)[0].as_array()[0] > 1.0, "{y} is not the best work");
    }
}

#[test]
fn crossover_keeps_the_better_span_of_each_plan() {
    let problem = wearing(20);
    let instance = Instance::new(&problem).unwrap();
    // Putting work off is dear, and each plan does it once.
    let putting_off = |t: usize| {
        let mut y = Array2::from_elem((20, 1), 10.0);
        y.slice_mut(s![t..t + 4, 0]).assign(&array![0.0, 0.0, 0.0, 40.0]);
        y
    };
    assert_eq!(
        partition_crossover(&instance, &putting_off(2), &putting_off(12)),
        Some(Array2::from_elem((20, 1), 10.0))
    );
    assert_eq!(partition_crossover(&instance, &Array2::from_elem((20, 1), 10.0), &putting_off(12)), None);
}

#[test]
fn the_colouring_follows_the_strongest_links() {
    // Facilities 0 and 1 are substitutes, and so are 2 and 3.
    let mut problem = copies("substitutable-c5", 2);
    link(&mut problem, 1, 2, 0.0, 0.05);
    link(&mut problem, 0, 2, 0.0, 0.01);
    assert_eq!(two_colouring(&Instance::new(&problem).unwrap()), [false, true, true, false]);
}
