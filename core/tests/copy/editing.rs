//! Edits of a copy's vowel and voice quality: live, offline, in a grid and in a clip.

use std::borrow::Cow;

use klattice_core::copy::{self, Method};
use klattice_core::formats::{import, klattgrid, table};
use klattice_core::grid::{Bank, Grid, Tier, TierId};
use klattice_core::instrument::{Clip, Instrument, Transport};
use klattice_core::params::Param::{self, *};
use klattice_core::params::{ClipMode, Patch};
use klattice_core::player::{self, Model, RenderOptions};

use crate::signals::*;
use crate::{RATE, assert_near, copy};

const SHIFTS: [Param; 3] = [CopyF1Shift, CopyF2Shift, CopyF3Shift];

fn steady(samples: &[f32]) -> &[f32] {
    during(samples, 0.15, 0.38)
}

/// The RMS difference between two sounds' half-octave bands up to 3.4 kHz, whatever their levels.
fn distance_db(sound: &[f32], other: &[f32]) -> f32 {
    let gaps: Vec<f32> = (0..8)
        .map(|band| 210.0 * (band as f32 / 2.0).exp2())
        .map(|hz| band_db(steady(sound), hz, 1.414 * hz) - band_db(steady(other), hz, 1.414 * hz))
        .collect();
    let mean = gaps.iter().sum::<f32>() / 8.0;
    (gaps.iter().map(|gap| (gap - mean).powi(2)).sum::<f32>() / 8.0).sqrt()
}

#[track_caller]
fn assert_is_vowel(sound: &[f32], formants_hz: [f64; 5], route: &str) {
    let distance_db = distance_db(sound, &vowel(120.0, formants_hz, 0.4));
    assert!(distance_db < 5.0, "{route}: {distance_db} dB from the vowel");
    assert_near(level_db(steady(sound)), LEVEL_DB, 1.0, route);
}

/// The copy of a vowel, with F1 to F3 scaled to those of another.
fn edited_grid(from: [f64; 5], to: [f64; 5]) -> Grid {
    (0..3).fold(copy::to_grid(&vowel(120.0, from, 0.4), RATE).unwrap(), |grid, index| {
        let (id, ratio) = (TierId::frequency(Bank::Oral, index + 1), to[index] / from[index]);
        let tier = grid.tier(id).points().iter().map(|it| (it.time_s, ratio * it.value)).collect();
        grid.with(id, tier)
    })
}

fn as_praat_renders(grid: &Grid) -> Vec<f32> {
    let pascals = player::render(grid, &RenderOptions::new(44_100.0, Model::Parallel)).unwrap();
    let nearest = |index: usize| pascals[index * 44_100 / RATE as usize] as f32 / 10.0;
    (0..count(0.39)).map(nearest).collect()
}

#[test]
fn the_shifts_turn_one_vowel_into_another() {
    for (from, to) in [(EE, AH), (AH, EE)] {
        let input = vowel(120.0, from, 0.4);
        let shifts = [0, 1, 2].map(|n| (SHIFTS[n], 12.0 * (to[n] / from[n]).log2() as f32));
        assert_is_vowel(&copy(&input, &shifts), to, "live");
        let controls = Patch::default().with(shifts);
        let grid = copy::to_grid_with(&input, RATE, Method::Refined, &controls, |_| {}).unwrap();
        assert_is_vowel(&as_praat_renders(&grid), to, "in a grid");
    }
}

#[test]
fn a_slight_shift_changes_the_sound_slightly_and_an_extreme_one_keeps_its_level() {
    let input = vowel(120.0, AH, 0.4);
    for shift in SHIFTS {
        assert!(distance_db(&copy(&input, &[(shift, 0.1)]), &copy(&input, &[])) < 0.5);
        for semitones in [-24.0, 24.0] {
            let output = copy(&input, &[(shift, semitones)]);
            assert_near(level_db(steady(&output)), LEVEL_DB, 2.0, shift.spec().name);
        }
    }
}

#[test]
fn a_grid_and_its_clip_follow_edited_formant_tiers() {
    for (from, to) in [(EE, AH), (AH, EE)] {
        let grid = edited_grid(from, to);
        let [left_behind, followed] =
            [as_praat_renders(&grid), copy::render(&grid, RATE as u32).unwrap()]
                .map(|sound| distance_db(&sound, &vowel(120.0, to, 0.4)));
        assert!(followed < left_behind - 1.0, "{followed} against {left_behind}");
        assert_is_vowel(&copy::render(&grid, RATE as u32).unwrap(), to, "render");
        assert_is_vowel(&as_praat_renders(&copy::follow_edits(&grid).unwrap()), to, "for Praat");

        let mut instrument = Instrument::new(RATE);
        instrument.swap_clip(&mut Some(Clip::new(&grid, RATE).unwrap()));
        instrument.set(Param::ClipMode, ClipMode::Timeline.into());
        instrument.set_transport(Transport { playing: true, ..Transport::default() });
        let (mut left, mut right) = (silence(0.4), silence(0.4));
        instrument.render(&mut left, &mut right);
        assert_is_vowel(&left, to, "clip");
    }
}

#[test]
fn an_edit_changes_nothing_outside_its_own_stretch_and_is_followed_once() {
    let grid = copy::to_grid(&phrase(), RATE).unwrap();
    assert!(matches!(copy::follow_edits(&grid), Ok(Cow::Borrowed(_))));
    let f2 = TierId::frequency(Bank::Oral, 2);
    let early = |time_s: f64| if time_s < 0.3 { 1.5 } else { 1.0 };
    let points = grid.tier(f2).points().iter();
    let edited =
        grid.clone().with(f2, points.map(|it| (it.time_s, early(it.time_s) * it.value)).collect());
    let followed = copy::follow_edits(&edited).unwrap();
    assert!(matches!(copy::follow_edits(&followed), Ok(Cow::Borrowed(_))));
    let [before, after] = [&grid, &followed].map(|grid| copy::render(grid, RATE as u32).unwrap());
    let [before, after] = [&before, &after].map(|sound| during(sound, 0.55, 0.8));
    let error: Vec<f32> = before.iter().zip(after).map(|(a, b)| a - b).collect();
    assert!(level_db(&error) < level_db(before) - 35.0, "{}", level_db(&error));
}

#[test]
fn anchors_survive_every_kind_of_file_and_never_sound() {
    let grid = copy::to_grid(&vowel(120.0, AH, 0.4), RATE).unwrap();
    for bytes in [klattgrid::write(&grid, klattgrid::Form::Binary), table::write(&grid).into()] {
        let read = import::read_one(&bytes).unwrap().into_grid();
        assert!(
            copy::is_anchored(&read) && matches!(copy::follow_edits(&read), Ok(Cow::Borrowed(_)))
        );
    }
    let mut bare = copy::ANCHOR_TIERS.iter().fold(grid.clone(), |it, &id| it.with(id, Tier::new()));
    for model in [Model::Cascade, Model::Parallel] {
        let render = |grid| player::render(grid, &RenderOptions::new(44_100.0, model)).unwrap();
        assert!(render(&grid) == render(&bare));
    }
    assert!(!copy::is_anchored(&bare));
    copy::anchor(&mut bare);
    assert_eq!(bare, grid);
}

#[test]
fn voice_quality_changes_and_the_vowel_pitch_and_level_stay() {
    let input = vowel(120.0, AH, 0.4);
    let offline = |setting: (Param, f32)| {
        let controls = Patch::default().with([setting]);
        let grid = copy::to_grid_with(&input, RATE, Method::Refined, &controls, |_| {});
        copy::render(&grid.unwrap(), RATE as u32).unwrap()
    };
    let live = |setting| copy(&input, &[setting]);
    for make in [&live as &dyn Fn((Param, f32)) -> Vec<f32>, &offline] {
        let with = |param: Param, value| {
            let sound = steady(&make((param, value))).to_vec();
            assert_near(level_db(&sound), LEVEL_DB, 1.0, param.spec().name);
            assert!(band_db(&sound, 600.0, 1300.0) > band_db(&sound, 1500.0, 2200.0) + 10.0);
            sound
        };
        let plain = with(CopyBrightness, 0.0);
        let slope_db =
            |sound: &[f32]| band_db(sound, 2300.0, 3700.0) - band_db(sound, 100.0, 400.0);
        for by_db in [-12.0, 12.0] {
            let change_db = slope_db(&with(CopyBrightness, by_db)) - slope_db(&plain);
            assert_near(change_db, by_db, 4.0, "brightness");
        }
        let clarity_db = |sound: &[f32]| harmonicity_db(sound, 120.0, 2000.0, 4000.0);
        let [half, breathy] = [0.5, 1.0].map(|breath| with(CopyBreathiness, breath));
        assert!(clarity_db(&plain) > clarity_db(&half) + 3.0, "{}", clarity_db(&half));
        assert!(clarity_db(&breathy) < 3.0, "{}", clarity_db(&breathy));
        let bass_db = harmonicity_db(&breathy, 120.0, 60.0, 800.0);
        assert!(bass_db > 8.0, "{bass_db}");
        // Creak puts sound between the harmonics.
        let creaky = with(CopyCreak, 0.6);
        assert!(harmonicity_db(&creaky, 120.0, 60.0, 1500.0) < 10.0);
        assert!(harmonicity_db(&creaky, 60.0, 30.0, 1500.0) > 15.0);
    }
}

#[test]
fn f2_of_a_held_back_vowel_stays_off_the_singers_formant() {
    let swing = |time_s: f64| 0.9 * (std::f64::consts::TAU * 5.5 * time_s).sin();
    for (key, f1_hz, f2_hz) in [(61.0, 800.0, 1100.0), (62.0, 780.0, 1000.0), (56.0, 500.0, 800.0)]
    {
        let voice = crate::singer::sung(1.5, [f1_hz, f2_hz, 2550.0, 2800.0, 3100.0], |it| {
            Some(key + swing(it))
        });
        let frames = klattice_core::analysis::analyze(&voice, RATE);
        let highest_hz =
            frames[200..350].iter().map(|it| it.formants[1].frequency_hz).fold(0.0, f32::max);
        assert!(highest_hz < 1500.0, "{highest_hz} Hz at key {key}");
    }
}
