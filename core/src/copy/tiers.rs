//! Which tiers a copy has, and the small steps that every part of it takes on them.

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

/// The formants that can be edited.
pub(crate) const EDITED: [Param; 3] = [F1, F2, F3];

/// The parameters in which lanes keep F1 to F3 as they were recorded.
pub(crate) const ANCHORS: [Param; 3] = [AnchorF1, AnchorF2, AnchorF3];

/// The levels of the four sources.
pub(crate) const LEVELS: [Param; 4] =
    [VoicingAmplitude, BreathinessAmplitude, AspirationAmplitude, FricationAmplitude];

/// Formants ring on, so a sound comes out this much after the tiers that make it.
pub(crate) const RINGING_S: f32 = 0.001;

/// The patch of a copy that has heard nothing.
pub(crate) fn silence() -> Patch {
    Patch::default().with(LEVELS.map(|level| (level, 0.0))).with([(Flutter, 0.0), (Model, 1.0)])
}

/// 0 up to `from`, 1 from `to` on, and straight between.
pub(crate) fn ramp(value: f32, from: f32, to: f32) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

/// A tier's value `share` of the way from one to another. Levels move as amplitudes.
pub(crate) fn between(tier: Param, from: f32, to: f32, share: f32) -> f32 {
    if from == to || !LEVELS.contains(&tier) {
        return from + share * (to - from);
    }
    let [from, to] = [from, to].map(|db| if db > 0.0 { amplitude_of_db(db) } else { 0.0 });
    db_of_amplitude(from + share * (to - from))
}

/// Silence for what is not a number, and nothing so large that a power could overflow.
pub(crate) fn usable_sample(sample: f32) -> f32 {
    if sample.is_finite() { sample.clamp(-1e3, 1e3) } else { 0.0 }
}

/// In cascade these cancel their formants, which only the parallel model needs.
const CANCELLED: [(Param, Param); 6] = [
    (NasalAntiF1, NasalF1),
    (NasalAntiB1, NasalB1),
    (NasalAntiF2, NasalF2),
    (NasalAntiB2, NasalB2),
    (TrachealAntiF1, TrachealF1),
    (TrachealAntiB1, TrachealB1),
];

pub(crate) fn is_silent(tiers: &Patch) -> bool {
    LEVELS.iter().all(|&level| tiers[level] <= 0.0)
}

/// Changes a level, unless it is off.
pub(crate) fn raise(tiers: &mut Patch, level: Param, by_db: f32) {
    if tiers[level] > level.spec().min {
        tiers.set(level, tiers[level] + by_db);
    }
}

pub(crate) fn cancel_fillers(tiers: &mut Patch) {
    for (antiformant, formant) in CANCELLED {
        tiers.set(antiformant, tiers[formant]);
    }
}
