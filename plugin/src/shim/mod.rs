//! Replaces the framework's two export macros, around its unmodified wrappers.
//!
//! The framework gives the audio thread no way to write parameters, and mishandles a side-chain on
//! an instrument. The shim adds the first and keeps it from meeting the second. All the plugin's
//! `unsafe` is in here.

mod buses;
mod clap;
mod link;
mod vst3;

pub(crate) use link::{Change, Link};
