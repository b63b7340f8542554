//! Tells a held vowel from a changing one, by the balance of broad bands.
//!
//! On a high note the harmonics say little of a formant, and vibrato swings what they do say. The
//! broad bands hardly notice that, and do notice a new vowel.

use crate::analysis::frame::MEL_BANDS;

const BANDS: usize = MEL_BANDS / 3;
/// The part of the way that the two averages move in a frame: 14 ms and 100 ms.
const PACES: [f32; 2] = [0.25, 0.04];
/// The summed gaps between them in a held vowel with vibrato, and in the slowest articulation.
const GAPS: (f32, f32) = (0.06, 0.14);
/// What is left of a formant's freedom to move in a held vowel.
const LEAST_MOTION: f32 = 0.015;
/// Motion dies away by this factor a frame, so that a track has time to settle.
const DECAY: f32 = 0.9;

pub(super) struct Motion {
    /// Each band's part of the loudness, averaged at [`PACES`].
    shares: [[f32; BANDS]; 2],
    motion: f32,
}

impl Motion {
    pub fn new() -> Self {
        Self { shares: [[0.0; BANDS]; 2], motion: 1.0 }
    }

    /// From near 0 in a held vowel to 1.
    pub fn update(&mut self, mel_powers: &[f32; MEL_BANDS]) -> f32 {
        let loudness: [f32; BANDS] = std::array::from_fn(|band| {
            mel_powers[3 * band..][..3].iter().sum::<f32>().sqrt().sqrt() + 1e-6
        });
        let total: f32 = loudness.iter().sum();
        for (shares, pace) in self.shares.iter_mut().zip(PACES) {
            for (share, loudness) in shares.iter_mut().zip(loudness) {
                *share += pace * (loudness / total - *share);
            }
        }
        let [quick, slow] = &self.shares;
        let gap: f32 = quick.iter().zip(slow).map(|(quick, slow)| (quick - slow).abs()).sum();
        let motion = ((gap - GAPS.0) / (GAPS.1 - GAPS.0)).clamp(LEAST_MOTION, 1.0);
        self.motion = motion.max(self.motion * DECAY);
        self.motion
    }
}
