//! Measures the core by itself: files, and live voices.

use std::hint::black_box;

use anyhow::Result;
use cpu_time::ThreadTime;
use klattice_core::engine::Engine;
use klattice_core::grid::{Bank, Grid, TierId};
use klattice_core::instrument::{Event, Instrument, Note};
use klattice_core::lyrics::Lyrics;
use klattice_core::params::{Param, Patch};
use klattice_core::player::{Model, Player, RenderOptions};
use klattice_tests::{preset, spoken_phrase};

use super::{Column, RATE_HZ, REPEATS, best_in_turns, everything, keys};

pub fn measure(column: &Column, grid: &Grid, full_grid: &Patch) -> Result<()> {
    column.speed("The same grid from a file", || file_speed(grid))?;
    let long = everything::grid(100);
    column.speed("The same, ten times as long", || file_speed(&long))?;
    let seconds_with = |extra| file_speed(&with_more_formants(grid, extra)).map(f64::recip);
    let [plain, some, many] = [seconds_with(0)?, seconds_with(24)?, seconds_with(96)?];
    let growth = (many - plain) / (some - plain);
    column.figure("The cost of 96 more formants, against that of 24", format!("{growth:.1} times"));
    for voices in [16, 32, 1] {
        column.speed(&format!("Full Grid, each of {voices}"), || {
            live_speed(full_grid, voices, false)
        })?;
    }
    column.speed("Full Grid, each of 16, every tier moving", || live_speed(full_grid, 16, true))?;
    let [held, choir] = best_in_turns(|| live_speed(full_grid, 16, false), choir_speed)?;
    column.figure(
        "16 voices of Aah Choir with words, against 16 of Full Grid",
        format!("{:.2} times", held / choir),
    );
    let (voice, plain) = (spoken_phrase(RATE_HZ)?, preset("Copy")?);
    let stack = preset("Stack")?;
    let [alone, stacked] =
        best_in_turns(|| copy_speed(&plain, &voice), || copy_speed(&stack, &voice))?;
    column.figure(
        "The copy with tuning and three harmonies, against it alone",
        format!("{:.2} times", alone / stacked),
    );
    Ok(())
}

/// Times real time.
fn copy_speed(patch: &Patch, voice: &[f32]) -> Result<f64> {
    let mut engine = Engine::new(RATE_HZ);
    engine.set_patch(patch);
    let seconds = least_seconds(|| {
        let (mut left, mut right) = (voice.to_vec(), voice.to_vec());
        engine.process(black_box(&mut left), &mut right);
        Ok(())
    })?;
    Ok(voice.len() as f64 / RATE_HZ / seconds)
}

fn with_more_formants(grid: &Grid, extra: usize) -> Grid {
    let mut more = grid.clone();
    for number in 7..7 + extra {
        for id in [TierId::frequency, TierId::bandwidth, TierId::amplitude] {
            *more.tier_mut(id(Bank::Frication, number)) = grid.tier(id(Bank::Frication, 6)).clone();
        }
    }
    more
}

fn file_speed(grid: &Grid) -> Result<f64> {
    let options = RenderOptions::new(RATE_HZ, Model::Cascade);
    let seconds = least_seconds(|| {
        let mut player = Player::new(grid, &options)?;
        while black_box(player.next_block()?).is_some() {}
        Ok(())
    })?;
    Ok(grid.duration_s() / seconds)
}

fn least_seconds(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    (0..REPEATS).try_fold(f64::MAX, |least, _| {
        let start = ThreadTime::now();
        work()?;
        Ok(least.min(start.elapsed().as_secs_f64()))
    })
}

/// Times real time, for each voice.
fn live_speed(patch: &Patch, voices: u8, move_tiers: bool) -> Result<f64> {
    const BUFFERS: u16 = 375;
    let mut instrument = Instrument::new(RATE_HZ);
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

/// The same for chords of four notes, with a new syllable every 0.4 s.
fn choir_speed() -> Result<f64> {
    const SYLLABLES: u8 = 10;
    let mut instrument = Instrument::new(RATE_HZ);
    instrument.set_patch(&preset("Aah Choir")?.with([(Param::LyricsLead, 1.0)]));
    instrument.swap_lyrics(&mut Some(Lyrics::new("the sailor sings a song about his home").into()));
    let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
    let mut sing = || {
        for _ in 0..SYLLABLES {
            keys(4).for_each(|key| instrument.handle(Event::NoteOff(Note::key(key))));
            keys(4).for_each(|key| instrument.handle(Event::NoteOn(Note::key(key), 0.8)));
            (0..75).for_each(|_| instrument.render(black_box(&mut left), &mut right));
        }
        Ok(())
    };
    // The first round starts with the silence of the lead.
    sing()?;
    Ok(16.0 * 0.4 * f64::from(SYLLABLES) / least_seconds(sing)?)
}
