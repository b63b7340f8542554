//! The subcommands. Each has an `Args` struct and a `run` function.

pub(crate) mod convert;
pub(crate) mod copy;
pub(crate) mod edit;
pub(crate) mod measure;
pub(crate) mod morph;
pub(crate) mod params;
pub(crate) mod play;
pub(crate) mod presets;
pub(crate) mod render;
pub(crate) mod track;
