//! Learns the sound of the room, and tells when something stands out of it.
//!
//! A stretch of a second or so is taken for background if it is quiet, has no gaps, and holds no
//! clear voice and no sung note. The loudest that each band was in it becomes that band's ceiling.

use super::ramp;
use crate::analysis::{Frame, MEL_BANDS, SILENCE_DB};
use crate::decibels::{db_of_power, power_of_db};

/// Threes of mel bands, and then the whole sound.
const BANDS: usize = MEL_BANDS / 3 + 1;
const WHOLE: usize = BANDS - 1;
const BLOCK_HOPS: u32 = 32;
/// The stretch that is judged: 1.3 s.
const BLOCKS: usize = 10;

/// A louder stretch than this is never background, in dB re full scale.
const LOUDEST_DB: f32 = -40.0;
/// A voice is clear if its noise is this far below its harmonics.
const CLEAR_RATIO_DB: f32 = -17.0;
/// The most of a background's frames that are clear, and that are voiced at all.
const MOST_CLEAR: f32 = 0.1;
const MOST_VOICED: f32 = 0.85;
/// Voicing that lasts this long is a note, however unclear. A hop without it takes the second off.
const NOTE_HOPS: (u32, u32) = (200, 50);
/// The most that its blocks differ in level: with no voicing, where more would be a whisper, and
/// with this part of its frames voiced, as in distant talk.
const SPREADS_DB: (f32, f32) = (11.0, 28.0);
const TALK_VOICED: f32 = 0.15;
/// How far a ceiling falls in a block: slowly while the background is still about, so that its
/// rare peaks are remembered, and quickly once it has stayed this far below.
const FALLS_DB: (f32, f32) = (0.1, 1.5);
const GONE_DB: f32 = 14.0;

/// A sound must pass a ceiling by this much, and by this part of how far the band's peaks vary.
const MARGIN_DB: f32 = 3.0;
const UNSTEADY_MARGIN: f32 = 0.6;
/// It must do so for this many hops, and this many more for each dB of that variation, so that
/// drips and clinks pass unheard.
const PROOF_HOPS: (f32, f32) = (2.0, 2.0);
/// No proof is asked of a sound this far over the whole ceiling, or of a near voice that passes it.
const OBVIOUS_DB: f32 = 11.0;
const NEAR_RATIO_DB: f32 = -14.0;
/// The gate stays open for this long after a blip, and after a phrase. It fades in the last part.
const HOLD_HOPS: (u32, u32) = (60, 125);
const FADE_HOPS: u32 = 12;

#[derive(Clone, Copy)]
struct Block {
    peaks_db: [f32; BANDS],
    /// Means over its frames.
    power: f32,
    voiced: f32,
    clear: f32,
    has_note: bool,
}

impl Block {
    const EMPTY: Self = Self {
        peaks_db: [SILENCE_DB; BANDS],
        power: 0.0,
        voiced: 0.0,
        clear: 0.0,
        has_note: false,
    };
}

/// What has been learned.
#[derive(Clone, Copy)]
struct Room {
    level_db: f32,
    ceilings_db: [f32; BANDS],
    /// How far each band's highest peak lay over its usual one.
    variations_db: [f32; BANDS],
}

#[derive(Clone)]
pub(super) struct Background {
    hops: u32,
    /// A ring, whose oldest block is being replaced.
    blocks: [Block; BLOCKS],
    room: Option<Room>,
    /// The room with what was learned during the present voicing, which may yet prove to be a note.
    draft: Option<Room>,
    /// For how many hops something has stood out, less those in which nothing did.
    proof_hops: f32,
    hold_hops: u32,
    voiced_hops: u32,
}

impl Background {
    pub fn new() -> Self {
        Self {
            hops: 0,
            blocks: [Block::EMPTY; BLOCKS],
            room: None,
            draft: None,
            proof_hops: 0.0,
            hold_hops: 0,
            voiced_hops: 0,
        }
    }

    /// One that starts out knowing the first background of a recording.
    pub fn of_recording(frames: &[Frame]) -> Self {
        let mut listener = Self::new();
        let room = frames.iter().find_map(|frame| {
            listener.update(frame);
            listener.room
        });
        Self { room, draft: room, ..Self::new() }
    }

    /// The background's level in dB re full scale, once one has been heard.
    pub fn level_db(&self) -> Option<f32> {
        self.room.map(|room| room.level_db)
    }

    /// From 0 while there is only background, to 1.
    pub fn opening(&self) -> f32 {
        ramp(self.hold_hops as f32, 0.0, FADE_HOPS as f32)
    }

    pub fn update(&mut self, frame: &Frame) {
        let mut levels_db = [frame.level_db; BANDS];
        for (level_db, bands) in levels_db.iter_mut().zip(frame.mel_db.chunks(3)) {
            *level_db = db_of_power(bands.iter().copied().map(power_of_db).sum());
        }
        let room = self.room;
        self.hold_hops = match room {
            None => HOLD_HOPS.0,
            Some(room) if self.stands_out(&room, &levels_db, frame) => {
                (self.hold_hops + 2).clamp(HOLD_HOPS.0, HOLD_HOPS.1)
            }
            // Once it is open, it needs no margin to stay so.
            Some(room) => {
                let is_over = levels_db.iter().zip(room.ceilings_db).any(|(&db, top)| db > top);
                self.hold_hops.saturating_sub(u32::from(!is_over || self.hold_hops <= FADE_HOPS))
            }
        };

        let block = &mut self.blocks[(self.hops / BLOCK_HOPS) as usize % BLOCKS];
        if self.hops.is_multiple_of(BLOCK_HOPS) {
            *block = Block::EMPTY;
        }
        for (peak_db, level_db) in block.peaks_db.iter_mut().zip(levels_db) {
            *peak_db = peak_db.max(level_db);
        }
        let voiced = f32::from(frame.pitch_hz > 0.0) / BLOCK_HOPS as f32;
        block.power += power_of_db(frame.level_db) / BLOCK_HOPS as f32;
        block.voiced += voiced;
        block.clear += voiced * f32::from(frame.frication_ratio_db < CLEAR_RATIO_DB);
        self.voiced_hops = match frame.pitch_hz > 0.0 {
            true => (self.voiced_hops + 1).min(NOTE_HOPS.0),
            false => self.voiced_hops.saturating_sub(NOTE_HOPS.1),
        };
        if self.voiced_hops == NOTE_HOPS.0 {
            block.has_note = true;
            self.draft = self.room;
        }

        // Once the ring is full, the count goes round it for ever.
        let ring_hops = BLOCK_HOPS * BLOCKS as u32;
        self.hops = if self.hops + 1 == 2 * ring_hops { ring_hops } else { self.hops + 1 };
        if self.hops >= ring_hops && self.hops.is_multiple_of(BLOCK_HOPS) {
            self.learn();
        }
        if self.voiced_hops == 0 {
            self.room = self.draft;
        }
    }

    fn stands_out(&mut self, room: &Room, levels_db: &[f32; BANDS], frame: &Frame) -> bool {
        let excess_db = |band: usize| {
            let margin_db = MARGIN_DB + UNSTEADY_MARGIN * room.variations_db[band];
            levels_db[band] - room.ceilings_db[band] - margin_db
        };
        let variation_db = room.variations_db.iter().sum::<f32>() / BANDS as f32;
        let needed_hops = PROOF_HOPS.0 + PROOF_HOPS.1 * variation_db;
        let is_over = (0..BANDS).any(|band| excess_db(band) > 0.0);
        self.proof_hops =
            (self.proof_hops + if is_over { 1.0 } else { -1.0 }).min(needed_hops).max(0.0);
        let is_near = frame.pitch_hz > 0.0 && frame.frication_ratio_db < NEAR_RATIO_DB;
        let obvious_db = room.ceilings_db[WHOLE] + if is_near { 0.0 } else { OBVIOUS_DB };
        self.proof_hops >= needed_hops || levels_db[WHOLE] > obvious_db
    }

    fn learn(&mut self) {
        let mean = |of: fn(&Block) -> f32| self.blocks.iter().map(of).sum::<f32>() / BLOCKS as f32;
        let level_db = db_of_power(mean(|block| block.power)).max(SILENCE_DB);
        let voiced = mean(|block| block.voiced);
        let levels_db = sorted(self.blocks.map(|block| db_of_power(block.power)));
        let most_spread_db =
            SPREADS_DB.0 + (SPREADS_DB.1 - SPREADS_DB.0) * ramp(voiced, 0.0, TALK_VOICED);
        let is_background = level_db < LOUDEST_DB
            && mean(|block| block.clear) < MOST_CLEAR
            && voiced < MOST_VOICED
            && !self.blocks.iter().any(|block| block.has_note)
            && levels_db[BLOCKS - 1] - levels_db[0] < most_spread_db;
        if !is_background {
            return;
        }
        let unknown =
            Room { level_db, ceilings_db: [SILENCE_DB; BANDS], variations_db: [0.0; BANDS] };
        let room = self.draft.get_or_insert(unknown);
        room.level_db = level_db;
        for band in 0..BANDS {
            let peaks_db = sorted(self.blocks.map(|block| block.peaks_db[band]));
            let (usual_db, highest_db) = (peaks_db[BLOCKS / 2], peaks_db[BLOCKS - 1]);
            let is_gone = highest_db < room.ceilings_db[band] - GONE_DB;
            let fall_db = if is_gone { FALLS_DB.1 } else { FALLS_DB.0 };
            room.ceilings_db[band] = highest_db.max(room.ceilings_db[band] - fall_db);
            room.variations_db[band] =
                (highest_db - usual_db).max(room.variations_db[band] - fall_db);
        }
    }
}

fn sorted(mut values: [f32; BLOCKS]) -> [f32; BLOCKS] {
    values.sort_unstable_by(f32::total_cmp);
    values
}
