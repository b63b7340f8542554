//! The order of a file's parts, with the labels of the long text form.

use crate::grid::Aspect::{Amplitude, Bandwidth, Frequency};
use crate::grid::Bank::{Delta, Frication, Nasal, NasalAnti, Oral, Tracheal, TrachealAnti};
use crate::grid::{Aspect, Bank, TierId};

/// One part of a file.
pub(super) enum Part {
    /// A flag, a span and further parts.
    Group(&'static str, &'static [Part]),
    /// A flag, a span and points.
    Single(&'static str, TierId),
    /// A count, then a span and points for each formant.
    List(&'static str, Bank, Aspect),
}

use Part::{Group, List, Single};

const fn lists(bank: Bank) -> [Part; 2] {
    [List("formants", bank, Frequency), List("bandwidths", bank, Bandwidth)]
}

/// What follows the header and the grid's own span.
pub(super) const FILE: &[Part] = &[
    Group(
        "phonation",
        &[
            Single("pitch", TierId::Pitch),
            Single("flutter", TierId::Flutter),
            Single("voicingAmplitude", TierId::VoicingAmplitude),
            Single("doublePulsing", TierId::DoublePulsing),
            Single("openPhase", TierId::OpenPhase),
            Single("collisionPhase", TierId::CollisionPhase),
            Single("power1", TierId::Power1),
            Single("power2", TierId::Power2),
            Single("spectralTilt", TierId::SpectralTilt),
            Single("aspirationAmplitude", TierId::AspirationAmplitude),
            Single("breathinessAmplitude", TierId::BreathinessAmplitude),
        ],
    ),
    Group(
        "vocalTract",
        &[
            Group("oral_formants", &lists(Oral)),
            Group("nasal_formants", &lists(Nasal)),
            Group("nasal_antiformants", &lists(NasalAnti)),
            List("oral_formants_amplitudes", Oral, Amplitude),
            List("nasal_formants_amplitudes", Nasal, Amplitude),
        ],
    ),
    Group(
        "coupling",
        &[
            Group("tracheal_formants", &lists(Tracheal)),
            Group("tracheal_antiformants", &lists(TrachealAnti)),
            List("tracheal_formants_amplitudes", Tracheal, Amplitude),
            Group("delta_formants", &lists(Delta)),
        ],
    ),
    Group(
        "frication",
        &[
            Single("fricationAmplitude", TierId::FricationAmplitude),
            Group("frication_formants", &lists(Frication)),
            List("frication_formants_amplitudes", Frication, Amplitude),
            Single("bypass", TierId::FricationBypass),
        ],
    ),
    Single("gain", TierId::Gain),
];
