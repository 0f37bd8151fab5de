//! The walkthrough: a recording of a real execution, as steps that move chips between lanes.
//!
//! [`record()`] watches the operators and writes the steps and their sentences. A [`Frame`] is a
//! function of the step number alone, so going back is no different from going on. [`lineage`] reads
//! one row's path out of the same moves, and [`story`] chooses the steps that Play shows.

mod frame;
mod labels;
pub mod lineage;
mod links;
mod pace;
mod record;
mod scene;
pub mod story;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

pub use frame::Frame;
use labels::key_in_code;
pub use labels::{Labels, RowLabel};
pub use record::{Detail, record};
pub use scene::{CloseUp, Contents, Pane, Scene};

use crate::logical::{Origin, Side, Sides};
use crate::playback::{CodePart, OperatorId};

pub struct Trace {
    pub detail: Detail,
    pub scene: Scene,
    pub chips: Vec<Chip>,
    pub steps: Vec<Step>,
    pub phases: Vec<Phase>,
    /// Why rows were dropped, for [`Why::Dropped`].
    pub reasons: Vec<Reason>,
}

#[derive(PartialEq)]
pub struct Reason {
    pub origin: Origin,
    /// The condition that is not true, as SQL.
    pub condition: String,
    /// The end of a sentence that says so.
    pub text: String,
}

#[tsify::declare]
pub type ChipId = u32;

/// A row on the stage: in its table, on its way, as one of its copies, or in the result.
#[derive(Clone, Copy)]
pub struct Chip {
    pub row: RowId,
    pub key: u32,
    /// The chip that it comes out of, and for a result row the one that it was matched with.
    pub parents: [Option<ChipId>; 2],
    /// The result row of the group that it goes into.
    pub group: Option<ChipId>,
}

/// A row of a table, or with no side, of the result.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
pub struct RowId {
    pub side: Option<Side>,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub lane: u32,
    pub slot: u32,
    pub salt: Option<u16>,
    pub look: Look,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Look {
    /// Not made yet. It waits inside its parent.
    Hidden,
    Live,
    /// Read or joined: its work is done.
    Done,
    Dropped,
}

#[derive(Clone, Copy)]
pub struct Move {
    pub chip: ChipId,
    pub to: Spot,
    pub why: Why,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Why {
    /// Only for the picture, such as making room.
    Staging,
    Read,
    Dropped(u16),
    /// It drew another round's salt.
    Deferred,
    Drew,
    Copied,
    Sent,
    /// It is still where the first round put it.
    Reused,
    /// Its side needs no shuffle.
    Stayed,
    Grouped,
    /// It was tried with a row, and the pair fails the condition.
    Failed,
    Sorted,
    Hashed,
    Matched,
    Unmatched,
    Joined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub enum PhaseKind {
    Scan,
    Filter,
    Salt,
    /// A filter that cannot run until the salt is there.
    LateFilter,
    Exchange,
    Adapt,
    Collect,
    /// A Cartesian product gives each task one slice of each side.
    Pair,
    Sort,
    Build,
    Broadcast,
    Merge,
    Probe,
    Loop,
    Group,
    Window,
    Limit,
    /// Tasks hand their rows on as they are.
    Pass,
    /// All tasks at once, against the clock.
    Race,
    Result,
}

#[derive(Clone, Debug, Serialize, Tsify)]
pub struct Phase {
    pub kind: PhaseKind,
    pub name: &'static str,
    pub round: usize,
    pub first: usize,
    pub last: usize,
    #[serde(skip)]
    pub shot: Shot,
    /// For a phase that sends rows away, those that it leaves where they are.
    #[serde(skip)]
    pub staying: Option<u64>,
}

/// What the stage looks at.
#[derive(Clone, Debug, PartialEq, Serialize, Tsify)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Shot {
    /// Columns of the scene, side by side. If only one fits, it is the subject.
    Flow {
        columns: Vec<usize>,
        subject: usize,
    },
    CloseUp {
        close_up: usize,
    },
    /// What AQE measured of one side of a column.
    Sizes {
        column: usize,
        side: Side,
    },
    Race,
    Result,
}

/// A place in the walkthrough that still means something after an edit has changed the steps.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Position {
    pub phase: PhaseKind,
    #[serde(default)]
    pub round: usize,
    /// Steps into the phase. Without it, the phase's last step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<usize>,
    /// Whether it is in the story's second act: the same join with its salting switched on.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub salted: bool,
    /// Of a query that plays in several.
    #[serde(default, skip_serializing_if = "is_first")]
    pub part: usize,
}

fn is_first(part: &usize) -> bool {
    *part == 0
}

#[derive(Clone)]
pub struct Step {
    pub round: usize,
    pub phase: PhaseKind,
    pub operator: OperatorId,
    pub code: CodePart,
    pub sentence: String,
    pub marks: Marks,
    /// Only if it is not the usual one of its phase.
    pub shot: Option<Shot>,
    /// The rows that leave their task in this step.
    pub sent: u64,
    /// Those of them that go to another executor.
    pub crossed: u64,
    /// Whether every story tells it.
    pub notable: bool,
    /// Whether the story stops on it for a moment.
    pub is_held: bool,
    pub moves: Vec<Move>,
    /// Lanes that have received rows, and how many each has by now.
    pub totals: Vec<(u32, u64)>,
}

/// What is drawn over the chips for one step.
#[derive(Clone, Debug, Default, Serialize, Tsify)]
pub struct Marks {
    /// The arithmetic behind the sentence.
    pub formula: Option<String>,
    pub focus: Vec<ChipId>,
    pub place: Option<usize>,
    pub cursors: Sides<Option<ChipId>>,
    pub buffer: Vec<ChipId>,
    /// An arrow from one place to another.
    pub transfer: Option<(usize, usize)>,
    /// Whether AQE's cuts are shown yet.
    pub cuts: bool,
    /// The tick that the race has reached.
    pub clock: Option<f64>,
}

impl Step {
    /// Whether it only says what is to come.
    pub fn introduces(&self) -> bool {
        self.phase == PhaseKind::Scan && self.operator.side.is_none()
    }
}

impl Trace {
    /// The same phase if there is one, or else the start of the next.
    pub fn step_at(&self, position: Position) -> usize {
        let last = self.phases.len() - 1;
        let round = if position.phase >= PhaseKind::Race { usize::MAX } else { position.round };
        let wanted = (round.min(self.phases[last].round), position.phase);
        let joins = |kind| matches!(kind, PhaseKind::Merge | PhaseKind::Probe | PhaseKind::Loop);
        let same = |phase: &&Phase| {
            phase.round == wanted.0 && (phase.kind == wanted.1 || (joins(phase.kind) && joins(wanted.1)))
        };
        match self.phases.iter().find(same) {
            Some(phase) => position
                .offset
                .map_or(phase.last, |offset| phase.first.saturating_add(offset).min(phase.last)),
            None => {
                self.phases
                    .iter()
                    .find(|phase| (phase.round, phase.kind) > wanted)
                    .unwrap_or(&self.phases[last])
                    .first
            }
        }
    }

    pub fn phase_of(&self, step: usize) -> usize {
        self.phases.partition_point(|phase| phase.last < step)
    }
}
