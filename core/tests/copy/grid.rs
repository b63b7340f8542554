//! The copy of a whole recording as a grid.

use klattice_core::copy::{Method, is_anchored, render, to_grid, to_grid_with};
use klattice_core::formats::compact;
use klattice_core::grid::{Bank, Grid, TierId};
use klattice_core::params::{Param, Patch};
use klattice_core::player::RenderError;

use crate::signals::*;
use crate::{RATE, assert_near};

#[test]
fn a_grid_renders_as_the_recording_by_either_method() {
    let input = phrase();
    for method in [Method::Refined, Method::Live] {
        let grid = to_grid_with(&input, RATE, method, &Patch::default(), |_| {}).unwrap();
        let output = render(&grid, RATE as u32).unwrap();
        assert_eq!(output.len(), input.len());
        for (from_s, to_s) in [(0.1, 0.28), (0.33, 0.43), (0.6, 0.78)] {
            let [input, output] = [&input, &output].map(|x| during(x, from_s, to_s));
            assert_near(level_db(output), LEVEL_DB, 1.0, "level");
            assert_near(
                centre_hz(output, 530.0) / centre_hz(input, 530.0),
                1.0,
                0.1,
                "centre of gravity",
            );
        }
        assert!(level_db(during(&output, 0.95, 1.0)) < -140.0);
    }
}

#[test]
fn a_vowel_after_a_burst_keeps_its_colour_in_every_take() {
    for take in 0..40 {
        // The last bits of the input decide which minimum the fit finds.
        let input: Vec<f32> = phrase().iter().map(|x| x * (1.0 + take as f32 * 1e-5)).collect();
        let grid = to_grid_with(&input, RATE, Method::Live, &Patch::default(), |_| {}).unwrap();
        let output = render(&grid, RATE as u32).unwrap();
        let [input, output] = [&input, &output].map(|x| centre_hz(during(x, 0.6, 0.78), 530.0));
        assert_near(output / input, 1.0, 0.1, "centre of gravity");
    }
}

#[test]
fn the_tiers_of_a_steady_vowel_are_thin_and_true() {
    let grid = to_grid(&vowel(120.0, EE, 1.0), RATE).unwrap();
    let in_the_middle = |id| grid.tier(id).value_at(0.5).unwrap() as f32;
    assert_near(in_the_middle(TierId::Pitch), 120.0, 0.5, "pitch");
    assert_near(in_the_middle(TierId::frequency(Bank::Oral, 2)), EE[1] as f32, 80.0, "F2");
    for (id, tier) in grid.tiers() {
        let inner = tier.points().iter().filter(|point| (0.2..0.8).contains(&point.time_s));
        let count = inner.count();
        assert!(count < 10, "{id} has {count} points");
    }
    // Praat never sounds this one.
    assert!(grid.tier(TierId::amplitude(Bank::Frication, 1)).is_empty());
}

#[test]
fn the_controls_reach_the_grid() {
    let controls = Patch::default().with([(Param::CopyTranspose, 12.0), (Param::InputGain, -6.0)]);
    let grid = to_grid_with(&vowel(100.0, AH, 0.4), RATE, Method::Refined, &controls, |_| {});
    let output = render(&grid.unwrap(), RATE as u32).unwrap();
    assert!(harmonicity_db(during(&output, 0.1, 0.3), 200.0, 50.0, 2000.0) > 15.0);
    assert_near(level_db(during(&output, 0.1, 0.3)), LEVEL_DB - 6.0, 2.5, "level");
}

#[test]
fn odd_recordings_give_a_grid_or_a_reason() {
    for (samples, rate_hz) in [
        (vec![0.5], 48_000),
        (vec![0.0; 3000], 8000),
        (vec![f32::NAN; 500], 44_101),
        (white(300), 1000),
        (white(20_001), 384_000),
    ] {
        let output = render(&to_grid(&samples, rate_hz.into()).unwrap(), rate_hz).unwrap();
        assert!(output.len() == samples.len() && output.iter().all(|x| x.is_finite()));
    }
    assert_eq!(to_grid(&[], RATE), Err(RenderError::Duration(0.0)));
    assert_eq!(to_grid(&[0.0], 10.0), Err(RenderError::SampleRate(10.0)));
}

#[test]
fn a_compact_grid_sounds_the_same_and_damage_to_it_does_no_harm() {
    let grid = to_grid(&phrase(), RATE).unwrap();
    let bytes = compact::write(&compact::round(&grid).unwrap());
    let back = compact::read(&bytes).unwrap();
    assert!(compact::write(&back) == bytes && is_anchored(&back));
    let [then, now] = [&grid, &back].map(|it| render(it, RATE as u32).unwrap());
    for (low_hz, high_hz) in [(100.0, 500.0), (500.0, 1500.0), (1500.0, 4000.0), (4000.0, 8000.0)] {
        let gap_db = band_db(&then, low_hz, high_hz) - band_db(&now, low_hz, high_hz);
        assert!(gap_db.abs() < 0.3, "{low_hz}: {gap_db}");
    }
    assert!((0..bytes.len()).step_by(331).all(|length| compact::read(&bytes[..length]).is_err()));
    for place in (0..bytes.len()).step_by(53) {
        let mut damaged = bytes.clone();
        damaged[place] ^= 0xc5;
        let points = |grid: Grid| grid.tiers().map(|tier| tier.1.points().len()).sum();
        assert!(compact::read(&damaged).map_or(0, points) < 2 * bytes.len());
    }
}
