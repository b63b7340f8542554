//! Input that is not a voice.

use klattice_core::analysis::{Frame, Method, OptionsError, SILENCE_DB, Tracker, analyze_with};

use crate::signals::*;

const LENGTH: usize = 8800;

fn troubles() -> Vec<(&'static str, Vec<f32>)> {
    let tone = |hz: f32, at: usize| (std::f32::consts::TAU * hz * at as f32 / RATE_HZ as f32).sin();
    let chord = |at| [220.0, 277.2, 329.6, 1760.0].map(|hz| 0.2 * tone(hz, at)).iter().sum();
    vec![
        ("silence", vec![0.0; LENGTH]),
        ("NaN", vec![f32::NAN; LENGTH]),
        ("infinities", [f32::INFINITY, 0.1, f32::NEG_INFINITY, 0.0].repeat(LENGTH / 4)),
        ("subnormals", noise(LENGTH).iter().map(|x| x * 1e-40).collect()),
        ("DC", vec![0.5; LENGTH]),
        ("Nyquist", [1.0, -1.0].repeat(LENGTH / 2)),
        ("noise", noise(LENGTH)),
        (
            "clipping",
            steady(150.0, A)[..LENGTH].iter().map(|x| (x * 100.0).clamp(-1.0, 1.0)).collect(),
        ),
        ("music", (0..LENGTH).map(chord).collect()),
        ("overload", noise(LENGTH).iter().map(|x| x * f32::MAX).collect()),
    ]
}

fn is_sane(frame: &Frame) -> bool {
    let formants = &frame.formants;
    formants.is_sorted_by(|a, b| a.frequency_hz < b.frequency_hz)
        && formants.iter().all(|formant| {
            (50.0..8500.0).contains(&formant.frequency_hz)
                && (1.0..16_000.0).contains(&formant.bandwidth_hz)
                && (0.0..=1.0).contains(&formant.confidence)
        })
        && (50.0..1450.0).contains(&frame.bridged_pitch_hz)
        && (frame.pitch_hz == 0.0 || frame.pitch_hz == frame.bridged_pitch_hz)
        && (frame.pitch_hz > 0.0) == (frame.voicing >= 0.5)
        && (0.0..=1.0).contains(&frame.voicing)
        && (-40.0..=40.0).contains(&frame.frication_ratio_db)
        && frame.mel_db.iter().chain([&frame.level_db]).all(|db| (SILENCE_DB..70.0).contains(db))
}

#[test]
fn every_method_stays_sane() {
    let samples: Vec<f32> = troubles().into_iter().flat_map(|(_, samples)| samples).collect();
    for method in LIVE_METHODS.into_iter().chain([Method::Curves]) {
        let options = options(method, None);
        let mut frames = analyze_with(&samples, RATE_HZ, &options).unwrap();
        if let Ok(mut tracker) = Tracker::with_options(RATE_HZ, &options) {
            frames.extend(frames_of(&mut tracker, &samples));
        }
        assert_eq!(frames.iter().find(|frame| !is_sane(frame)), None, "{method:?}");
    }
}

#[test]
fn absurd_rates_do_not_panic() {
    for rate_hz in [f64::NAN, -1.0, 0.0, 999.0, 1249.0, 1e12] {
        let frames = frames_of(&mut Tracker::new(rate_hz), &noise(20_000));
        assert!(!frames.is_empty() && frames.iter().all(|frame| frame.level_db.is_finite()));
    }
}

#[test]
fn tracking_recovers_at_once() {
    let start_s = LENGTH as f64 / RATE_HZ;
    for (name, trouble) in troubles() {
        let frames = live(&[trouble, steady(120.0, E)].concat());
        let frames = during(&frames, start_s + 0.06..start_s + 0.1);
        let pitch = mean(&frames, |frame| (frame.pitch_hz - 120.0).abs());
        let [f1, f2] =
            [0, 1].map(|k| mean(&frames, |f| (f.formants[k].frequency_hz - E[k] as f32).abs()));
        assert_below(name, [pitch, f1, f2], [1.0, 30.0, 50.0]);
    }
}

#[test]
fn silence_and_noise_are_unvoiced() {
    assert!(live(&noise(44_100)).iter().all(|frame| frame.pitch_hz == 0.0));
    let last = *live(&[steady(120.0, E), vec![0.0; LENGTH]].concat()).last().unwrap();
    assert_eq!((last.pitch_hz, last.level_db, last.formants[0].confidence), (0.0, SILENCE_DB, 0.0));
}

#[test]
fn impossible_options_are_refused() {
    let refusal =
        |method, ceiling_hz| Tracker::with_options(RATE_HZ, &options(method, ceiling_hz)).err();
    assert_eq!(refusal(Method::Curves, None), Some(OptionsError::NotLive));
    assert_eq!(refusal(Method::Auto, Some(5000.0)), Some(OptionsError::CeilingUnused));
    assert_eq!(refusal(Method::Burg, Some(50.0)), Some(OptionsError::CeilingOutOfRange(50.0)));
    assert!(refusal(Method::Burg, Some(f64::NAN)).is_some());
}
