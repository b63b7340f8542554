//! Continua between two copies, and between two grids.

use klattice_core::copy::to_grid;
use klattice_core::grid::{Bank, Grid, Tier, TierId};
use klattice_core::morph::{Continuum, Group, MorphError, Shares, Summary, render};

use crate::signals::*;
use crate::{RATE, assert_near};

const SHARES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

fn continuum(from: &[Vec<f32>], to: &[Vec<f32>]) -> Continuum {
    let [from, to] = [from, to].map(|parts| to_grid(&parts.concat(), RATE).unwrap());
    Continuum::new(&from, &to).unwrap()
}

fn step(continuum: &Continuum, shares: Shares) -> (Vec<f32>, Summary) {
    let grid = continuum.grid(&shares).unwrap();
    let sound = render(&grid, RATE as u32).unwrap();
    let summary = Summary::of(&grid, &sound, RATE as u32);
    (sound, summary)
}

fn bark(frequency_hz: f32) -> f32 {
    13.0 * (0.00076 * frequency_hz).atan() + 3.5 * (frequency_hz / 7500.0).powi(2).atan()
}

/// The frequency of the strongest harmonic between two others.
fn peak_hz(sound: &[f32], low_hz: f32, high_hz: f32) -> f32 {
    let inside = spectrum(sound).into_iter().filter(|bin| (low_hz..high_hz).contains(&bin.0));
    inside.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

/// "ee" to "ah", which is higher, later and longer.
fn vowels() -> Continuum {
    continuum(
        &[silence(0.05), vowel(100.0, EE, 0.25), silence(0.2)],
        &[silence(0.25), vowel(130.0, AH, 0.45), silence(0.05)],
    )
}

#[test]
fn vowels_at_different_times_become_one_vowel_in_even_steps() {
    let continuum = vowels();
    let ends_hz = [0.0, 1.0].map(|share| step(&continuum, Shares::all(share)).1.formants_hz);
    for share in SHARES {
        let (sound, summary) = step(&continuum, Shares::all(share));
        let (start_s, end_s) = (0.05 + 0.2 * share, 0.3 + 0.4 * share);
        assert_near(summary.onsets_s[1].unwrap() as f32, start_s as f32, 0.015, "onset");
        assert!(level_db(during(&sound, 0.0, start_s - 0.025)) < LEVEL_DB - 40.0);
        let vowel = during(&sound, start_s + 0.03, end_s - 0.03);
        assert_near(level_db(vowel), LEVEL_DB, 1.0, "level");
        let pitch_hz = 100.0 * 1.3f32.powf(share as f32);
        assert!(harmonicity_db(vowel, pitch_hz, 50.0, 1000.0) > 12.0, "{share}");
        for (index, hz) in summary.formants_hz.into_iter().enumerate().take(2) {
            let [from, to] = ends_hz.map(|end_hz| bark(end_hz[index].unwrap() as f32));
            let (hz, wanted) = (hz.unwrap() as f32, from + share as f32 * (to - from));
            assert_near(bark(hz), wanted, 0.3, "Bark");
            assert_near(peak_hz(vowel, hz - 250.0, hz + 250.0), hz, 0.7 * pitch_hz, "peak");
        }
    }
}

#[test]
fn held_groups_stay_where_they_are() {
    let continuum = vowels();
    let (first, from) = step(&continuum, Shares::all(0.0));
    let (sound, moved) = step(&continuum, Shares::all(0.0).with(Group::F2, 1.0));
    assert_eq!(sound.len(), first.len());
    let ratio = |a: Option<f64>, b: Option<f64>| (a.unwrap() / b.unwrap()) as f32;
    assert_near(ratio(moved.pitch_hz, from.pitch_hz), 1.0, 0.005, "pitch");
    assert_near(ratio(moved.formants_hz[0], from.formants_hz[0]), 1.0, 0.01, "F1");
    assert_near(peak_hz(during(&sound, 0.1, 0.25), 800.0, 2600.0), AH[1] as f32, 70.0, "F2");

    let (sound, slower) = step(&continuum, Shares::all(0.0).with(Group::Timing, 1.0));
    assert_eq!(sound.len(), count(0.75));
    assert_near(slower.onsets_s[1].unwrap() as f32, 0.25, 0.015, "onset");
    assert_near(ratio(slower.formants_hz[1], from.formants_hz[1]), 1.0, 0.01, "F2");
}

#[test]
fn sh_becomes_s() {
    let word =
        |hz, hiss_s| [silence(0.05), fricative(hz, hiss_s), vowel(120.0, EE, 0.2), silence(0.05)];
    let continuum = continuum(&word(3000.0, 0.12), &word(6500.0, 0.2));
    let centres = SHARES.map(|share| {
        let (sound, summary) = step(&continuum, Shares::all(share));
        let hiss = during(&sound, 0.07, 0.15);
        assert!(harmonicity_db(hiss, 120.0, 60.0, 8000.0) < 2.0);
        assert_near(
            summary.onsets_s[1].unwrap() as f32,
            0.17 + 0.08 * share as f32,
            0.02,
            "voicing",
        );
        assert_near(
            summary.noise_centre_hz.unwrap() as f32 / centre_hz(hiss, 0.0),
            1.0,
            0.15,
            "table",
        );
        bark(centre_hz(hiss, 1000.0))
    });
    let mean_step = (centres[4] - centres[0]) / 4.0;
    assert!(mean_step > 0.8);
    for pair in centres.windows(2) {
        assert_near(pair[1] - pair[0], mean_step, 0.5 * mean_step, "step");
    }
}

#[test]
fn the_voice_onset_time_of_a_stop_grows_evenly() {
    let word = |aspiration_s: f64| {
        // An open glottis damps F1, which leaves aspiration little bass.
        let noise = white(count(aspiration_s) + 1).windows(2).map(|x| x[1] - x[0]).collect();
        let breath = louder(&spoken(noise, RATE, AH), -16.0);
        [silence(0.1), breath, vowel(120.0, AH, 0.25), silence(0.05)]
    };
    let continuum = continuum(&word(0.02), &word(0.12));
    for share in SHARES {
        let [burst_s, voicing_s] =
            step(&continuum, Shares::all(share)).1.onsets_s.map(Option::unwrap);
        assert_near((voicing_s - burst_s) as f32, 0.02 + 0.1 * share as f32, 0.021, "VOT");
    }
}

fn cascade(formants_hz: &[f64]) -> Grid {
    let source = Grid::new(0.0, 0.3)
        .with(TierId::Pitch, Tier::constant(100.0))
        .with(TierId::VoicingAmplitude, Tier::constant(85.0));
    (1..).zip(formants_hz).fold(source, |grid, (number, &hz)| {
        grid.with(TierId::frequency(Bank::Oral, number), Tier::constant(hz))
            .with(TierId::bandwidth(Bank::Oral, number), Tier::constant(90.0))
    })
}

#[test]
fn grids_that_differ_in_their_tiers_keep_their_own_sound_at_the_ends() {
    let ends =
        [cascade(&EE[..3]), cascade(&AH).with(TierId::AspirationAmplitude, Tier::constant(50.0))];
    let continuum = Continuum::new(&ends[0], &ends[1]).unwrap();
    for (share, end) in [0.0, 1.0].into_iter().zip(&ends) {
        let (sound, wanted) =
            (step(&continuum, Shares::all(share)).0, render(end, RATE as u32).unwrap());
        let error: Vec<f32> = sound.iter().zip(&wanted).map(|(a, b)| a - b).collect();
        assert!(level_db(&error) < level_db(&wanted) - 35.0, "{share}");
    }
}

#[test]
fn a_grid_meets_a_recording_and_silence_is_refused() {
    let recorded = to_grid(&vowel(100.0, AH, 0.3), RATE).unwrap();
    let (sound, _) = step(&Continuum::new(&cascade(&EE), &recorded).unwrap(), Shares::all(0.5));
    assert_near(peak_hz(during(&sound, 0.1, 0.25), 1000.0, 2300.0), 1600.0, 110.0, "F2");
    let silent = to_grid(&silence(0.2), RATE).unwrap();
    assert_eq!(Continuum::new(&recorded, &silent).err(), Some(MorphError::Silent));
}
