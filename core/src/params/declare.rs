//! Short ways to write the rows of the parameter table.

use super::spec::{Group, Scale, Spec};
use crate::grid::{Aspect, Bank, TierId};

/// Levels move fast, so that recorded stop bursts stay sharp.
const LEVEL_SMOOTHING_MS: f32 = 5.0;
const SMOOTHING_MS: f32 = 20.0;

/// A parameter that runs from 0 to 1 until the methods below say otherwise.
pub(super) const fn knob(group: Group, default: f32, help: &'static str) -> Spec {
    Spec {
        id: "",
        name: "",
        group,
        unit: "",
        min: 0.0,
        max: 1.0,
        default,
        scale: Scale::Linear,
        smoothing_ms: SMOOTHING_MS,
        tier: None,
        help,
    }
}

pub(super) const fn switch(group: Group, default: bool, help: &'static str) -> Spec {
    knob(group, default as u8 as f32, help).stepped(Scale::Switch, 0, 1).smoothed(SMOOTHING_MS)
}

/// A choice whose default is the first name.
pub(super) const fn choice(
    group: Group,
    names: &'static [&'static str],
    help: &'static str,
) -> Spec {
    knob(group, 0.0, help).stepped(Scale::Choice(names), 0, names.len() as i32 - 1)
}

/// A time, which is read when it is needed and so is not smoothed.
pub(super) const fn time(
    group: Group,
    [min, middle, max]: [f32; 3],
    default: f32,
    help: &'static str,
) -> Spec {
    knob(group, default, help).range(min, max, "ms").centred(middle).smoothed(0.0)
}

/// The level of a source, in dB SPL.
pub(super) const fn level(group: Group, tier: TierId, default: f32, help: &'static str) -> Spec {
    let spec = knob(group, default, help).range(0.0, 120.0, "dB");
    spec.plays(tier).smoothed(LEVEL_SMOOTHING_MS)
}

/// A gain in a parallel bank, in dB.
pub(super) const fn gain(group: Group, tier: TierId, default: f32, help: &'static str) -> Spec {
    level(group, tier, default, help).range(-60.0, 60.0, "dB")
}

pub(super) const fn frequency(
    bank: Bank,
    number: usize,
    [min, middle, max]: [f32; 3],
    default: f32,
) -> Spec {
    let help = match (bank, number) {
        (Bank::Oral, 1) => "First resonance of the mouth: higher is a more open vowel.",
        (Bank::Oral, 2) => "Second resonance of the mouth: higher is a more front vowel.",
        (Bank::Oral, 3) => "Third resonance of the mouth: low gives an r colour.",
        (Bank::Oral, _) => "A high resonance of the mouth, which colours the voice.",
        (Bank::NasalAnti | Bank::TrachealAnti, _) => {
            "Centre of a dip. Equal to its formant, the two cancel."
        }
        (Bank::Tracheal, 2..) => "Centre of a spare resonance of the parallel model.",
        _ => "Centre of the resonance.",
    };
    let spec = knob(group_of(bank), default, help).range(min, max, "Hz");
    spec.centred(middle).plays(TierId::frequency(bank, number)).smoothed(smoothing_ms_of(bank))
}

pub(super) const fn bandwidth(bank: Bank, number: usize, default: f32) -> Spec {
    let help = "Width of the resonance or dip: narrow rings, wide is soft.";
    let spec = knob(group_of(bank), default, help).range(10.0, 8000.0, "Hz");
    spec.centred(300.0).plays(TierId::bandwidth(bank, number)).smoothed(smoothing_ms_of(bank))
}

pub(super) const fn amplitude(bank: Bank, number: usize, default: f32) -> Spec {
    let help = match bank {
        Bank::Frication => "Gain of the resonance. The minimum is off.",
        _ => "Gain of the resonance in the parallel model. The minimum is off.",
    };
    gain(group_of(bank), TierId::amplitude(bank, number), default, help)
}

pub(super) const fn delta(aspect: Aspect, number: usize) -> Spec {
    let help = "Added to the oral formant while the glottis is open.";
    let spec = knob(Group::Coupling, 0.0, help).range(-1000.0, 1000.0, "Hz");
    spec.plays(TierId::Formant(Bank::Delta, aspect, number))
}

/// One of the lanes that colour the voice of the Small set.
pub(super) const fn colour(help: &'static str) -> Spec {
    lane(0.0, help).range(-40.0, 40.0, "dB")
}

/// A parameter that only recorded lanes play. The tiers that are worked out from it glide.
pub(super) const fn lane(default: f32, help: &'static str) -> Spec {
    knob(Group::Lanes, default, help).smoothed(0.0)
}

/// The recorded value of a formant, on that formant's own scale.
pub(super) const fn anchor([min, middle, max]: [f32; 3]) -> Spec {
    let help = "The formant as Full recorded it. Where its own lane has been moved from here, the rest of the voice follows. The minimum is off.";
    lane(min, help).range(min, max, "Hz").centred(middle)
}

/// One thing that `Human` adds, against what a typical singer does.
pub(super) const fn human(help: &'static str) -> Spec {
    knob(Group::Human, 100.0, help).range(0.0, 400.0, "%").centred(100.0)
}

pub(super) const fn formant_shift(help: &'static str) -> Spec {
    knob(Group::Copy, 0.0, help).range(-24.0, 24.0, "st")
}

pub(super) const fn scale_note() -> Spec {
    switch(Group::Tune, true, "Whether the Custom scale has this note.").smoothed(0.0)
}

pub(super) const fn harmony_steps() -> Spec {
    let help = "Adds a voice this many steps of the scale away: in a major or minor scale 2 is a third above, and -5 a sixth below. 0 is off.";
    knob(Group::Harmony, 0.0, help).stepped(Scale::Count, -24, 24)
}

pub(super) const fn fader(default: f32, help: &'static str) -> Spec {
    knob(Group::Harmony, default, help).range(-60.0, 12.0, "dB").centred(-12.0)
}

pub(super) const fn harmony_level() -> Spec {
    fader(-4.0, "Level of this voice of the harmony. The minimum is off.")
}

pub(super) const fn harmony_pan(default: f32) -> Spec {
    knob(Group::Harmony, default, "From left to right.").range(-100.0, 100.0, "%")
}

pub(super) const fn harmony_tract_size() -> Spec {
    let help =
        "Length of this voice's vocal tract against the singer's: 85 % turns a man into a woman.";
    knob(Group::Harmony, 100.0, help).range(50.0, 200.0, "%").centred(100.0)
}

/// Across its range, one half of a pair changes the gain by 75 dB, and needs longer not to click.
const fn smoothing_ms_of(bank: Bank) -> f32 {
    if matches!(bank, Bank::Oral | Bank::Frication) { SMOOTHING_MS } else { 2.5 * SMOOTHING_MS }
}

const fn group_of(bank: Bank) -> Group {
    match bank {
        Bank::Oral => Group::VocalTract,
        Bank::Nasal | Bank::NasalAnti => Group::Nasal,
        Bank::Tracheal | Bank::TrachealAnti | Bank::Delta => Group::Coupling,
        Bank::Frication => Group::Frication,
    }
}

impl Spec {
    pub(super) const fn named(self, id: &'static str, name: &'static str) -> Self {
        Self { id, name, ..self }
    }

    pub(super) const fn range(self, min: f32, max: f32, unit: &'static str) -> Self {
        Self { min, max, unit, ..self }
    }

    pub(super) const fn centred(self, middle: f32) -> Self {
        Self { scale: Scale::Centred(middle), ..self }
    }

    pub(super) const fn stepped(self, scale: Scale, min: i32, max: i32) -> Self {
        Self { scale, min: min as f32, max: max as f32, ..self.smoothed(0.0) }
    }

    pub(super) const fn smoothed(self, smoothing_ms: f32) -> Self {
        Self { smoothing_ms, ..self }
    }

    pub(super) const fn starting_at(self, default: f32) -> Self {
        Self { default, ..self }
    }

    pub(super) const fn plays(self, tier: TierId) -> Self {
        Self { tier: Some(tier), ..self }
    }
}
