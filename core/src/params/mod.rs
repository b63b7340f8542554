//! The tiers and controls of the live instrument, declared once.
//!
//! Host parameters, editor controls, presets and the parameter reference all come from this table.

mod choices;
mod declare;
mod formant;
mod scales;
mod spec;
mod table;
pub mod vowels;

use std::ops::Index;

pub(crate) use choices::LFO_LENGTHS;
pub use choices::{ClipMode, ClipModel, ClipPitch, InputChannel, LaneSet, PitchSource, VoiceMode};
pub use formant::FormantParams;
pub use scales::{CUSTOM_SCALE, KEY_NAMES, SCALES};
pub use spec::{Group, Scale, Spec};
pub use table::Param;

use crate::grid::{Bank, TierId};

/// The switches of a custom scale, from C.
#[rustfmt::skip]
pub const TUNE_NOTES: [Param; 12] = {
    use Param::*;
    [TuneC, TuneCSharp, TuneD, TuneDSharp, TuneE, TuneF, TuneFSharp, TuneG, TuneGSharp, TuneA, TuneASharp, TuneB]
};

/// The parameters of one voice of the harmony.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "each parameter has its own help")]
pub struct HarmonyParams {
    pub steps: Param,
    pub level: Param,
    pub pan: Param,
    pub tract_size: Param,
}

/// Those of each voice.
#[rustfmt::skip]
pub const HARMONIES: [HarmonyParams; 3] = {
    use Param::*;
    [
        HarmonyParams { steps: Harmony1, level: Harmony1Level, pan: Harmony1Pan, tract_size: Harmony1TractSize },
        HarmonyParams { steps: Harmony2, level: Harmony2Level, pan: Harmony2Pan, tract_size: Harmony2TractSize },
        HarmonyParams { steps: Harmony3, level: Harmony3Level, pan: Harmony3Pan, tract_size: Harmony3TractSize },
    ]
};

macro_rules! chosen_by_params {
    ($($name:ident)*) => {$(
        impl $name {
            /// The option that a patch has chosen.
            pub fn of(patch: &Patch) -> Self {
                Self::ALL[patch.choice(Param::$name).min(Self::ALL.len() - 1)]
            }
        }
    )*};
}

chosen_by_params!(ClipMode ClipModel ClipPitch InputChannel LaneSet PitchSource VoiceMode);

impl Param {
    /// How many parameters there are.
    pub const COUNT: usize = Self::ALL.len();

    /// Its ID, name, unit, range, default and smoothing.
    pub const fn spec(self) -> &'static Spec {
        &table::SPECS[self as usize]
    }

    /// Every parameter, in the order that hosts list them.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied()
    }

    /// The parameter with this ID or name, in any letter case.
    pub fn find(id_or_name: &str) -> Option<Self> {
        Self::all().find(|param| {
            let Spec { id, name, .. } = param.spec();
            id.eq_ignore_ascii_case(id_or_name) || name.eq_ignore_ascii_case(id_or_name)
        })
    }

    /// Whether choosing a preset sets it. Bypass, the room, the kind of keyboard, the recording
    /// controls, the lyrics and what only lanes play are not part of a sound.
    pub fn is_in_presets(self) -> bool {
        !matches!(self, Self::Bypass | Self::MpeTimbreCentred)
            && !matches!(
                self.spec().group,
                Group::Recording | Group::Lanes | Group::Input | Group::Lyrics
            )
    }

    /// Whether it is of a formant that the cascade leaves out: tracheal formants 2 to 4, which have
    /// no antiformants to cancel them there.
    pub fn is_parallel_only(self) -> bool {
        matches!(self.spec().tier, Some(TierId::Formant(Bank::Tracheal, _, 2..)))
    }

    /// Whether it is a tier of the glottal or the frication source, apart from the pitch.
    pub(crate) fn is_of_source(self) -> bool {
        let spec = self.spec();
        matches!(spec.group, Group::Phonation | Group::Frication)
            && !spec.is_stepped()
            && !matches!(spec.tier, Some(TierId::Pitch | TierId::Formant(..)))
    }

    /// Whether it is a fader: no tier, in dB, and off at its minimum.
    pub(crate) fn is_fader(self) -> bool {
        self == Self::OutputGain || self.spec().group == Group::Harmony && self.spec().unit == "dB"
    }

    /// The switches that silence a source.
    pub(crate) fn switches(self) -> &'static [Self] {
        match self {
            Self::VoicingAmplitude => &[Self::VoicingOn],
            Self::BreathinessAmplitude => &[Self::BreathinessOn, Self::VoicingOn],
            Self::AspirationAmplitude => &[Self::AspirationOn],
            Self::FricationAmplitude => &[Self::FricationOn],
            _ => &[],
        }
    }

    /// The parameter that plays a grid tier, if the live instrument has one.
    pub fn for_tier(tier: TierId) -> Option<Self> {
        Self::all().find(|param| param.spec().tier == Some(tier))
    }
}

/// A value for every parameter, always within its range.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch([f32; Param::COUNT]);

impl Default for Patch {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Param::ALL[index].spec().default))
    }
}

impl Patch {
    /// Sets a parameter to the nearest value that it allows.
    pub fn set(&mut self, param: Param, value: f32) {
        self.0[param as usize] = param.spec().constrain(value);
    }

    /// This patch with some values changed.
    pub fn with(mut self, changes: impl IntoIterator<Item = (Param, f32)>) -> Self {
        for (param, value) in changes {
            self.set(param, value);
        }
        self
    }

    /// Whether a switch is on.
    pub fn is_on(&self, switch: Param) -> bool {
        self[switch] >= 0.5
    }

    /// The value of a choice or a count.
    pub fn choice(&self, param: Param) -> usize {
        self[param] as u32 as usize
    }

    /// Whether any voice of the harmony is on.
    pub fn has_harmony(&self) -> bool {
        HARMONIES.iter().any(|voice| self[voice.steps] != 0.0)
    }

    /// The factor on the higher formants of its notes.
    pub(crate) fn air(&self) -> f32 {
        let is_speech = self.is_on(Param::Copy) || self.is_on(Param::Drone);
        let sounds = !self.is_on(Param::Model) && (!is_speech || self.is_on(Param::HumanCopies));
        f32::from(sounds) * self[Param::Human] * self[Param::HumanAir] / 100.0
    }

    /// The factor that Tract Size puts on the frequencies of the oral formants.
    #[doc(hidden)]
    pub fn tract_scale(&self) -> f32 {
        100.0 / self[Param::TractSize]
    }
}

impl Index<Param> for Patch {
    type Output = f32;

    fn index(&self, param: Param) -> &f32 {
        &self.0[param as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_sound() {
        for param in Param::all() {
            let spec = param.spec();
            assert_eq!(Param::find(spec.id), Some(param));
            assert_eq!(Param::find(spec.name), Some(param));
            assert_eq!(spec.constrain(spec.default), spec.default, "{}", spec.id);
            assert!(spec.tier.is_none_or(|tier| tier.to_string() == spec.id));
        }
    }

    #[test]
    fn text_and_travel_come_back_unchanged() {
        for spec in Param::all().map(Param::spec) {
            for step in 0..=40 {
                let value = spec.denormalize(step as f32 / 40.0);
                let text = spec.format(value);
                let typed = spec.denormalize(spec.normalize(spec.parse(&text).unwrap()));
                assert_eq!(spec.format(typed), text, "{}", spec.id);
            }
        }
    }

    #[test]
    fn a_frequency_can_be_typed_as_a_note() {
        let pitch = Param::Pitch.spec();
        for (text, hz) in
            [("A3", 220.0), ("c4", 261.6), ("F#2", 92.5), ("Bb3", 233.1), ("b3", 246.9)]
        {
            assert!((pitch.parse(text).unwrap() - hz).abs() < 0.1, "{text}");
        }
        for text in ["A", "H3", "A33", "A##3", "é3"] {
            assert_eq!(pitch.parse(text), None, "{text}");
        }
        assert_eq!(Param::OutputGain.spec().parse("A3"), None);
    }

    #[test]
    fn typed_values_may_carry_units() {
        let f2 = Param::F2.spec();
        for text in ["1200", "1200 Hz", " 1200hz ", "1.2 kHz", "1,2k"] {
            assert_eq!(f2.parse(text), Some(1200.0), "{text}");
        }
        for text in ["", "Hz", "12 dB", "1,200", "nan", "1e99"] {
            assert_eq!(f2.parse(text), None, "{text}");
        }
    }
}
