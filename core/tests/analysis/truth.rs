//! The default method against the synthesizer's control values.

use std::f64::consts::TAU;

use klattice_core::analysis::{Frame, MEL_BANDS, analyze, mel_band_centre_hz};
use klattice_core::grid::{Bank, Grid, Tier, TierId};

use crate::signals::*;

/// Pitch, tract scale, and the most that F1 to F3 may be off in fast speech, in Hz.
const SPEAKERS: [(&str, f64, f64, [f64; 3]); 3] = [
    ("man", 110.0, 1.0, [9.0, 30.0, 20.0]),
    ("woman", 205.0, 1.17, [17.0, 39.0, 18.0]),
    ("child", 270.0, 1.33, [19.0, 37.0, 34.0]),
];

#[test]
fn fast_transitions_are_followed() {
    // Each vowel is held for 60 ms, and reached in 40 ms.
    let held = |(index, vowel)| [0.0, 0.06].map(|s| (0.1 * index as f64 + s, vowel));
    let vowels: Vec<_> =
        [A, I, U, E, O, I, A, U, A].into_iter().enumerate().flat_map(held).collect();
    for (name, pitch_hz, scale, limits_hz) in SPEAKERS {
        let pitch = Tier::from_iter([(0.0, 1.1 * pitch_hz), (0.86, 0.9 * pitch_hz)]);
        let grid = voice(pitch, scale, &vowels);
        let samples = render(&grid);
        for (mode, frames) in [("live", live(&samples)), ("offline", analyze(&samples, RATE_HZ))] {
            let errors = errors_hz(&during(&frames, 0.03..0.83), &grid);
            assert_below(&format!("{name}, {mode}"), errors, limits_hz);
        }
    }
}

#[test]
fn sung_vowels_are_found_up_to_700_hz() {
    for pitch_hz in [200.0, 300.0, 400.0, 500.0, 600.0, 700.0] {
        let vibrato = |step| {
            let time_s = f64::from(step) * 0.005;
            (time_s, pitch_hz * (1.0 + 0.03 * (TAU * 5.5 * time_s).sin()))
        };
        let mut percents = [0.0; 3];
        for mut vowel in [A, E, I, O, U] {
            // A singer raises F1 to meet the pitch.
            vowel[0] = vowel[0].max(pitch_hz / 1.17);
            let grid = voice((0..=100).map(vibrato).collect(), 1.17, &[(0.5, vowel)]);
            let errors = errors_hz(&during(&live(&render(&grid)), 0.05..0.48), &grid);
            (0..3).for_each(|k| percents[k] += 100.0 * errors[k] / (1.17 * vowel[k]) / 5.0);
        }
        assert_below(&format!("sung at {pitch_hz} Hz, %"), percents, [5.6, 3.1, 2.2]);
    }
}

#[test]
fn formants_hold_still_on_a_high_note_with_vibrato() {
    for pitch_hz in [340.0, 410.0, 520.0] {
        let vibrato = |step| {
            let time_s = f64::from(step) * 0.005;
            (time_s, pitch_hz * (1.0 + 0.04 * (TAU * 5.5 * time_s).sin()))
        };
        let grid = voice((0..=300).map(vibrato).collect(), 1.17, &[(1.5, A)]);
        let frames = during(&live(&render(&grid)), 0.5..1.45);
        let swings = [0, 1, 2].map(|k| {
            let usual_hz = mean(&frames, |frame| frame.formants[k].frequency_hz) as f32;
            100.0 * mean(&frames, |frame| (frame.formants[k].frequency_hz / usual_hz - 1.0).abs())
        });
        assert_below(&format!("held at {pitch_hz} Hz, %"), swings, [1.1, 0.5, 0.4]);
    }
}

#[test]
fn pitch_is_exact_from_60_to_1200_hz() {
    for step in 0..=16 {
        let pitch_hz = 60.0 * 20_f64.powf(f64::from(step) / 16.0);
        for vowel in [A, I] {
            let frames = during(&live(&harmonics(RATE_HZ, pitch_hz, vowel)), 0.06..0.2);
            let cents = |frame: &Frame| 1200.0 * (frame.pitch_hz / pitch_hz as f32).log2().abs();
            assert_below(&format!("{pitch_hz:.0} Hz, cents"), [mean(&frames, cents)], [2.0]);
        }
    }
}

#[test]
fn pitch_glides_are_on_time() {
    for from_hz in [90.0, 200.0, 500.0] {
        let pitch = Tier::from_iter([(0.0, from_hz), (0.4, 2.0 * from_hz)]);
        let frames = live(&render(&voice(pitch.clone(), 1.0, &[(0.4, A)])));
        let lag_ms = |frame: &Frame| {
            400.0 * (pitch.value_at(frame.time_s).unwrap() as f32 - frame.pitch_hz) / from_hz as f32
        };
        let lag_ms = mean(&during(&frames, 0.05..0.37), |frame| lag_ms(frame).abs());
        assert_below(&format!("from {from_hz} Hz, ms"), [lag_ms], [3.0]);
    }
}

#[test]
fn frication_ratio_is_within_about_a_decibel() {
    let power = |samples: &[f32]| samples.iter().map(|x| x * x).sum::<f32>();
    let voice_bar = [300.0, 1500.0, 2500.0, 3500.0, 4500.0];
    for (name, centre_hz, bandwidth_hz) in
        [("z", 6000.0, 1500.0), ("zh", 2800.0, 800.0), ("v", 9000.0, 6000.0)]
    {
        let hiss = render(
            &Grid::new(0.0, 0.3)
                .with(TierId::Pitch, Tier::constant(100.0))
                .with(TierId::VoicingAmplitude, Tier::constant(-200.0))
                .with(TierId::FricationAmplitude, Tier::constant(70.0))
                .with(TierId::frequency(Bank::Frication, 2), Tier::constant(centre_hz))
                .with(TierId::bandwidth(Bank::Frication, 2), Tier::constant(bandwidth_hz))
                .with(TierId::amplitude(Bank::Frication, 2), Tier::constant(0.0)),
        );
        for pitch_hz in [110.0, 220.0] {
            let voice = steady(pitch_hz, voice_bar);
            let estimate = |ratio_db: f64| {
                let gain =
                    (power(&voice) / power(&hiss) * 10_f32.powf(ratio_db as f32 / 10.0)).sqrt();
                let mix: Vec<f32> =
                    voice.iter().zip(&hiss).map(|(v, h)| 0.2 * (v + gain * h)).collect();
                mean(&during(&live(&mix), 0.05..0.28), |frame| frame.frication_ratio_db)
            };
            let ratios_db = [-10.0, -5.0, 0.0, 5.0, 10.0];
            let estimates = ratios_db.map(estimate);
            assert!(estimates.is_sorted(), "{estimates:?}");
            let errors: [f64; 5] = std::array::from_fn(|i| (estimates[i] - ratios_db[i]).abs());
            assert_below(
                &format!("{name} at {pitch_hz} Hz, dB"),
                errors,
                [0.6, 0.6, 0.6, 0.6, 1.2],
            );
        }
    }
}

#[test]
fn tracks_bridge_a_closure() {
    let hush: Vec<f32> = noise(4410).iter().map(|x| x * 3e-4).collect();
    for gap in [vec![0.0; 4410], hush] {
        let mut samples = [steady(120.0, E), gap, steady(120.0, E)].concat();
        let fade = (0..441).map(|step| step as f32 / 441.0);
        samples[..13_230].iter_mut().rev().zip(fade).for_each(|(sample, gain)| *sample *= gain);
        for frames in [live(&samples), analyze(&samples, RATE_HZ)] {
            let middle = during(&frames, 0.33..0.38);
            assert!(
                middle
                    .iter()
                    .all(|frame| frame.pitch_hz == 0.0 && frame.formants[1].confidence < 0.2)
            );
            for frame in during(&frames, 0.2..0.5) {
                assert!((frame.bridged_pitch_hz - 120.0).abs() < 12.0, "{frame:?}");
                for (formant, hz) in frame.formants.iter().zip(E).take(3) {
                    assert!((f64::from(formant.frequency_hz) / hz - 1.0).abs() < 0.12, "{frame:?}");
                }
            }
        }
    }
}

#[test]
fn bandwidths_follow_the_truth() {
    for (bandwidth_hz, limit) in [(50.0, 43.0), (100.0, 10.0), (200.0, 35.0)] {
        let grid = voice(Tier::constant(110.0), 1.0, &[(0.3, E)])
            .with(TierId::bandwidth(Bank::Oral, 2), Tier::constant(bandwidth_hz));
        let found_hz =
            mean(&during(&live(&render(&grid)), 0.05..0.28), |f| f.formants[1].bandwidth_hz);
        assert_below(
            &format!("B2 of {bandwidth_hz} Hz, %"),
            [100.0 * (found_hz / bandwidth_hz - 1.0).abs()],
            [limit],
        );
    }
}

#[test]
fn levels_are_in_db_re_full_scale() {
    let sine = |hz: f64| {
        (0..8800).map(|at| (TAU * hz * f64::from(at) / RATE_HZ).sin() as f32).collect::<Vec<_>>()
    };
    for hz in [200.0, 1000.0, 12_000.0] {
        let level_db = mean(&during(&live(&sine(hz)), 0.1..0.2), |frame| frame.level_db);
        assert!((level_db + 3.01).abs() < 0.3, "{level_db} dB at {hz} Hz");
    }
    for band in [4, 12, 22] {
        let frame = *live(&sine(mel_band_centre_hz(band).into())).last().unwrap();
        let loudest = (0..MEL_BANDS).max_by(|&a, &b| frame.mel_db[a].total_cmp(&frame.mel_db[b]));
        assert_eq!(loudest, Some(band));
        assert!((frame.mel_db[band] + 3.5).abs() < 1.0, "{}", frame.mel_db[band]);
    }
}

#[test]
fn a_note_is_followed_as_it_fades_into_noise_and_no_further() {
    let rms =
        |sound: &[f32]| (sound.iter().map(|it| it * it).sum::<f32>() / sound.len() as f32).sqrt();
    // Like a crowd, the noise lies among the first harmonics.
    let mut past = 0.0;
    let smooth = |sample: f32| {
        past += 0.1 * (sample - past);
        past
    };
    let crowd: Vec<f32> = noise(4 * RATE_HZ as usize).into_iter().map(smooth).collect();
    for pitch_hz in [130.0, 220.0, 330.0] {
        let note = render(&voice(Tier::constant(pitch_hz), 1.0, &[(1.5, O)]));
        let (mut sound, gain) = (crowd.clone(), rms(&crowd) / rms(&note));
        for (index, sample) in note.iter().enumerate() {
            let snr_db = (14.0 - 20.0 * index as f32 / RATE_HZ as f32).max(0.0);
            sound[2 * RATE_HZ as usize + index] += gain * 10f32.powf(snr_db / 20.0) * sample;
        }
        let scale = 0.01 / rms(&crowd);
        sound.iter_mut().for_each(|sample| *sample *= scale);
        for frames in [live(&sound), analyze(&sound, RATE_HZ)] {
            let is_found = |frame: &Frame| (frame.pitch_hz / pitch_hz as f32 - 1.0).abs() < 0.05;
            let found = mean(&during(&frames, 2.8..3.5), |frame| f32::from(is_found(frame)));
            assert!(found > 0.9, "{found} at {pitch_hz} Hz");
            for span_s in [1.0..1.95, 3.65..4.0] {
                assert!(during(&frames, span_s).iter().all(|frame| frame.pitch_hz == 0.0));
            }
        }
    }
}

#[test]
fn a_voice_under_the_live_range_has_its_pitch_offline_and_hum_has_none() {
    for pitch_hz in [45.0, 50.0, 55.0, 60.0] {
        let frames =
            analyze(&render(&voice(Tier::constant(pitch_hz), 1.0, &[(0.0, A), (0.8, A)])), RATE_HZ);
        let is_right = |it: &Frame| (f64::from(it.pitch_hz) / pitch_hz - 1.0).abs() < 0.02;
        assert!(frames[25..175].iter().all(is_right), "{pitch_hz}");
    }
    let hum = |at: u32| {
        (1..=3)
            .map(|it| {
                0.05 * (std::f64::consts::TAU * 50.0 * f64::from(it * at) / RATE_HZ).sin()
                    / f64::from(it)
            })
            .sum::<f64>()
    };
    let frames = analyze(&Vec::from_iter((0..44_100).map(|at| hum(at) as f32)), RATE_HZ);
    assert!(frames.iter().all(|it| !(1.0..70.0).contains(&it.pitch_hz)));
}
