//! Copy synthesis: a voice in, tiers out.
//!
//! Each hop, the spectrum is measured at the harmonics (`envelope`), and the summed responses of
//! the frication bank (`hiss`) and the parallel tract (`tract`) are fitted to it. `docs/dev/copy.md`
//! explains the method.

mod anchors;
mod background;
mod balance;
mod bank;
mod burst;
mod collector;
mod controls;
mod copier;
mod envelope;
mod equations;
mod fit;
mod fitter;
mod follow;
mod formant;
mod hiss;
mod history;
mod live;
mod meter;
mod offline;
mod periodicity;
mod poles;
mod quality;
mod refine;
mod rework;
mod sections;
mod shares;
pub(crate) mod small;
mod solver;
mod sound;
mod source;
mod spectrum;
mod steadiness;
mod tract;
#[cfg(feature = "training")]
pub mod training;
#[cfg(any(test, feature = "training"))]
mod true_envelope;
mod tuned;

pub(crate) use anchors::follow_live_edits;
pub use anchors::{ANCHOR_TIERS, anchor, follow_edits, is_anchored};
pub(crate) use balance::Balance;
pub(crate) use collector::Collector;
pub(crate) use follow::{EDITED, follow};
pub(crate) use live::{LiveCopy, Update};
pub(crate) use offline::render_with;
pub use offline::{Method, render, to_grid, to_grid_with};
pub(crate) use rework::{rework, tiers_at};
pub use sections::SectionCopier;
pub(crate) use sound::prepare;

use crate::decibels::{amplitude_of_db, db_of_amplitude};
use crate::params::Param::{self, *};
use crate::params::Patch;

/// The tiers that a copy moves. All others keep their values in [`silence`].
#[rustfmt::skip]
pub(crate) const TIERS: &[Param] = &[
    F1, F2, F3, Pitch, VoicingAmplitude,
    OpenPhase, SpectralTilt, BreathinessAmplitude, AspirationAmplitude, FricationAmplitude,
    F4, F5, F6, F7, F8,
    B1, B2, B3, B4, B5, B6, B7, B8,
    A1, A2, A3, A4, A5, A6, A7, A8,
    NasalF1, NasalB1, NasalA1, NasalF2, NasalB2, NasalA2, TrachealF1, TrachealB1, TrachealA1,
    NasalAntiF1, NasalAntiB1, NasalAntiF2, NasalAntiB2, TrachealAntiF1, TrachealAntiB1,
    TrachealF2, TrachealB2, TrachealA2, TrachealF3, TrachealB3, TrachealA3, TrachealF4, TrachealB4, TrachealA4,
    FricationBypass,
    FricationF2, FricationB2, FricationA2, FricationF3, FricationB3, FricationA3,
    FricationF4, FricationB4, FricationA4, FricationF5, FricationB5, FricationA5,
    FricationF6, FricationB6, FricationA6, FricationF7, FricationB7, FricationA7,
    FricationF8, FricationB8, FricationA8,
];

/// The parameters that act on the tiers of a copy, and so on its grid. More may be added.
#[rustfmt::skip]
pub const GRID_CONTROLS: &[Param] = &[
    InputGain, InputGate, CopyFreeze, CopySmoothing, CopyWhisper, CopyTranspose, CopyFormantShift,
    CopyF1Shift, CopyF2Shift, CopyF3Shift, CopyBrightness, CopyBreathiness, CopyCreak,
    BackgroundGate,
];

/// The first seven of [`GRID_CONTROLS`]. Its length is part of its type, so it never grows.
pub const CONTROLS: [Param; 7] =
    [InputGain, InputGate, CopyFreeze, CopySmoothing, CopyWhisper, CopyTranspose, CopyFormantShift];

/// The parameters in which lanes keep F1 to F3 as they were recorded.
pub(crate) const ANCHORS: [Param; 3] = [AnchorF1, AnchorF2, AnchorF3];

/// The levels of the four sources.
pub(crate) const LEVELS: [Param; 4] =
    [VoicingAmplitude, BreathinessAmplitude, AspirationAmplitude, FricationAmplitude];

/// Formants ring on, so a sound comes out this much after the tiers that make it.
const RINGING_S: f32 = 0.001;

/// The patch of a copy that has heard nothing.
fn silence() -> Patch {
    Patch::default().with(LEVELS.map(|level| (level, 0.0))).with([(Flutter, 0.0), (Model, 1.0)])
}

/// 0 up to `from`, 1 from `to` on, and straight between.
pub(crate) fn ramp(value: f32, from: f32, to: f32) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

/// A tier's value `share` of the way from one to another. Levels move as amplitudes.
fn between(tier: Param, from: f32, to: f32, share: f32) -> f32 {
    if from == to || !LEVELS.contains(&tier) {
        return from + share * (to - from);
    }
    let [from, to] = [from, to].map(|db| if db > 0.0 { amplitude_of_db(db) } else { 0.0 });
    db_of_amplitude(from + share * (to - from))
}

/// Silence for what is not a number, and nothing so large that a power could overflow.
fn usable_sample(sample: f32) -> f32 {
    if sample.is_finite() { sample.clamp(-1e3, 1e3) } else { 0.0 }
}
