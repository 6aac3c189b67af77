//! How far a row of a work log says that its work has got.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    #[default]
    Done,
    UnderWay,
    Scheduled,
    Proposed,
    Cancelled,
    /// Entered twice. Unlike a cancellation, it says nothing against the other entry.
    Duplicate,
}

/// Folded. Words that agencies use both ways, such as `active` and `accepted`, are left for the user to list.
const SPELLINGS: [(Status, &str); 6] = [
    (
        Status::Done,
        "done complete completed completion comp cmpl workcomplete workcompleted finished built asbuilt constructed \
         paved performed actual executed substantiallycomplete substantiallycompleted",
    ),
    (
        Status::UnderWay,
        "underway inprogress inprg inprocess workinprogress wip started ongoing underconstruction inconstruction \
         construction incomplete partial partiallycomplete partiallycompleted",
    ),
    (
        Status::Scheduled,
        "scheduled rescheduled sched planned programmed approved appr assigned awarded issued ordered open new \
         pending queued upcoming future backlog todo notstarted onhold hold deferred postponed delayed",
    ),
    (
        Status::Proposed,
        "proposed proposal recommended requested request submitted suggested candidate draft estimate estimated \
         tentative planning design indesign unfunded unscheduled wappr awaitingapproval pendingapproval",
    ),
    (
        Status::Cancelled,
        "cancelled canceled cancel can canc cncl cxl closedcancelled closedcanceled void voided rejected denied \
         declined withdrawn abandoned aborted deleted dropped notdone notcompleted notneeded notrequired",
    ),
    (Status::Duplicate, "duplicate duplicated dup dupe"),
];
/// Done too, but said by the office, often of work that the crew has logged already.
const CLOSING: &str = "closed close closedout closeout closedcomplete closedcompleted final finaled finalized \
                       finalised invoiced paid";

pub fn is_closing(word: &str) -> bool {
    is_among(CLOSING, word)
}

/// Systems often number their stages, as in `5 - Complete`.
fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word.trim_start_matches(|c: char| c.is_ascii_digit()))
}

impl Status {
    /// The status that a folded word usually stands for.
    pub fn usual(word: &str) -> Option<Self> {
        let listed = SPELLINGS.iter().find(|(_, words)| is_among(words, word));
        listed.map(|&(status, _)| status).or(is_closing(word).then_some(Self::Done))
    }

    pub fn is_done(&self) -> bool {
        *self == Self::Done
    }
}
