//! The formants above the eighth.

use klattice_core::instrument::{
    Clip, Event, FULL_SCALE_PA, Note, Transport, live_to_praat, patch_as_grid,
};
use klattice_core::params::Param::{self, *};
use klattice_core::params::Patch;
use klattice_core::player::{RenderOptions, render};
use klattice_core::presets;
use klattice_core::voices::PatchResponse;

use crate::measure::{Spectrum, decibels};
use crate::rig::{NEUTRAL, RATE_HZ, instrument, listen, steady};
use crate::singer::only;

fn sung(patch: &Patch, key: u8, velocity: f32, rate_hz: f64) -> Spectrum {
    let mut instrument = instrument(patch, rate_hz);
    instrument.handle(Event::NoteOn(Note::key(key), velocity));
    listen(&mut instrument, rate_hz as usize / 3);
    Spectrum::new(&listen(&mut instrument, rate_hz as usize), rate_hz, rate_hz as usize / 5, 8)
}

/// The level of an octave against the whole.
fn octave_db(spectrum: &Spectrum, centre_hz: f64) -> f64 {
    let half = std::f64::consts::SQRT_2;
    spectrum.band_db(centre_hz / half, centre_hz * half) - spectrum.band_db(20.0, 20_000.0)
}

#[test]
fn the_soloists_are_as_bright_as_real_singers() {
    let ranges = [("Bass", 40), ("Tenor", 48), ("Alto", 53), ("Soprano", 60), ("Singer", 52)];
    for (name, lowest) in ranges {
        let preset = presets::factory().into_iter().find(|preset| preset.name == name).unwrap();
        for key in lowest..=lowest + 24 {
            let spectrum = sung(&preset.patch, key, NEUTRAL, RATE_HZ);
            let [lower_db, upper_db] = [4000.0, 8000.0].map(|hz| octave_db(&spectrum, hz));
            assert!((-33.0..-13.5).contains(&lower_db), "{name} {key}: {lower_db}");
            assert!((-41.0..-26.0).contains(&upper_db), "{name} {key}: {upper_db}");
        }
    }
}

#[test]
fn they_follow_vowel_effort_and_tract_size() {
    let with = |changes: &[(Param, f32)], velocity| {
        sung(&only(HumanAir).with(changes.iter().copied()), 45, velocity, RATE_HZ)
    };
    let top_db = |spectrum: Spectrum| spectrum.band_db(7000.0, 16_000.0);
    let usual_db = top_db(with(&[], NEUTRAL));
    assert!(top_db(with(&[(F1, 330.0), (F2, 800.0)], NEUTRAL)) < usual_db - 12.0);
    assert!(top_db(with(&[(VelocityLevel, 0.0)], 0.3)) < usual_db - 8.0);
    let share_db = |size| {
        let spectrum = with(&[(TractSize, size)], NEUTRAL);
        spectrum.band_db(10_000.0, 16_000.0) - spectrum.band_db(5000.0, 10_000.0)
    };
    assert!(share_db(80.0) > share_db(120.0) + 6.0);
}

#[test]
fn they_are_harmonics_and_do_not_alias() {
    for key in [57, 69, 81] {
        let spectrum = sung(&only(HumanAir), key, NEUTRAL, RATE_HZ);
        let pitch_hz = 440.0 * f64::exp2((f64::from(key) - 69.0) / 12.0);
        let (mut between, mut harmonic) = (0.0, 0.0);
        for (bin, power) in spectrum.power.iter().enumerate() {
            let hz = bin as f64 * spectrum.bin_hz;
            let off_hz = (hz - (hz / pitch_hz).round() * pitch_hz).abs();
            if (6000.0..16_000.0).contains(&hz) {
                *(if off_hz < 40.0 { &mut harmonic } else { &mut between }) += power;
            }
        }
        println!("key {key}: {:.1} dB", decibels(between / harmonic));
        assert!(decibels(between / harmonic) < -85.0);
    }
}

/// The most that two spectra differ in a third of an octave from 700 Hz to 14 kHz.
fn widest_gap_db(a: &Spectrum, b: &Spectrum) -> f64 {
    let bands = a.third_octaves(14_000.0).into_iter().zip(b.third_octaves(14_000.0));
    let gaps_db: Vec<f64> = bands.filter(|(a, _)| a.0 > 700.0).map(|(a, b)| a.1 - b.1).collect();
    println!("{gaps_db:.1?}");
    gaps_db.into_iter().map(f64::abs).fold(0.0, f64::max)
}

#[test]
fn they_do_not_depend_on_the_sample_rate() {
    let at = |rate_hz| sung(&only(HumanAir), 45, NEUTRAL, rate_hz);
    for rate_hz in [48e3, 96e3, 192e3] {
        assert!(widest_gap_db(&at(44.1e3), &at(rate_hz)) < 0.8, "{rate_hz} Hz");
    }
}

#[test]
fn the_drawn_response_has_them() {
    let [plain, airy] = [steady(), only(HumanAir)];
    let gain_db = |patch, hz| decibels(PatchResponse::new(patch).tract(hz).norm_sqr());
    let level_db = |patch, hz: f32| {
        sung(patch, 45, NEUTRAL, 44.1e3).band_db(f64::from(hz) - 40.0, f64::from(hz) + 40.0)
    };
    for hz in [1100.0, 5940.0, 6930.0] {
        let drawn_db = gain_db(&airy, hz) - gain_db(&plain, hz);
        let heard_db = level_db(&airy, hz) - level_db(&plain, hz);
        assert!((drawn_db - heard_db).abs() < 0.5, "{hz} Hz: {drawn_db} {heard_db}");
    }
}

#[test]
fn an_exported_grid_has_them_and_plays_as_a_clip() {
    let spectrum = |sound: &[f64]| Spectrum::new(sound, 44.1e3, 8820, 8);
    let vowels = [[700.0, 1150.0, 100.0], [300.0, 2250.0, 85.0], [350.0, 750.0, 110.0]];
    for values in vowels {
        let patch = only(HumanAir).with([F1, F2, TractSize].into_iter().zip(values));
        let patch = patch.with([(Pitch, 110.0)]);
        let live = sung(&patch, 45, NEUTRAL, 44.1e3);
        let grid = live_to_praat(&patch_as_grid(&patch, 0.0, 1.5)).unwrap();
        let pascals = render(&grid, &RenderOptions::default()).unwrap();
        let stored: Vec<f64> = pascals.iter().map(|x| x / f64::from(FULL_SCALE_PA)).collect();
        assert!(widest_gap_db(&live, &spectrum(&stored[11_025..55_125])) < 1.8, "{values:?}");

        let mut player = instrument(&steady().with([(ClipMode, 4.0)]), 44.1e3);
        player.swap_clip(&mut Some(Clip::new(&grid, 44.1e3).unwrap()));
        player.set_transport(Transport { playing: true, ..Transport::default() });
        let played = spectrum(&listen(&mut player, 55_125)[11_025..]);
        assert!(widest_gap_db(&live, &played) < 1.8, "clip, {values:?}");
    }
}

#[test]
fn such_a_clip_keeps_its_balance_at_any_tract_size() {
    let grid = live_to_praat(&patch_as_grid(&only(HumanAir), 0.0, 1.0)).unwrap();
    for size in [50.0, 75.0, 100.0, 150.0, 200.0] {
        let mut player = instrument(&steady().with([(ClipMode, 2.0), (TractSize, size)]), RATE_HZ);
        player.swap_clip(&mut Some(Clip::new(&grid, RATE_HZ).unwrap()));
        player.handle(Event::NoteOn(Note::key(60), NEUTRAL));
        let spectrum = Spectrum::new(&listen(&mut player, 38_400)[9600..], RATE_HZ, 9600, 8);
        let top_db = octave_db(&spectrum, 8000.0 * 100.0 / f64::from(size));
        println!("{size} %: {top_db:.1} dB");
        assert!((-45.0..-25.0).contains(&top_db));
    }
}
