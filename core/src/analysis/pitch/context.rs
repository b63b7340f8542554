//! What the last few seconds were like, which tells a voice from a crowd behind it, and a whisper
//! from a voice.

use crate::analysis::kernels::{ln, make_room};
use crate::analysis::spectrum::POWER_FLOOR;

pub(super) const FEATURES: usize = 9;
/// Extremes are kept for blocks of 128 ms.
const BLOCK_HOPS: u32 = 32;
const BLOCKS: usize = 24;
/// The newest blocks, which together last about 0.8 s.
const RECENT_BLOCKS: usize = 6;
/// The filters take this long to fill, and until then the level is no minimum.
const SETTLING_HOPS: u32 = 12;
/// Averages reach back this far: 0.5 s and 2 s.
const SHORT_HOPS: f32 = 125.0;
const LONG_HOPS: f32 = 500.0;

/// Levels are natural logarithms of the power below 900 Hz.
pub(super) struct Context {
    hops: u32,
    /// Over the last 30 ms.
    power: f32,
    /// The lowest and the highest level of each block, oldest first.
    minima: [f32; BLOCKS],
    maxima: [f32; BLOCKS],
    mean_level: f32,
    mean_strength: f32,
    /// Running sums over loud frames: of 1, and of how clearly periodic they were.
    loud_frames: f32,
    clear_frames: f32,
}

impl Context {
    pub fn new() -> Self {
        Self {
            hops: 0,
            power: POWER_FLOOR,
            minima: [f32::MAX; BLOCKS],
            maxima: [f32::MIN; BLOCKS],
            mean_level: 0.0,
            mean_strength: 0.0,
            loud_frames: 0.0,
            clear_frames: 0.0,
        }
    }

    /// Takes a hop's level, and the correlation at its best period. Returns the features.
    pub fn update(&mut self, hop_level: f32, strength: f32) -> [f32; FEATURES] {
        self.hops = self.hops.wrapping_add(1).max(1);
        self.power += 0.13 * (hop_level.exp() - self.power);
        let level = ln(self.power + POWER_FLOOR);
        if self.hops.is_multiple_of(BLOCK_HOPS) {
            make_room(&mut self.minima, 1)[0] = level;
            make_room(&mut self.maxima, 1)[0] = level;
        }
        let newest = BLOCKS - 1;
        let least = if self.hops > SETTLING_HOPS { self.minima[newest] } else { f32::MAX };
        self.minima[newest] = least.min(level);
        self.maxima[newest] = self.maxima[newest].max(level);
        let lowest = |blocks: &[f32]| blocks.iter().copied().fold(level, f32::min);
        let highest = |blocks: &[f32]| blocks.iter().copied().fold(level, f32::max);
        let recent = BLOCKS - RECENT_BLOCKS;

        let share = (self.hops as f32).min(SHORT_HOPS).recip();
        self.mean_level += share * (level - self.mean_level);
        self.mean_strength += share * (strength.max(1e-3) - self.mean_strength);
        let is_loud = f32::from(level > highest(&self.maxima) - 3.0);
        let clarity = ((strength - 0.7) / 0.25).clamp(0.0, 1.0);
        // The offsets keep the decays from reaching subnormal numbers.
        self.loud_frames += is_loud + 1e-6 - self.loud_frames / LONG_HOPS;
        self.clear_frames += is_loud * clarity + 1e-6 - self.clear_frames / LONG_HOPS;

        let scaled = |nepers: f32| (0.3 * nepers).clamp(-2.0, 2.0);
        [
            (self.hops as f32 / (2.0 * SHORT_HOPS)).min(1.0),
            scaled(level - lowest(&self.minima[recent..])),
            scaled(level - lowest(&self.minima)),
            scaled(highest(&self.maxima[recent..]) - level),
            scaled(highest(&self.maxima) - level),
            scaled(level - self.mean_level),
            2.0 * self.mean_strength - 1.0,
            2.0 * self.clear_frames / (self.loud_frames + 10.0),
            (self.loud_frames / 200.0).min(1.5),
        ]
    }
}
