//! Where on a host's timeline the notes are, and the syllables.
//!
//! Notes are remembered anew on every pass. A syllable gets its place once, from the first note that
//! sings it, and keeps it until the user moves its line.

mod editing;
mod follower;
mod map;
mod mark;
mod phrases;
mod repeat;
mod score;

pub(crate) use follower::{Follower, Sung};
pub use map::TimelineMap;
pub(crate) use mark::{Mark, ROUNDING, ticks_of};
pub use score::{PlacedLine, Score, ScoreNote};
