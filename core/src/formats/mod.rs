//! File formats, read from and written to bytes.

pub mod audio;
mod error;
pub mod klattgrid;
mod limits;
mod text;

pub use error::Error;
pub use limits::MAX_POINTS;
