//! An embedded CLAP host and something to say to it, for the tests, the demo and the benchmark.

mod callbacks;
mod host;
mod messages;
mod voice;

pub use host::{Entry, Host, Kind, ParamInfo, load_bundle};
pub use messages::{Message, Timed};
pub use voice::{preset, spoken_phrase};
