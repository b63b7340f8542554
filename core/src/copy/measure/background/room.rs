//! What has been learned of the background.

use super::stretch::{BANDS, BLOCKS, Bands, Kind, Stretch, WHOLE};
use crate::analysis::SILENCE_DB;

/// A block is learned for good at this age, 0.9 s. A breath is not, since its phrase comes sooner.
const SETTLED_AGE: usize = 7;
/// How far a ceiling falls in a block: slowly while the background is still about, so that its
/// rare peaks are remembered, and quickly once it has stayed this far below.
const FALLS_DB: (f32, f32) = (0.1, 1.5);
const GONE_DB: f32 = 14.0;
/// Talk has given way to another sound once that is this far under its peaks.
const TALK_GONE_DB: f32 = 25.0;

#[derive(Clone, Copy)]
pub(super) struct Peaks {
    /// The loudest that each band has lately been.
    pub ceilings_db: Bands,
    /// How far each band's highest peak lay over its usual one.
    pub variations_db: Bands,
}

impl Peaks {
    const NONE: Self = Self { ceilings_db: [SILENCE_DB; BANDS], variations_db: [0.0; BANDS] };

    fn include(&mut self, band: usize, peak_db: f32, usual_db: f32) {
        self.ceilings_db[band] = self.ceilings_db[band].max(peak_db);
        self.variations_db[band] = self.variations_db[band].max(peak_db - usual_db);
    }

    fn fall(&mut self, band: usize, by_db: f32) {
        self.ceilings_db[band] = (self.ceilings_db[band] - by_db).max(SILENCE_DB);
        self.variations_db[band] = (self.variations_db[band] - by_db).max(0.0);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Room {
    /// Distant talk has pauses, and is not forgotten in them.
    pub is_talk: bool,
    pub level_db: f32,
    /// See [`Stretch::minimum_db`].
    pub minimum_db: f32,
    pub peaks: Peaks,
    /// The same without the newest blocks.
    settled: Peaks,
}

impl Room {
    pub fn new(stretch: &Stretch, kind: Kind) -> Self {
        let mut room = Self {
            is_talk: kind == Kind::DistantTalk,
            level_db: stretch.level_db(),
            minimum_db: stretch.minimum_db(),
            peaks: Peaks::NONE,
            settled: Peaks::NONE,
        };
        room.learn(stretch, true);
        room
    }

    /// Takes in a stretch of background. What stood out in it counts only if `counts_all`.
    pub fn learn(&mut self, stretch: &Stretch, counts_all: bool) {
        // Around something that stood out, the newest blocks may be its softer parts.
        let is_plain = stretch.outstanding_blocks() == 0;
        if counts_all || is_plain {
            (self.level_db, self.minimum_db) = (stretch.level_db(), stretch.minimum_db());
        }
        self.is_talk &= stretch.level_db() > self.settled.ceilings_db[WHOLE] - TALK_GONE_DB;
        for band in 0..BANDS {
            let peaks_db = stretch.sorted(|block| block.peaks_db[band]);
            let (usual_db, highest_db) = (peaks_db[BLOCKS / 2], peaks_db[BLOCKS - 1]);
            let is_gone = highest_db < self.settled.ceilings_db[band] - GONE_DB;
            let fall_db = if is_gone { FALLS_DB.1 } else { FALLS_DB.0 };
            for peaks in [&mut self.settled, &mut self.peaks] {
                peaks.fall(band, fall_db);
                for block in stretch.blocks[SETTLED_AGE..]
                    .iter()
                    .filter(|block| counts_all || !block.stood_out)
                {
                    peaks.include(band, block.peaks_db[band], usual_db);
                }
            }
            if is_plain {
                self.peaks.include(band, highest_db, usual_db);
            }
        }
    }

    /// Drops the newest blocks, which may have held a breath or the start of a voice.
    pub fn forget_newest(&mut self) {
        self.peaks = self.settled;
    }
}
