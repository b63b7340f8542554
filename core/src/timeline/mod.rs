//! The host's timeline, to which words, takes and lanes belong.

mod clock;
mod comp;
mod playhead;
mod transport;

pub(crate) use clock::Clock;
pub use comp::comp;
pub use playhead::{HostTime, Playhead};
pub use transport::Transport;
