//! The recent past of the sound, as the audio thread has reported it.

use std::collections::VecDeque;

use klattice_core::analysis::Frame;
use klattice_core::engine::Recording;
use klattice_core::instrument::SoundingVoice;

use crate::feed::{Feed, Snapshot};

/// How long a trail lasts.
pub const TRAIL_S: f64 = 0.6;
/// The bottom of the meters.
pub const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_S: f32 = 40.0;
/// After this long without a report, nothing is sounding.
const STALE_S: f64 = 0.5;

#[derive(Default)]
pub struct Live {
    /// The reports of the last [`TRAIL_S`], oldest first.
    pub recent: VecDeque<Snapshot>,
    /// How many of those came with this frame.
    pub fresh: usize,
    pub recording: [Recording; 2],
    pub next_syllable: Option<usize>,
    /// As it was last reported, since a faint room is not worth a report.
    pub background_db: Option<f32>,
    /// How far each meter stands above [`FLOOR_DB`]: the input, then left and right.
    heights_db: [f32; 3],
    now_s: f64,
    reported_s: f64,
}

impl Live {
    pub fn read(&mut self, feed: &Feed, now_s: f64) {
        let fall_db = FALL_DB_PER_S * (now_s - self.now_s).max(0.0) as f32;
        self.heights_db = self.heights_db.map(|height| (height - fall_db).max(0.0));
        self.now_s = now_s;
        self.fresh = 0;
        while let Some(new) = feed.snapshots.pop() {
            let peaks = [new.input_peak, new.output_peaks[0], new.output_peaks[1]];
            for (height, peak) in self.heights_db.iter_mut().zip(peaks) {
                *height = height.max(20.0 * peak.log10() - FLOOR_DB);
            }
            let kept = new.position.saturating_sub((TRAIL_S * new.rate_hz) as u64)..new.position;
            while self.recent.front().is_some_and(|old| !kept.contains(&old.position)) {
                self.recent.pop_front();
            }
            self.recording = new.recording;
            self.next_syllable = new.next_syllable;
            self.reported_s = now_s;
            self.background_db = new.background_db;
            self.recent.push_back(new);
            self.fresh += 1;
        }
        if now_s - self.reported_s > STALE_S {
            self.recent.clear();
        }
        self.fresh = self.fresh.min(self.recent.len());
    }

    /// Whether something is still fading from view.
    pub fn is_moving(&self) -> bool {
        !self.recent.is_empty() || self.heights_db.iter().any(|&height| height > 0.0)
    }

    pub fn latest(&self) -> Option<&Snapshot> {
        self.recent.back()
    }

    pub fn voices(&self) -> impl Iterator<Item = &SoundingVoice> {
        self.latest().into_iter().flat_map(|latest| latest.voices.iter().flatten())
    }

    pub fn frame(&self) -> Option<&Frame> {
        self.latest()?.frame.as_ref()
    }

    pub fn input_db(&self) -> f32 {
        FLOOR_DB + self.heights_db[0]
    }

    pub fn output_db(&self) -> [f32; 2] {
        [1, 2].map(|side| FLOOR_DB + self.heights_db[side])
    }
}
