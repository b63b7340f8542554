//! Copy synthesis: a voice in, tiers out.
//!
//! Each hop, the spectrum is measured at the harmonics (`envelope`), and the summed responses of
//! the frication bank (`frication`) and the parallel tract (`tract`) are fitted to it. `docs/dev/copy.md`
//! explains the method.

mod cascade;
mod collector;
mod copier;
mod fit;
mod live;
pub(crate) mod measure;
pub(crate) mod modify;
mod offline;
pub(crate) mod plain_voice;
mod refine;
mod render;
mod sections;
pub(crate) mod sound;
mod thinning;
mod tiers;
mod tuned;
mod update;

pub use cascade::{for_cascade, is_copy};
pub(crate) use collector::Collector;
pub(crate) use live::LiveCopy;
pub(crate) use modify::anchors::follow_live_edits;
pub use modify::anchors::{ANCHOR_TIERS, PITCH_ANCHOR, anchor, follow_edits, is_anchored};
pub(crate) use modify::balance::Balance;
pub use modify::controls::GRID_CONTROLS;
pub(crate) use modify::pitch_shift::shifted;
pub(crate) use modify::rework::{rework, tiers_at};
pub(crate) use modify::vowel_edits::follow;
pub use offline::{Method, Settings, to_grid, to_grid_with};
pub use render::render;
pub(crate) use render::render_with;
pub use sections::SectionCopier;
pub(crate) use sound::{Sound, TRACT_FORMANTS, prepare};
pub(crate) use tiers::{ANCHORS, EDITED, LEVELS, TIERS, cancel_fillers, ramp, silence};
pub(crate) use update::Update;
