//! What the audio thread relies on.

use assert_no_alloc::assert_no_alloc;
use klattice_core::analysis::Tracker;

use crate::signals::{live, vowel};

const SCHWA_HZ: [f64; 5] = [500.0, 1500.0, 2500.0, 3500.0, 4500.0];

#[test]
fn every_rate_finds_the_pitch_without_allocating() {
    for rate_hz in [8000.0, 8249.0, 11_025.0, 16_000.0, 44_100.0, 192_000.0, 384_000.0] {
        let samples = vowel(rate_hz, 0.2, 130.0, &SCHWA_HZ);
        let mut tracker = Tracker::new(rate_hz);
        let mut pitch_hz = 0.0;
        assert_no_alloc(|| {
            tracker.reset();
            tracker.process(&samples, |frame| pitch_hz = frame.pitch_hz);
        });
        assert!((pitch_hz - 130.0).abs() < 0.5, "{pitch_hz} Hz at {rate_hz}");
        assert!(tracker.look_ahead_samples() as f64 <= 0.012 * rate_hz);
    }
}

#[test]
fn block_size_changes_nothing() {
    let samples = vowel(44_100.0, 0.2, 210.0, &SCHWA_HZ);
    let whole = live(&samples, 44_100.0);
    for block in [1, 7, 176, 1000] {
        let (mut tracker, mut frames) = (Tracker::new(44_100.0), Vec::new());
        for block in samples.chunks(block) {
            tracker.process(block, |frame| frames.push(frame));
        }
        assert_eq!(frames, whole);
    }
}
