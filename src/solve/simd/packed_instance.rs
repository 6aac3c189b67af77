//! The instance packed into batches: coefficients in vectors, and links in a sparse matrix.

use super::lanes::{Grid, Lanes, Pair, WIDTH, ZERO, batch_of, filled, lane, pack, splat};
use super::settings::OWN_DYNAMICS;
use crate::solve::model::{Instance, Link, ResolvedFacility};
use crate::solve::threads::join;

/// The coefficients of [`WIDTH`] facilities, in the order in which the forward and adjoint passes read them.
#[repr(C)]
pub struct Batch {
    pub k_x: Lanes,
    pub demand: Lanes,
    pub g_x: Lanes,
    pub h: Lanes,
    pub lambda_q: Lanes,
    pub g_q: Lanes,
    pub own_x: Lanes,
    pub own_y: Lanes,
    pub kappa: Lanes,
    pub psi: Lanes,
    pub b: Lanes,
    pub c: Lanes,
    pub d: Lanes,
    pub e: Lanes,
    pub r: Lanes,
    pub m: Lanes,
    pub x_limit: Lanes,
    pub a: Lanes,
    pub w: Lanes,
    pub l: Lanes,
    pub s: Lanes,
    pub x1: Lanes,
    pub q1: Lanes,
    pub y_max: Lanes,
}

/// How a facility's work acts on itself, counting the traffic that it turns away in the same period.
/// The decomposed step treats this much exactly.
#[derive(Clone, Copy)]
pub struct OwnDynamics {
    /// The deterioration carried to the next period.
    pub g: Lanes,
    /// The deterioration removed by a unit of work.
    pub h: Lanes,
    /// The shortfall of capacity added by a unit of work.
    pub psi: Lanes,
}

impl Batch {
    fn new(facilities: &[ResolvedFacility], b: usize) -> Self {
        macro_rules! batch {
            ($($name:ident)*) => {
                Self {
                    $($name: batch_of(facilities, b, |facility| facility.spec.$name),)*
                    demand: batch_of(facilities, b, |facility| facility.demand),
                    own_x: batch_of(facilities, b, |facility| facility.own.per_x),
                    own_y: batch_of(facilities, b, |facility| facility.own.per_y),
                    y_max: batch_of(facilities, b, |facility| facility.y_max),
                }
            };
        }
        batch!(k_x g_x h lambda_q g_q kappa psi b c d e r m x_limit a w l s x1 q1)
    }

    #[inline(always)]
    pub fn own(&self, responds: bool) -> OwnDynamics {
        let own_y = if responds { self.own_y } else { ZERO };
        OwnDynamics {
            g: (self.g_x + self.lambda_q * self.own_x).fast_max(splat(OWN_DYNAMICS.least_carry_over)),
            h: (self.h - self.lambda_q * own_y).fast_max(ZERO),
            psi: (self.psi + own_y).fast_max(ZERO),
        }
    }
}

/// One link of each facility in a batch. Those with fewer links are padded with zeros.
struct Slot {
    per_x: Lanes,
    per_y: Lanes,
    of: [u32; WIDTH],
}

/// The elasticities between different facilities, as a sparse matrix in sliced ELLPACK form.
pub struct LinkMatrix {
    starts: Vec<usize>,
    slots: Vec<Slot>,
}

impl LinkMatrix {
    fn new(lists: &[&[Link]]) -> Self {
        let (mut starts, mut slots) = (vec![0], Vec::new());
        for batch in lists.chunks(WIDTH) {
            for k in 0..batch.iter().map(|list| list.len()).max().unwrap_or(0) {
                let links: [Link; WIDTH] =
                    std::array::from_fn(|i| batch.get(i).and_then(|list| list.get(k)).copied().unwrap_or_default());
                slots.push(Slot {
                    per_x: Lanes::from_array(links.map(|link| link.per_x)),
                    per_y: Lanes::from_array(links.map(|link| link.per_y)),
                    of: links.map(|link| link.of as u32),
                });
            }
            starts.push(slots.len());
        }
        Self { starts, slots }
    }

    /// The same links, listed under the facility that they are `of`.
    fn transposed(facilities: &[ResolvedFacility]) -> Self {
        let mut lists = vec![Vec::new(); facilities.len()];
        for (n, facility) in facilities.iter().enumerate() {
            facility.others.iter().for_each(|link| lists[link.of].push(Link { of: n, ..*link }));
        }
        Self::new(&lists.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    /// Batch `b`'s sums of `per_x` times the linked values of `x`, and of `per_y` times those of `y`.
    /// The coefficients pass through `signed` first.
    #[inline(always)]
    pub fn apply(&self, b: usize, x: &[Lanes], y: &[Lanes], signed: impl Fn(Lanes) -> Lanes) -> Pair {
        let gather = |row, of: [u32; WIDTH]| Lanes::from_array(std::array::from_fn(|i| lane(row, of[i] as usize)));
        self.slots[self.starts[b]..self.starts[b + 1]].iter().fold(Pair { x: ZERO, y: ZERO }, |sum, slot| Pair {
            x: sum.x + signed(slot.per_x) * gather(x, slot.of),
            y: sum.y + signed(slot.per_y) * gather(y, slot.of),
        })
    }
}

/// A subnetwork's [`Boundary`](crate::solve::model::Boundary), in batches.
pub struct PackedBoundary {
    pub traffic: Grid,
    pub y_cost: Grid,
    pub x_cost: Grid,
}

pub struct PackedInstance<'a> {
    pub instance: &'a Instance<'a>,
    pub batches: Vec<Batch>,
    /// For each facility, those that move its traffic.
    pub incoming: LinkMatrix,
    /// For each facility, those whose traffic it moves.
    pub outgoing: LinkMatrix,
    pub boundary: Option<PackedBoundary>,
}

impl<'a> PackedInstance<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let facilities = &instance.facilities;
        let (outgoing, (batches, incoming)) = join(
            facilities.len(),
            || LinkMatrix::transposed(facilities),
            || {
                let batches = (0..facilities.len().div_ceil(WIDTH)).map(|b| Batch::new(facilities, b)).collect();
                (batches, LinkMatrix::new(&facilities.iter().map(|facility| &facility.others[..]).collect::<Vec<_>>()))
            },
        );
        Self {
            instance,
            batches,
            incoming,
            outgoing,
            boundary: instance.boundary.as_ref().map(|boundary| PackedBoundary {
                traffic: pack(&boundary.traffic),
                y_cost: pack(&boundary.y_cost),
                x_cost: pack(&boundary.x_cost),
            }),
        }
    }

    /// A grid with a row for each period, and `extra` more.
    pub fn grid<T: Clone + Default + Send>(&self, extra: usize) -> Grid<T> {
        filled(self.instance.periods() + extra, self.batches.len(), T::default())
    }
}
