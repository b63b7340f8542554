//! What the audio thread relies on.

use assert_no_alloc::assert_no_alloc;
use klattice_core::analysis::{Frame, Tracker, analyze};

use crate::signals::*;

fn trackers() -> impl Iterator<Item = Tracker> {
    LIVE_METHODS
        .into_iter()
        .map(|method| Tracker::with_options(RATE_HZ, &options(method, None)).unwrap())
}

/// Voice, noise, enough silence to fall idle, and voice again.
fn varied() -> Vec<f32> {
    [steady(210.0, E), noise(4000), vec![0.0; 8000], steady(110.0, A)].concat()
}

#[test]
fn every_rate_gives_the_same_voice() {
    for rate_hz in [8000.0, 8249.0, 11_025.0, 16_000.0, 22_050.0, 44_100.0, 192_000.0, 384_000.0] {
        let mut tracker = Tracker::new(rate_hz);
        assert!(tracker.hop_samples() as f64 <= 0.004 * rate_hz);
        assert!(tracker.look_ahead_samples() as f64 <= 0.012 * rate_hz);
        let frames = during(&frames_of(&mut tracker, &harmonics(rate_hz, 130.0, E)), 0.05..0.2);
        let pitch = mean(&frames, |frame| (frame.pitch_hz - 130.0).abs());
        let [f1, f2, f3] =
            [0, 1, 2].map(|k| (mean(&frames, |f| f.formants[k].frequency_hz) - E[k]).abs());
        assert_below(&format!("{rate_hz} Hz"), [pitch, f1, f2, f3], [0.2, 25.0, 30.0, 40.0]);
    }
}

#[test]
fn nothing_allocates() {
    let samples = varied();
    for mut tracker in trackers() {
        let mut voiced = 0;
        assert_no_alloc(|| {
            tracker.process(&samples, |frame| voiced += usize::from(frame.pitch_hz > 0.0));
            tracker.finish(drop);
            tracker.reset();
        });
        assert!(voiced > 100);
    }
}

#[test]
fn block_size_changes_nothing_and_reset_erases_the_past() {
    let samples = varied();
    for mut tracker in trackers() {
        let whole = frames_of(&mut tracker, &samples);
        for size in [1, 7, 176, 1000] {
            tracker.reset();
            let blocks = samples.chunks(size).flat_map(|block| frames_of(&mut tracker, block));
            assert!(blocks.eq(whole.iter().copied()), "blocks of {size}");
        }
    }
}

#[test]
fn a_frame_depends_on_nothing_after_its_look_ahead() {
    let samples = varied();
    let changed = [&samples[..8801], &noise(5000)].concat();
    for mut tracker in trackers() {
        let frames = frames_of(&mut tracker, &samples);
        tracker.reset();
        let others = frames_of(&mut tracker, &changed);
        let is_before =
            |frame: &&Frame| frame.time_s * RATE_HZ + tracker.look_ahead_samples() as f64 <= 8801.0;
        let count = frames.iter().filter(is_before).count();
        assert_eq!(count, 50);
        assert_eq!(frames[..count], others[..count]);
        assert_ne!(frames[count + 5], others[count + 5]);
    }
}

#[test]
fn a_frame_comes_exactly_when_it_is_due() {
    let mut tracker = Tracker::new(RATE_HZ);
    assert_eq!(tracker.push(&[0.1; 100]), None);
    assert_eq!(tracker.samples_until_frame(), 76);
    assert!(tracker.push(&[0.1; 76]).is_some());
    assert_eq!(tracker.samples_until_frame(), tracker.hop_samples());
}

#[test]
fn time_is_the_instant_described() {
    let mut click = vec![0.0; 8800];
    click[4398..=4402].copy_from_slice(&[0.1, 0.4, 0.6, 0.4, 0.1]);
    for mut tracker in trackers() {
        let frames = frames_of(&mut tracker, &click);
        let power = |frame: &Frame| 10_f32.powf(frame.level_db / 10.0);
        let centre_s =
            mean(&frames, |frame| power(frame) * frame.time_s as f32) / mean(&frames, power);
        assert!((centre_s - 4400.0 / RATE_HZ).abs() < 0.0005, "{centre_s}");
    }
}

#[test]
fn offline_frames_span_the_signal() {
    for count in [0, 1, 175, 176, 1000] {
        let frames = analyze(&noise(count), RATE_HZ);
        let times: Vec<f64> = frames.iter().map(|frame| (frame.time_s * RATE_HZ).round()).collect();
        assert_eq!(times, (0..=count).step_by(176).map(|at| at as f64).collect::<Vec<_>>());
    }
}
