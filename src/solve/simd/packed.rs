//! The network laid out for vector instructions.

use crate::solve::model::instance::{Link, Network, Node};
use crate::solve::simd::lanes::{Grid, Lanes, WIDTH, ZERO, block_of, both, filled, lane, pack, splat};

/// The coefficients of [`WIDTH`] facilities, in the order in which the sweeps read them.
#[repr(C)]
pub struct Block {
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
pub struct Own {
    /// The deterioration carried to the next period.
    pub g: Lanes,
    /// The deterioration removed by a unit of work.
    pub h: Lanes,
    /// The shortfall of capacity added by a unit of work.
    pub psi: Lanes,
}

impl Block {
    fn new(nodes: &[Node], b: usize) -> Self {
        macro_rules! block {
            ($($name:ident)*) => {
                Self {
                    $($name: block_of(nodes, b, |node| node.facility.$name),)*
                    demand: block_of(nodes, b, |node| node.demand),
                    own_x: block_of(nodes, b, |node| node.own.per_x),
                    own_y: block_of(nodes, b, |node| node.own.per_y),
                    y_max: block_of(nodes, b, |node| node.y_max),
                }
            };
        }
        block!(k_x g_x h lambda_q g_q kappa psi b c d e r m x_limit a w l s x1 q1)
    }

    #[inline(always)]
    pub fn own(&self, responds: bool) -> Own {
        let own_y = if responds { self.own_y } else { ZERO };
        Own {
            // The exact chain solver divides by this. The adjoint sweep makes up for the rounding up.
            g: (self.g_x + self.lambda_q * self.own_x).fast_max(splat(1e-4)),
            h: (self.h - self.lambda_q * own_y).fast_max(ZERO),
            psi: (self.psi + own_y).fast_max(ZERO),
        }
    }
}

/// One link of each facility in a block. Those with fewer links are padded with zeros.
struct Slot {
    per_x: Lanes,
    per_y: Lanes,
    of: [u32; WIDTH],
}

/// The elasticities between different facilities, as a sliced sparse matrix.
pub struct Links {
    starts: Vec<usize>,
    slots: Vec<Slot>,
}

impl Links {
    fn new(lists: &[&[Link]]) -> Self {
        let (mut starts, mut slots) = (vec![0], Vec::new());
        for block in lists.chunks(WIDTH) {
            for k in 0..block.iter().map(|list| list.len()).max().unwrap_or(0) {
                let links: [Link; WIDTH] =
                    std::array::from_fn(|i| block.get(i).and_then(|list| list.get(k)).copied().unwrap_or_default());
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
    fn transposed(nodes: &[Node]) -> Self {
        let mut lists = vec![Vec::new(); nodes.len()];
        for (n, node) in nodes.iter().enumerate() {
            node.others.iter().for_each(|link| lists[link.of].push(Link { of: n, ..*link }));
        }
        Self::new(&lists.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    /// Block `b`'s sums of `per_x` times the linked values of `x`, and of `per_y` times those of `y`.
    /// The coefficients pass through `signed` first.
    #[inline(always)]
    pub fn apply(&self, b: usize, x: &[Lanes], y: &[Lanes], signed: impl Fn(Lanes) -> Lanes) -> (Lanes, Lanes) {
        let gather = |row, of: [u32; WIDTH]| Lanes::from_array(std::array::from_fn(|i| lane(row, of[i] as usize)));
        self.slots[self.starts[b]..self.starts[b + 1]].iter().fold((ZERO, ZERO), |(by_x, by_y), slot| {
            (by_x + signed(slot.per_x) * gather(x, slot.of), by_y + signed(slot.per_y) * gather(y, slot.of))
        })
    }
}

/// [`crate::solve::model::instance::Surroundings`], packed.
pub struct Outside {
    pub traffic: Grid,
    pub y_cost: Grid,
    pub x_cost: Grid,
}

pub struct Packed<'a> {
    pub network: &'a Network<'a>,
    pub blocks: Vec<Block>,
    /// For each facility, those that move its traffic.
    pub causes: Links,
    /// For each facility, those whose traffic it moves.
    pub effects: Links,
    pub outside: Option<Outside>,
}

impl<'a> Packed<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let nodes = &network.nodes;
        let (effects, (blocks, causes)) = both(
            nodes.len(),
            || Links::transposed(nodes),
            || {
                let blocks = (0..nodes.len().div_ceil(WIDTH)).map(|b| Block::new(nodes, b)).collect();
                (blocks, Links::new(&nodes.iter().map(|node| &node.others[..]).collect::<Vec<_>>()))
            },
        );
        Self {
            network,
            blocks,
            causes,
            effects,
            outside: network.surroundings.as_ref().map(|s| Outside {
                traffic: pack(&s.traffic),
                y_cost: pack(&s.y_cost),
                x_cost: pack(&s.x_cost),
            }),
        }
    }

    /// A grid with a row for each period, and `extra` more.
    pub fn grid<T: Clone + Default + Send>(&self, extra: usize) -> Grid<T> {
        filled((self.network.periods() + extra, self.blocks.len()), T::default())
    }
}
