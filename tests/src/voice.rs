//! Voices to play: the factory presets, and a synthetic speaker for when there is no recording to copy.

use anyhow::{Context, Result};
use klattice_core::grid::{Bank, Grid, Tier, TierId};
use klattice_core::params::Patch;
use klattice_core::player::{Model, RenderOptions, render};
use klattice_core::presets;

/// Time in seconds, voicing and frication in dB SPL, F1 to F3, and the centre of the hiss in Hz.
type Target = (f64, [f64; 6]);

/// "Sure, we are all easy", roughly.
const PHRASE: [Target; 21] = [
    (0.15, [0., 0., 320., 1750., 2400., 2900.]),
    (0.18, [0., 66., 320., 1750., 2400., 2900.]),
    (0.30, [0., 68., 320., 1750., 2400., 2800.]),
    (0.33, [86., 30., 380., 1500., 2200., 2700.]),
    (0.42, [90., 0., 450., 1150., 2000., 2700.]),
    (0.58, [86., 0., 470., 1300., 1650., 2700.]),
    (0.66, [0., 0., 470., 1300., 1650., 2700.]),
    (0.82, [0., 0., 300., 650., 2200., 2700.]),
    (0.86, [85., 0., 300., 650., 2200., 2700.]),
    (0.98, [90., 0., 300., 2150., 2800., 2700.]),
    (1.06, [89., 0., 320., 2200., 2850., 2700.]),
    (1.18, [89., 0., 730., 1200., 2450., 2700.]),
    (1.30, [87., 0., 520., 1250., 1700., 2700.]),
    (1.42, [89., 0., 620., 900., 2550., 2700.]),
    (1.58, [86., 0., 400., 850., 2750., 2700.]),
    (1.70, [91., 0., 290., 2250., 2950., 5600.]),
    (1.84, [89., 20., 290., 2250., 2950., 5600.]),
    (1.88, [78., 62., 240., 1600., 2600., 5600.]),
    (1.95, [78., 62., 240., 1600., 2600., 5600.]),
    (1.99, [86., 20., 310., 2100., 2800., 5600.]),
    (2.22, [80., 0., 310., 2200., 2850., 5600.]),
];
const PITCH_HZ: [(f64, f64); 7] =
    [(0.3, 150.), (0.6, 105.), (0.86, 118.), (1.3, 112.), (1.45, 135.), (1.75, 150.), (2.25, 92.)];

/// The patch of a factory preset.
pub fn preset(name: &str) -> Result<Patch> {
    let preset = presets::factory().into_iter().find(|preset| preset.name == name);
    Ok(preset.with_context(|| format!("there is no preset {name}"))?.patch)
}

/// 2.6 s of speech with silence at both ends, peaking at half of full scale.
pub fn spoken_phrase(rate_hz: f64) -> Result<Vec<f32>> {
    let column = |index: usize| -> Tier {
        PHRASE.iter().map(|(time_s, values)| (*time_s, values[index])).collect()
    };
    let mut grid = Grid::new(0.0, 2.6)
        .with(TierId::Pitch, Tier::from_iter(PITCH_HZ))
        .with(TierId::Flutter, Tier::constant(0.2))
        .with(TierId::VoicingAmplitude, column(0))
        .with(TierId::FricationAmplitude, column(1))
        .with(TierId::frequency(Bank::Frication, 2), column(5))
        .with(TierId::bandwidth(Bank::Frication, 2), Tier::constant(900.0))
        .with(TierId::amplitude(Bank::Frication, 2), Tier::constant(6.0));
    grid.tier_mut(TierId::VoicingAmplitude).insert(2.32, 0.0);
    for number in 1..=7 {
        let fixed = || Tier::constant(900.0 * number as f64 - 100.0);
        *grid.tier_mut(TierId::frequency(Bank::Oral, number)) =
            if number <= 3 { column(number + 1) } else { fixed() };
        *grid.tier_mut(TierId::bandwidth(Bank::Oral, number)) =
            Tier::constant(40.0 + 35.0 * number as f64);
    }
    let sound = render(&grid, &RenderOptions::new(rate_hz, Model::Cascade))?;
    let peak = sound.iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
    Ok(sound.iter().map(|sample| (0.5 * sample / peak) as f32).collect())
}
