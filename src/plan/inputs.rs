//! What a programme is made from.

use super::books::{Books, Obligations, OpenBooks};
use super::policy::Policy;
use super::programme::Programme;
use crate::domain::Commitment;
use crate::estimate::Model;
use crate::progress::Progress;

#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub model: &'a Model,
    pub policy: &'a Policy,
    pub commitments: &'a [Commitment],
    pub books: &'a Books,
    /// The last cycle's programme: the winner of near-ties.
    pub previous: Option<&'a Programme>,
    /// Nothing of weight has been learnt since, so its first period should change no more than the books require.
    pub keeps_advice: bool,
    pub progress: Progress<'a>,
}

impl<'a> Inputs<'a> {
    pub fn obligations(&self) -> Obligations {
        Obligations::new(&self.open_books())
    }

    pub(super) fn open_books(&self) -> OpenBooks<'a> {
        OpenBooks::new(self.model, self.policy, self.commitments, self.books)
    }
}
