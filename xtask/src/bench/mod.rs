//! Measures speed at 48 kHz, beside Praat in the same run.

mod everything;
mod plugin;
mod praat;

use std::hint::black_box;

use anyhow::{Context, Result};
use cpu_time::ThreadTime;
use klattice_core::instrument::{Event, Instrument, Note};
use klattice_core::params::{Param, Patch};
use klattice_core::player::{Model, Player, RenderOptions};
use klattice_core::presets;
use klattice_core::voices::SimdPath;

use crate::bundle::{self, cargo, succeed};

const RATE_HZ: f64 = 48_000.0;
const REPEATS: usize = 9;
/// Set for the optimised run, to the bundle that it is to measure.
const BUNDLE_VARIABLE: &str = "KLATTICE_BENCH_BUNDLE";

pub fn run() -> Result<()> {
    let Some(clap) = std::env::var_os(BUNDLE_VARIABLE) else {
        let clap = bundle::release()?.join(bundle::CLAP);
        return succeed(
            cargo()
                .args(["run", "--release", "--package", "xtask", "--", "bench"])
                .env(BUNDLE_VARIABLE, clap),
        );
    };
    let grid = everything::grid();
    let praat =
        praat::speed(&grid).inspect_err(|error| println!("No ratios to Praat: {error:#}")).ok();
    println!(
        "\n{:<58}{:>12}{:>12}",
        format!("One voice at 48 kHz, best of {REPEATS}"),
        "x real time",
        "x Praat"
    );
    let row = |name: &str, speed: f64| {
        println!(
            "{name:<58}{speed:>12.1}{:>12}",
            praat.map_or("-".to_owned(), |praat| format!("{:.1}", speed / praat))
        );
    };
    if let Some(speed) = praat {
        row("Praat, everything on", speed);
    }
    let options = RenderOptions::new(RATE_HZ, Model::Cascade);
    let seconds = least_seconds(|| {
        let mut player = Player::new(&grid, &options)?;
        while black_box(player.next_block()?).is_some() {}
        Ok(())
    })?;
    row("The same grid from a file", grid.duration_s() / seconds);

    let full_grid = full_grid()?;
    for path in SimdPath::available() {
        for voices in [16, 32, 1] {
            row(
                &format!("{}: Full Grid, each of {voices}", path.name()),
                live_speed(path, &full_grid, voices, false)?,
            );
        }
        row(
            &format!("{}: Full Grid, each of 16, every tier moving", path.name()),
            live_speed(path, &full_grid, 16, true)?,
        );
    }
    plugin::measure(clap.as_ref(), &full_grid, &row)
}

fn full_grid() -> Result<Patch> {
    let preset = presets::factory().into_iter().find(|preset| preset.name == "Full Grid");
    Ok(preset.context("there is no Full Grid preset")?.patch)
}

/// The keys of a cluster around Praat's 120 Hz and upward.
fn keys(voices: u8) -> impl Iterator<Item = u8> {
    (0..voices).map(|voice| 45 + voice)
}

fn least_seconds(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    (0..REPEATS).try_fold(f64::MAX, |least, _| {
        let start = ThreadTime::now();
        work()?;
        Ok(least.min(start.elapsed().as_secs_f64()))
    })
}

/// Times real time, for each voice.
fn live_speed(path: SimdPath, patch: &Patch, voices: u8, move_tiers: bool) -> Result<f64> {
    const BUFFERS: u16 = 375;
    let mut instrument = Instrument::on_path(RATE_HZ, path);
    instrument.set_patch(patch);
    keys(voices).for_each(|key| instrument.handle(Event::NoteOn(Note::key(key), 0.8)));
    let tiers = Param::all().filter(|param| move_tiers && param.spec().tier.is_some());
    let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
    let seconds = least_seconds(|| {
        for buffer in 0..BUFFERS {
            let swing = 1.0 + 0.15 * (f32::from(buffer) / 20.0).sin();
            tiers.clone().for_each(|tier| instrument.set(tier, patch[tier] * swing));
            instrument.render(&mut left, &mut right);
            black_box(&left);
        }
        Ok(())
    })?;
    Ok(f64::from(voices) * f64::from(BUFFERS) * 256.0 / RATE_HZ / seconds)
}
