//! What the search tries next on a part of the network, and when it stops.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::solve::search::perturbation::Kind;

/// A group of up to this many facilities is small enough to rearrange.
pub const SMALL: usize = 16;
/// A melt has paid if it adds this share to what was saved before it.
const PAYS: f64 = 0.05;
const MOST_MELTS: usize = 4;

/// A large group settles its rhythm before its details, since a polished plan would beat a rough one in a
/// better rhythm. It opens with rotas and a brief melt, and goes on with whichever served it better.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Rotas { left: usize },
    Melts { done: usize },
    Turns,
    Details,
}

pub struct Tactics {
    phase: Phase,
    /// The facilities in the largest group.
    largest: usize,
    /// The effort to spend, in steps.
    allowance: f64,
    spent: f64,
    /// The cost saved so far, and the effort that had been spent at the last saving.
    saved: f64,
    saved_at: f64,
}

impl Tactics {
    pub fn new(largest: usize, allowance: f64) -> Self {
        let phase = if largest > SMALL { Phase::Rotas { left: 2 } } else { Phase::Melts { done: 0 } };
        Self { phase, largest, allowance, spent: 0.0, saved: 0.0, saved_at: 0.0 }
    }

    /// The fewest trials that keep the threads busy for a round. Only melts are equally long.
    pub fn fewest_trials(&self) -> usize {
        if self.largest > SMALL && !matches!(self.phase, Phase::Melts { .. }) { 4 } else { 2 }
    }

    /// A trial for this round.
    pub fn draw(&self, rng: &mut ChaCha8Rng) -> Kind {
        let large = self.largest > SMALL;
        let (kind, chance) = match self.phase {
            Phase::Rotas { .. } => return Kind::Rota,
            Phase::Melts { done: 0 } if large => return Kind::Melt { steps: 300 },
            Phase::Melts { .. } => return Kind::Melt { steps: (20 * self.largest).clamp(50, 2000) },
            Phase::Turns if self.done() < 0.3 => return Kind::Rota,
            Phase::Turns => (Kind::Splice, if self.done() < 0.6 { 0.8 } else { 0.2 }),
            Phase::Details if large => return Kind::Shake,
            Phase::Details => (Kind::Rearrange, 0.7),
        };
        if rng.random_bool(chance) { kind } else { Kind::Shake }
    }

    /// Notes what a round cost and saved, and says whether another is worth while.
    pub fn goes_on(&mut self, effort: usize, saved: f64) -> bool {
        let paid = saved > PAYS * self.saved;
        self.phase = match self.phase {
            Phase::Rotas { left: 1 } => Phase::Melts { done: 0 },
            Phase::Rotas { left } => Phase::Rotas { left: left - 1 },
            Phase::Melts { .. } if self.largest <= SMALL => Phase::Details,
            Phase::Melts { done } if paid && done + 1 < MOST_MELTS => Phase::Melts { done: done + 1 },
            Phase::Melts { done: 0 } if self.saved > 0.0 => Phase::Turns,
            Phase::Turns => Phase::Turns,
            Phase::Melts { .. } | Phase::Details => Phase::Details,
        };
        (self.spent, self.saved) = (self.spent + effort as f64, self.saved + saved);
        if saved > 0.0 {
            self.saved_at = self.spent;
        }
        let patience = if self.saved > 0.0 { 0.5 } else { 0.1 } * self.allowance;
        let opening = matches!(self.phase, Phase::Rotas { .. } | Phase::Melts { .. });
        opening || self.spent <= self.allowance.min(self.saved_at + patience)
    }

    /// The share of the allowance that is spent.
    pub fn done(&self) -> f64 {
        (self.spent / self.allowance.max(1.0)).min(1.0)
    }
}
