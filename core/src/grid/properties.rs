//! What each tier means, and what it can take: the one table that the rest of the crate asks.

use std::ops::RangeInclusive;

use super::{Aspect, Bank, TierId};

/// The open phase where its tier is empty.
pub(crate) const USUAL_OPEN_PHASE: f64 = 0.7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    /// The level of a source, in dB SPL.
    Level,
    /// A gain in a parallel bank, in dB.
    Gain,
    /// Anything that the DSP takes as it is.
    Plain,
}

/// The side of a voice that a tier belongs to. Each has a Follow switch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Facet {
    Pitch,
    Formants,
    Amplitudes,
    Noise,
}

/// An error that is allowed.
#[derive(Clone, Copy)]
pub(crate) enum Tolerance {
    /// In the tier's unit.
    Absolute(f64),
    /// As a part of its value.
    Relative(f64),
}

pub(crate) struct Properties {
    pub unit: Unit,
    pub facet: Facet,
    /// What an empty tier stands for, where that is a number.
    pub neutral: Option<f64>,
    /// What a grid may hold if it is to be rendered, and that in words.
    pub valid: (RangeInclusive<f64>, &'static str),
    /// What a live voice can take.
    pub playable: RangeInclusive<f32>,
    /// How far the tier strays when a grid is thinned: well under what is heard in a held vowel.
    pub grid_tolerance: Tolerance,
    /// The change that is just heard in running speech, by which lanes are thinned: a part of the
    /// value, and the least in the tier's unit. Both tolerances are chosen, not derived.
    pub audible: (f32, f32),
}

impl Properties {
    /// The change from `value` that is just heard.
    pub fn audible_step(&self, value: f32) -> f32 {
        (self.audible.0 * value.abs()).max(self.audible.1)
    }
}

const ANY: RangeInclusive<f32> = f32::MIN..=f32::MAX;
const LEVEL: Properties = Properties {
    unit: Unit::Level,
    facet: Facet::Noise,
    neutral: None,
    valid: (f64::MIN..=f64::MAX, "a finite number"),
    playable: -140.0..=160.0,
    grid_tolerance: Tolerance::Absolute(0.5),
    audible: (0.0, 1.3),
};
const GAIN: Properties = Properties { unit: Unit::Gain, facet: Facet::Amplitudes, ..LEVEL };
const PLAIN: Properties =
    Properties { unit: Unit::Plain, neutral: Some(0.0), playable: ANY, ..GAIN };
const IRREGULARITY: Properties = Properties {
    facet: Facet::Pitch,
    valid: (-2.0..=2.0, "from -2 to 2"),
    playable: 0.0..=1.0,
    grid_tolerance: Tolerance::Absolute(0.02),
    audible: (0.0, 0.02),
    ..PLAIN
};
const PHASE: Properties = Properties { valid: (0.0..=2.0, "from 0 to 2"), ..PLAIN };
const POWER: Properties = Properties {
    valid: (0.01..=1000.0, "from 0.01 to 1000"),
    playable: 1.0..=50.0,
    grid_tolerance: Tolerance::Absolute(0.002),
    ..PLAIN
};
const FREQUENCY: Properties = Properties {
    facet: Facet::Formants,
    neutral: None,
    playable: 1.0..=1e6,
    grid_tolerance: Tolerance::Relative(0.008),
    audible: (0.02, 8.0),
    ..PLAIN
};
const BANDWIDTH: Properties =
    Properties { grid_tolerance: Tolerance::Relative(0.06), audible: (0.18, 8.0), ..FREQUENCY };

impl TierId {
    // Inlined, it shrinks to the one property that is read.
    #[inline(always)]
    pub(crate) const fn properties(self) -> Properties {
        match self {
            Self::Pitch => Properties {
                facet: Facet::Pitch,
                valid: (0.0..=100_000.0, "from 0 to 100000 Hz"),
                grid_tolerance: Tolerance::Relative(0.002),
                audible: (0.006, 0.0),
                ..FREQUENCY
            },
            Self::Flutter | Self::DoublePulsing => IRREGULARITY,
            Self::VoicingAmplitude => {
                Properties { facet: Facet::Amplitudes, audible: (0.0, 0.5), ..LEVEL }
            }
            Self::OpenPhase => Properties {
                neutral: Some(USUAL_OPEN_PHASE),
                grid_tolerance: Tolerance::Absolute(0.02),
                audible: (0.0, 0.019),
                ..PHASE
            },
            Self::CollisionPhase => Properties {
                playable: f32::MIN..=0.5,
                grid_tolerance: Tolerance::Absolute(0.002),
                audible: (0.0, 0.01),
                ..PHASE
            },
            Self::Power1 => Properties { neutral: Some(3.0), audible: (0.0, 0.28), ..POWER },
            Self::Power2 => Properties { neutral: Some(4.0), audible: (0.0, 0.298), ..POWER },
            Self::SpectralTilt => Properties { playable: f32::MIN..=100.0, ..PLAIN },
            Self::AspirationAmplitude | Self::BreathinessAmplitude | Self::FricationAmplitude => {
                LEVEL
            }
            Self::FricationBypass => Properties { facet: Facet::Noise, ..GAIN },
            Self::Gain => Properties { neutral: None, ..PLAIN },
            Self::Formant(bank, aspect, number) => of_formant(bank, aspect, number),
        }
    }
}

#[inline(always)]
const fn of_formant(bank: Bank, aspect: Aspect, number: usize) -> Properties {
    let usual = match aspect {
        Aspect::Frequency => FREQUENCY,
        Aspect::Bandwidth => BANDWIDTH,
        Aspect::Amplitude => GAIN,
    };
    match (bank, aspect, number) {
        (Bank::Oral, Aspect::Frequency, ..=3) => Properties { audible: (0.012, 8.0), ..usual },
        (Bank::Oral, Aspect::Amplitude, ..=3) => Properties { audible: (0.0, 1.0), ..usual },
        // In the parallel model of a copy, antiformants are not heard at all.
        (Bank::NasalAnti | Bank::TrachealAnti, ..) => Properties { audible: (0.5, 0.0), ..usual },
        (Bank::Frication, Aspect::Frequency, _) => {
            Properties { facet: Facet::Noise, audible: (0.06, 0.0), ..usual }
        }
        (Bank::Frication, ..) => Properties { facet: Facet::Noise, ..usual },
        (Bank::Delta, ..) => Properties {
            neutral: Some(0.0),
            valid: (-1e6..=1e6, "within 1000000 Hz of 0"),
            playable: ANY,
            grid_tolerance: Tolerance::Absolute(2.0),
            ..usual
        },
        _ => usual,
    }
}
