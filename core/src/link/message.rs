//! What host and device say to each other.

use serde::{Deserialize, Serialize};

use super::List;
use crate::monitor::{
    BedNode, Dredgings, Event, Finding, LineTest, NodeTest, Ping, Setup, Sounding, Status, Sums, SwathErrors,
    TileId, Verdict,
};

/// From the host.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Command<'a> {
    /// Begins a watch, without tiles. Answered by [`Report::Ready`].
    Begin(Setup),
    /// Puts a tile in a slot, with empty sums.
    Load {
        /// Whatever was there is gone.
        slot: u16,
        /// Which tile it is.
        id: TileId,
        /// The depth that its nodes count from.
        depth: f32,
        /// Whether sand waves move here, so that the bed may differ from the last survey in ways that are no news.
        moving: bool,
        /// Row by row from the north-west, with the apron.
        #[serde(borrow)]
        nodes: List<'a, BedNode>,
    },
    /// Gives a loaded tile the sums that it had when it was last paged out.
    PutSums {
        /// The tile's slot.
        slot: u16,
        /// With the index of each cell.
        #[serde(borrow)]
        sums: List<'a, (u8, Sums)>,
    },
    /// Asks for a [`Report::Sums`] of each cell that has soundings in this slot.
    GetSums(u16),
    /// Tests a sounding. Where no slot holds its tile, there is no baseline.
    Sounding(Sounding),
    /// The soundings have stopped, for now or for good: report what is still open.
    Pause,
    /// Asks for [`Report::Status`].
    GetStatus,
    /// Asks for [`Report::State`]. It must end its message.
    GetState,
    /// The rest of the message is a state to go on from.
    PutState,
    /// Answered by any [`Report::Finding`]s and then [`Report::Verdict`].
    #[serde(borrow)]
    TestNode(NodeTest<'a>),
    /// Answered like a node.
    #[serde(borrow)]
    TestLine(LineTest<'a>),
    /// Replaces [`Setup::limit`] for the soundings that follow. The first release's devices cannot read it.
    Limit(Option<f32>),
    /// Holds for the tests that follow in its message. The first release's devices cannot read it.
    Dredgings(Dredgings),
    /// Ends a multibeam's last ping and begins the next; at most once in a message. The first release's devices cannot
    /// read it, nor the four that follow.
    Ping(Ping),
    /// Tests beams of that ping, in the sonar's order. Each is the step from the one before, in centimetres east and
    /// south and millimetres down; the first steps from the nadir at depth 0.
    #[serde(borrow)]
    Beams(List<'a, [i32; 3]>),
    /// Asks for [`Report::SwathErrors`].
    GetSwathErrors,
    /// Asks for a [`Report::State`] with what is remembered of swaths. It must end its message.
    GetSwathState,
    /// The rest of the message is such a state to go on from.
    PutSwathState,
}

impl Command<'_> {
    /// The bytes that a message to the device may have.
    pub const LONGEST_MESSAGE: usize = 7680;
    /// The soundings that a message may have, so that the answer always fits.
    pub const MOST_SOUNDINGS: usize = 12;
}

/// From the device.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Report {
    /// The watch has begun.
    Ready {
        /// How many tiles the device holds.
        slots: u16,
    },
    /// Something for the surveyor.
    Event(Event),
    /// The index of a cell in its tile, and the new survey there.
    Sums(u8, Sums),
    /// How the watch stands.
    Status(Status),
    /// The rest of the message is all that the monitor remembers, apart from its tiles.
    State,
    /// A change at the node or line under test.
    Finding(Finding),
    /// The end of a test; `None` if the surveys are too few for it.
    Verdict(Option<Verdict>),
    /// The message was given up. It replaces all other reports.
    Fault(Fault),
    /// The roll and refraction that the swaths show.
    SwathErrors(SwathErrors),
}

/// Why a device gave up on a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It is no row of commands.
    #[error("the message could not be read")]
    Unreadable,
    /// It, or its answer, is too long.
    #[error("the message or its answer is too long")]
    TooLong,
    /// A sounding came before [`Command::Begin`], or a beam before its [`Command::Ping`].
    #[error("no watch has begun")]
    NotBegun,
    /// It names a slot or a cell that does not exist.
    #[error("there is no such slot or cell")]
    NoSuchPlace,
}
