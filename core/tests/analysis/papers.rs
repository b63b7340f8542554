//! The results that the papers report for their methods.

use std::f64::consts::{PI, TAU};

use klattice_core::analysis::{Method, analyze_with};
use klattice_core::grid::{Bank, Grid, Tier, TierId};

use crate::signals::*;

/// "We were away a year ago", roughly, as in Schafer and Rabiner's figures.
const SENTENCE: [(f64, Vowel); 11] = [
    (0.0, [320.0, 750.0, 2250.0, 3500.0, 4500.0]),
    (0.15, [310.0, 2100.0, 2700.0, 3500.0, 4500.0]),
    (0.3, [330.0, 780.0, 2200.0, 3500.0, 4500.0]),
    (0.45, [470.0, 1250.0, 1650.0, 3500.0, 4500.0]),
    (0.6, [350.0, 760.0, 2250.0, 3500.0, 4500.0]),
    (0.78, [500.0, 1850.0, 2500.0, 3500.0, 4500.0]),
    (0.9, [480.0, 1600.0, 2450.0, 3500.0, 4500.0]),
    (1.05, [290.0, 2200.0, 2850.0, 3500.0, 4500.0]),
    (1.25, [450.0, 1400.0, 1750.0, 3500.0, 4500.0]),
    (1.45, [600.0, 1150.0, 2400.0, 3500.0, 4500.0]),
    (1.65, [420.0, 830.0, 2350.0, 3500.0, 4500.0]),
];

fn sentence() -> Grid {
    voice(Tier::from_iter([(0.0, 110.0), (0.8, 135.0), (1.65, 90.0)]), 1.0, &SENTENCE)
}

/// Passes a sound through a resonator whose frequency may change with time.
fn resonate(sound: &mut [f64], rate_hz: f64, bandwidth_hz: f64, hz: impl Fn(f64) -> f64) {
    let radius = (-PI * bandwidth_hz / rate_hz).exp();
    let mut past = [0.0; 2];
    for (at, sample) in sound.iter_mut().enumerate() {
        let b = 2.0 * radius * (TAU * hz(at as f64 / rate_hz) / rate_hz).cos();
        *sample = (1.0 - b + radius * radius) * *sample + b * past[0] - radius * radius * past[1];
        past = [*sample, past[0]];
    }
}

/// The grid's pitch and F1 to F3 on Schafer and Rabiner's own synthesizer, which runs at 10 kHz.
fn as_in_the_paper(grid: &Grid) -> Vec<f32> {
    let mut sound = vec![0.0; (grid.duration_s() * 1e4) as usize];
    let mut at = 0;
    while at < sound.len() {
        sound[at] = 1.0;
        at += (1e4 / grid.tier(TierId::Pitch).value_at(at as f64 / 1e4).unwrap()).round() as usize;
    }
    for pole in [(-0.04 * PI).exp(), -(-0.5 * PI).exp()] {
        (1..sound.len()).for_each(|at| sound[at] += pole * sound[at - 1]);
    }
    for (number, bandwidth_hz) in [(1, 60.0), (2, 100.0), (3, 120.0)] {
        let tier = grid.tier(TierId::frequency(Bank::Oral, number));
        resonate(&mut sound, 1e4, bandwidth_hz, |time_s| tier.value_at(time_s).unwrap());
    }
    resonate(&mut sound, 1e4, 175.0, |_| 4000.0);
    sound.iter().map(|sample| 0.1 * *sample as f32).collect()
}

/// The mean errors of F1 to F3 in Hz, and the percentage of frames in which each is beyond 40 Hz.
fn sentence_errors(samples: &[f32], rate_hz: f64, method: Method) -> ([f64; 3], [f64; 3]) {
    let grid = sentence();
    let frames = analyze_with(samples, rate_hz, &options(method, Some(5000.0))).unwrap();
    let frames = during(&frames, 0.04..1.6);
    let pitch_hz = |time_s| grid.tier(TierId::Pitch).value_at(time_s).unwrap() as f32;
    assert!(mean(&frames, |frame| (frame.pitch_hz - pitch_hz(frame.time_s)).abs()) < 1.0);
    let errors: Vec<[f64; 3]> = frames.chunks(1).map(|frame| errors_hz(frame, &grid)).collect();
    let beyond = [0, 1, 2].map(|k| errors.iter().filter(|hz| hz[k] > 40.0).count());
    (errors_hz(&frames, &grid), beyond.map(|count| 100.0 * count as f64 / frames.len() as f64))
}

#[test]
fn cepstrum_is_within_40_hz_on_resynthesized_male_speech() {
    let (means_hz, beyond) = sentence_errors(&as_in_the_paper(&sentence()), 1e4, Method::Cepstrum);
    assert_below("mean Hz", means_hz, [25.0; 3]);
    assert_below("% of frames beyond 40 Hz", beyond, [10.0; 3]);
}

#[test]
fn every_method_follows_a_sentence() {
    let samples = render(&sentence());
    for method in [Method::Cepstrum, Method::Burg, Method::Robust, Method::Curves] {
        assert_below(
            &format!("{method:?}"),
            sentence_errors(&samples, RATE_HZ, method).0,
            [25.0; 3],
        );
    }
}

#[test]
fn the_zoom_parts_merged_peaks() {
    for vowel in [[650.0, 880.0, 2500.0, 3500.0, 4500.0], [450.0, 1400.0, 1640.0, 3500.0, 4500.0]] {
        let grid = voice(Tier::constant(105.0), 1.0, &[(0.3, vowel)]);
        let frames = analyze_with(&render(&grid), RATE_HZ, &options(Method::Cepstrum, None));
        assert_below("merged", errors_hz(&during(&frames.unwrap(), 0.05..0.25), &grid), [50.0; 3]);
    }
}

/// Weenink's test vowel: impulses at a constant pitch, through five resonators.
fn impulse_vowel(formants_hz: Vowel, rate_hz: f64) -> Vec<f32> {
    let mut sound: Vec<f64> = (0..3300).map(|at| f64::from(at % 73 == 0)).collect();
    // The fall of 6 dB an octave that pre-emphasis expects.
    (1..sound.len()).for_each(|at| sound[at] += 0.97 * sound[at - 1]);
    for (index, hz) in formants_hz.into_iter().enumerate() {
        resonate(&mut sound, rate_hz, 50.0 + 30.0 * index as f64, |_| hz);
    }
    sound.iter().map(|sample| 0.1 * *sample as f32).collect()
}

#[test]
fn robust_lies_closer_than_burg_over_ceilings() {
    const RATE_HZ: f64 = 11_000.0;
    for (name, f1, f2) in [("u", 350.0, 800.0), ("i", 280.0, 2200.0), ("a", 800.0, 1300.0)] {
        let samples = impulse_vowel([f1, f2, 2500.0, 3500.0, 4500.0], RATE_HZ);
        let [burg, robust] = [Method::Burg, Method::Robust].map(|method| {
            let distance_hz = |step: usize| {
                let options = options(method, Some(4000.0 + 1500.0 * step as f64 / 9.0));
                let frames = during(&analyze_with(&samples, RATE_HZ, &options).unwrap(), 0.1..0.2);
                let found = [0, 1].map(|k| mean(&frames, |frame| frame.formants[k].frequency_hz));
                (found[0] - f1).hypot(found[1] - f2)
            };
            std::array::from_fn::<f64, 10, _>(distance_hz)
        });
        println!("/{name}/ Hz from the target: Burg {burg:.0?}, robust {robust:.0?}");
        // Weenink too finds /i/ off at the four lowest ceilings, which leave a pole to spare.
        let from = if name == "i" { 4 } else { 0 };
        assert!(robust[from..].iter().sum::<f64>() < burg[from..].iter().sum::<f64>(), "/{name}/");
    }
}
