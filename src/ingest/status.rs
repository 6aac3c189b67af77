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
}

/// Folded. Words that agencies use both ways, such as `active` and `accepted`, are left for the user to list.
const SPELLINGS: [(Status, &str); 5] = [
    (
        Status::Done,
        "done complete completed completion comp cmpl closed close closedout closeout closedcomplete \
         closedcompleted workcomplete workcompleted finished final finaled finalized finalised built asbuilt \
         constructed paved performed actual executed invoiced paid substantiallycomplete substantiallycompleted",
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
         declined withdrawn abandoned aborted deleted dropped duplicate notdone notcompleted notneeded notrequired",
    ),
];

impl Status {
    /// The status that a folded word usually stands for.
    pub fn usual(word: &str) -> Option<Self> {
        SPELLINGS.iter().find(|(_, words)| words.split(' ').any(|known| known == word)).map(|&(status, _)| status)
    }

    pub fn is_done(&self) -> bool {
        *self == Self::Done
    }
}
