//! The last 1.3 s of the input, and what kind of sound that is.
//!
//! It is judged by ratios, so that the answer is the same at any level.

use crate::analysis::{Frame, MEL_BANDS, SILENCE_DB};
use crate::decibels::{db_of_power, power_of_db};

/// Threes of mel bands, and then the whole sound.
pub(super) const BANDS: usize = MEL_BANDS / 3 + 1;
pub(super) const WHOLE: usize = BANDS - 1;
const BLOCK_HOPS: u32 = 32;
pub(super) const BLOCKS: usize = 10;

/// The part of the way that a band's smoothed power moves in a hop.
const SMOOTHING: f32 = 0.25;
/// The analysis window and that smoothing take this long to fill.
const SETTLING_HOPS: u32 = 12;
/// A decay is measured over 60 ms. A mouth can stop a sound in that time, and a room rings on.
const DECAY_HOPS: usize = 15;
/// Decays are slower than the first in a room, and faster than the second near a mouth.
const DECAYS_DB: (f32, f32) = (10.0, 12.5);
/// The modulation depth is how far the bands' means lie over their minima. These are the most in
/// a fan, in raindrops and in a crowd, and the least in a near voice.
const STEADY_DEPTH_DB: f32 = 7.0;
const DROPS_DEPTH_DB: f32 = 12.0;
const CROWD_DEPTH_DB: f32 = 19.0;
const VOICE_DEPTH_DB: f32 = 15.0;
/// A voiced frame is clear if its noise is this far below its harmonics.
const CLEAR_RATIO_DB: f32 = -9.0;
/// The most of a background's power that is in clear frames.
const MAX_CLEAR: f32 = 0.15;
/// The most of its frames that are voiced: in a crowd, and in a fan's hum or in distant talk.
const MAX_VOICED: (f32, f32) = (0.35, 0.85);
/// Voicing that lasts this long is a note, however unclear. A hop without it takes the second off.
const NOTE_HOPS: (u32, u32) = (200, 50);

/// A value for each band.
pub(super) type Bands = [f32; BANDS];

pub(super) fn band_levels_db(frame: &Frame) -> Bands {
    let mut levels_db = [frame.level_db; BANDS];
    for (level_db, bands) in levels_db.iter_mut().zip(frame.mel_db.chunks(3)) {
        *level_db = db_of_power(bands.iter().copied().map(power_of_db).sum());
    }
    levels_db
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A fan, traffic or a downpour.
    SteadyNoise,
    /// It varies, but has no gaps: a crowd, or drops.
    UnsteadyNoise,
    /// Speech that is all reverberation.
    DistantTalk,
    /// It is clear, or it stops short.
    NearVoice,
    /// Voicing that is unclear but long.
    Note,
    Unknown,
}

/// 128 ms of sound.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub peaks_db: Bands,
    /// Of the smoothed levels.
    minima_db: Bands,
    decays_db: Bands,
    /// Means over its frames.
    powers: Bands,
    voiced: f32,
    clear_power: f32,
    has_note: bool,
    /// Whether any of it stood out of the room.
    pub stood_out: bool,
}

impl Block {
    const EMPTY: Self = Self {
        peaks_db: [SILENCE_DB; BANDS],
        minima_db: [f32::MAX; BANDS],
        decays_db: [0.0; BANDS],
        powers: [0.0; BANDS],
        voiced: 0.0,
        clear_power: 0.0,
        has_note: false,
        stood_out: false,
    };

    pub fn level_db(&self) -> f32 {
        db_of_power(self.powers[WHOLE]).max(SILENCE_DB)
    }
}

pub(super) struct Stretch {
    /// Newest first.
    pub blocks: [Block; BLOCKS],
    /// The block that is being filled.
    next: Block,
    /// Once the stretch is full, this counts only the hops of the next block.
    hops: u32,
    smoothed: Bands,
    /// The smoothed levels, newest first.
    history_db: [Bands; DECAY_HOPS],
    voiced_hops: u32,
}

impl Stretch {
    const FULL_HOPS: u32 = BLOCK_HOPS * BLOCKS as u32;

    pub fn new() -> Self {
        Self {
            blocks: [Block::EMPTY; BLOCKS],
            next: Block::EMPTY,
            hops: 0,
            smoothed: [0.0; BANDS],
            history_db: [[SILENCE_DB; BANDS]; DECAY_HOPS],
            voiced_hops: 0,
        }
    }

    /// Takes a hop, and returns whether that completed a block.
    pub fn push(&mut self, frame: &Frame, levels_db: &Bands, stands_out: bool) -> bool {
        let block = &mut self.next;
        self.history_db.rotate_right(1);
        for (band, &level_db) in levels_db.iter().enumerate() {
            let power = power_of_db(level_db);
            self.smoothed[band] += SMOOTHING * (power - self.smoothed[band]);
            let smoothed_db = db_of_power(self.smoothed[band]);
            let earlier_db = std::mem::replace(&mut self.history_db[0][band], smoothed_db);
            block.peaks_db[band] = block.peaks_db[band].max(level_db);
            block.decays_db[band] = block.decays_db[band].max(earlier_db - smoothed_db);
            block.powers[band] += power / BLOCK_HOPS as f32;
            if self.hops >= SETTLING_HOPS {
                block.minima_db[band] = block.minima_db[band].min(smoothed_db);
            }
        }
        let voiced = f32::from(frame.pitch_hz > 0.0) / BLOCK_HOPS as f32;
        block.voiced += voiced;
        if frame.frication_ratio_db < CLEAR_RATIO_DB {
            block.clear_power += voiced * power_of_db(frame.level_db);
        }
        self.voiced_hops = match frame.pitch_hz > 0.0 {
            true => (self.voiced_hops + 1).min(NOTE_HOPS.0),
            false => self.voiced_hops.saturating_sub(NOTE_HOPS.1),
        };
        block.has_note |= self.voiced_hops == NOTE_HOPS.0;
        block.stood_out |= stands_out;

        self.hops += 1;
        if !self.hops.is_multiple_of(BLOCK_HOPS) {
            return false;
        }
        self.hops = self.hops.min(Self::FULL_HOPS);
        self.blocks.rotate_right(1);
        self.blocks[0] = std::mem::replace(&mut self.next, Block::EMPTY);
        true
    }

    /// How many of the blocks have been heard.
    pub fn heard_blocks(&self) -> usize {
        (self.hops / BLOCK_HOPS) as usize
    }

    /// How many of them stood out of the room.
    pub fn outstanding_blocks(&self) -> usize {
        self.blocks.iter().filter(|block| block.stood_out).count()
    }

    pub fn level_db(&self) -> f32 {
        self.mean_db(WHOLE)
    }

    /// The mean over the bands of the lowest level that each has had.
    pub fn minimum_db(&self) -> f32 {
        (0..WHOLE).map(|band| self.lowest_db(band)).sum::<f32>() / WHOLE as f32
    }

    pub fn kind(&self) -> Kind {
        if self.heard_blocks() < BLOCKS {
            return Kind::Unknown;
        }
        let depth_db = self.over_bands(|band| self.mean_db(band) - self.lowest_db(band));
        // The second fastest, since one knock says nothing.
        let decay_db =
            self.over_bands(|band| self.sorted(|block| block.decays_db[band])[BLOCKS - 2]);
        let (voiced, rings) = (self.mean(|block| block.voiced), decay_db < DECAYS_DB.0);
        let max_depth_db = if rings { CROWD_DEPTH_DB } else { DROPS_DEPTH_DB };
        if self.mean(|block| block.clear_power) > MAX_CLEAR * self.mean(|block| block.powers[WHOLE])
            || (decay_db > DECAYS_DB.1 && depth_db > VOICE_DEPTH_DB)
        {
            Kind::NearVoice
        } else if self.blocks.iter().any(|block| block.has_note) {
            Kind::Note
        } else if depth_db < STEADY_DEPTH_DB && voiced < MAX_VOICED.1 {
            Kind::SteadyNoise
        } else if depth_db < max_depth_db && voiced < MAX_VOICED.0 {
            Kind::UnsteadyNoise
        } else if rings && (MAX_VOICED.0..MAX_VOICED.1).contains(&voiced) {
            Kind::DistantTalk
        } else {
            Kind::Unknown
        }
    }

    /// One value of each block, lowest first.
    pub fn sorted(&self, of: impl Fn(&Block) -> f32) -> [f32; BLOCKS] {
        let mut values = self.blocks.each_ref().map(of);
        values.sort_unstable_by(f32::total_cmp);
        values
    }

    fn mean(&self, of: impl Fn(&Block) -> f32) -> f32 {
        self.blocks.iter().map(of).sum::<f32>() / BLOCKS as f32
    }

    fn mean_db(&self, band: usize) -> f32 {
        db_of_power(self.mean(|block| block.powers[band])).max(SILENCE_DB)
    }

    fn lowest_db(&self, band: usize) -> f32 {
        self.blocks.iter().map(|block| block.minima_db[band]).fold(f32::MAX, f32::min)
    }

    /// The mean of a measure over the bands that hold sound, but for the lowest, where rumble is.
    fn over_bands(&self, of: impl Fn(usize) -> f32) -> f32 {
        let bands = (1..WHOLE).filter(|&band| self.mean_db(band) > SILENCE_DB + 10.0);
        let (sum, count) =
            bands.fold((0.0, 0.0f32), |(sum, count), band| (sum + of(band), count + 1.0));
        sum / count.max(1.0)
    }
}
