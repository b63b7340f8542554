//! Voice analysis: samples in, frames out.
