//! Names for the tiers of a grid.

use std::fmt;

use super::MAX_FORMANTS;

/// A set of formants with one job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bank {
    /// Resonances of the mouth: F1, F2 and so on.
    Oral,
    /// Resonances of the nose.
    Nasal,
    /// Antiresonances of the nose.
    NasalAnti,
    /// Resonances of the windpipe.
    Tracheal,
    /// Antiresonances of the windpipe.
    TrachealAnti,
    /// Changes to the oral formants while the glottis is open.
    Delta,
    /// Resonances that shape frication. As in Praat, number 1 never sounds.
    Frication,
}

impl Bank {
    /// Every bank.
    pub const ALL: [Self; 7] = [
        Self::Oral,
        Self::Nasal,
        Self::NasalAnti,
        Self::Tracheal,
        Self::TrachealAnti,
        Self::Delta,
        Self::Frication,
    ];

    /// The tiers that each formant of this bank has.
    pub fn aspects(self) -> &'static [Aspect] {
        match self {
            Self::NasalAnti | Self::TrachealAnti | Self::Delta => &Aspect::ALL[..2],
            _ => &Aspect::ALL,
        }
    }

    fn prefix(self) -> &'static str {
        match self {
            Self::Oral => "",
            Self::Nasal => "nasal_",
            Self::NasalAnti => "nasal_anti_",
            Self::Tracheal => "tracheal_",
            Self::TrachealAnti => "tracheal_anti_",
            Self::Delta => "delta_",
            Self::Frication => "frication_",
        }
    }
}

/// One of the tiers of a formant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Aspect {
    /// Centre frequency, in Hz.
    Frequency,
    /// Bandwidth, in Hz.
    Bandwidth,
    /// Gain in a parallel bank, in dB.
    Amplitude,
}

impl Aspect {
    /// Every aspect.
    pub const ALL: [Self; 3] = [Self::Frequency, Self::Bandwidth, Self::Amplitude];

    fn letter(self) -> char {
        match self {
            Self::Frequency => 'f',
            Self::Bandwidth => 'b',
            Self::Amplitude => 'a',
        }
    }
}

/// Which tier of a grid. Its `Display` form is the parameter ID and the table column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum TierId {
    /// Fundamental frequency, in Hz.
    Pitch,
    /// Slow wander of the pitch, 0 to 1.
    Flutter,
    /// Level of the glottal pulses, in dB SPL.
    VoicingAmplitude,
    /// Delay and weakening of every other pulse, 0 to 1.
    DoublePulsing,
    /// The part of the period that the glottis is open, 0 to 1.
    OpenPhase,
    /// Time constant of the closure, as a part of the open phase.
    CollisionPhase,
    /// The lower power of the flow shape `u^power1 - u^power2`.
    Power1,
    /// The higher power of the flow shape.
    Power2,
    /// Extra loss at 3 kHz, in dB.
    SpectralTilt,
    /// Level of steady glottal noise, in dB SPL.
    AspirationAmplitude,
    /// Level of noise in the open phase, in dB SPL.
    BreathinessAmplitude,
    /// Level of frication noise, in dB SPL.
    FricationAmplitude,
    /// Gain of the frication that skips its formants, in dB.
    FricationBypass,
    /// The last tier of Praat's files. It has no effect on the sound.
    Gain,
    /// A tier of the formant with this number. Numbers start at 1.
    Formant(Bank, Aspect, usize),
}

/// The tiers that a grid has once, the phonation tiers first and in file order.
const SINGLES: [(TierId, &str); 14] = [
    (TierId::Pitch, "pitch"),
    (TierId::Flutter, "flutter"),
    (TierId::VoicingAmplitude, "voicing_amplitude"),
    (TierId::DoublePulsing, "double_pulsing"),
    (TierId::OpenPhase, "open_phase"),
    (TierId::CollisionPhase, "collision_phase"),
    (TierId::Power1, "power1"),
    (TierId::Power2, "power2"),
    (TierId::SpectralTilt, "spectral_tilt"),
    (TierId::AspirationAmplitude, "aspiration_amplitude"),
    (TierId::BreathinessAmplitude, "breathiness_amplitude"),
    (TierId::FricationAmplitude, "frication_amplitude"),
    (TierId::FricationBypass, "frication_bypass"),
    (TierId::Gain, "gain"),
];

impl TierId {
    /// The eleven phonation tiers, in the order of Praat's files.
    pub fn phonation() -> impl Iterator<Item = Self> {
        SINGLES[..11].iter().map(|single| single.0)
    }

    /// The frequency tier of formant `number`.
    pub const fn frequency(bank: Bank, number: usize) -> Self {
        Self::Formant(bank, Aspect::Frequency, number)
    }

    /// The bandwidth tier of formant `number`.
    pub const fn bandwidth(bank: Bank, number: usize) -> Self {
        Self::Formant(bank, Aspect::Bandwidth, number)
    }

    /// The amplitude tier of formant `number`.
    pub const fn amplitude(bank: Bank, number: usize) -> Self {
        Self::Formant(bank, Aspect::Amplitude, number)
    }

    /// The tier with this `Display` form, such as `open_phase`, `f2` or `nasal_anti_b1`.
    pub fn parse(name: &str) -> Option<Self> {
        if let Some(single) = SINGLES.iter().find(|single| single.1 == name) {
            return Some(single.0);
        }
        Bank::ALL.into_iter().find_map(|bank| {
            let rest = name.strip_prefix(bank.prefix())?;
            bank.aspects().iter().find_map(|&aspect| {
                let number = rest.strip_prefix(aspect.letter())?.parse().ok()?;
                (1..=MAX_FORMANTS).contains(&number).then_some(Self::Formant(bank, aspect, number))
            })
        })
    }
}

impl fmt::Display for TierId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Formant(bank, aspect, number) = self {
            return write!(out, "{}{}{number}", bank.prefix(), aspect.letter());
        }
        let single = SINGLES.iter().find(|single| single.0 == *self);
        out.write_str(single.map_or("", |single| single.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_parse_back() {
        let formants = Bank::ALL.into_iter().flat_map(|bank| {
            let aspects = bank.aspects().iter();
            aspects.map(move |&aspect| TierId::Formant(bank, aspect, 12))
        });
        for id in SINGLES.iter().map(|single| single.0).chain(formants) {
            assert_eq!(TierId::parse(&id.to_string()), Some(id));
        }
        for name in ["f0", "delta_a1", "f99999", "nasal_", ""] {
            assert_eq!(TierId::parse(name), None, "{name}");
        }
    }
}
