//! The background gate: learns the sound of the room, and opens for whatever stands out of it.
//!
//! `stretch` says what kind of sound the last second was, and `room` keeps what was background.
//! To lose a voice is far worse than to sing some noise, so every doubt leaves the gate open.

mod room;
mod stretch;

use crate::analysis::Frame;
use crate::copy::tiers::ramp;
use room::Room;
use stretch::{BANDS, Bands, Kind, Stretch, WHOLE, band_levels_db};

/// A louder stretch than this is let through whatever it is, in dB re full scale. No level ever
/// shuts the gate.
const LOUDEST_DB: f32 = -40.0;
/// How far the level of the quietest pause is forgotten in a block.
const PAUSE_RISE_DB: f32 = 0.1;
/// What stands this far over that pause may be a voice. As talk it is never learned, and as noise
/// only once it has outlasted a held whisper: the stretch and this many blocks, 5 s in all.
const OVER_PAUSE_DB: f32 = 14.0;
const HELD_BLOCKS: u32 = 30;
/// So many blocks after a voice, its tail has left the stretch.
const TAIL_BLOCKS: u32 = 4;
/// What stands out in more blocks than this is no clink, and may be a whisper.
const MAX_STRAY_BLOCKS: usize = 4;
/// For this long after a near voice, 10 s, whatever is like a voice gets the benefit of the doubt.
const NEAR_BLOCKS: u32 = 80;
/// A noise has stopped if the minima fall this far under its own.
const STOPPED_DB: f32 = 12.0;

/// A sound must pass a ceiling by this much, and by this part of how far the band's peaks vary.
const MARGIN_DB: f32 = 3.0;
const UNSTEADY_MARGIN: f32 = 0.6;
/// It must do so for this many hops, and this many times the square of that variation in dB, so
/// that drips and clinks pass unheard. A voiced hop counts twice.
const PROOF_HOPS: (f32, f32) = (3.0, 0.7);
const MAX_PROOF_HOPS: f32 = 24.0;
/// No proof is asked of a sound this far over the whole ceiling, or of a near voice that passes it.
const OBVIOUS_DB: f32 = 11.0;
const NEAR_RATIO_DB: f32 = -14.0;
/// The gate stays open for this long after a blip, and after a phrase. It fades in the last part.
const HOLD_HOPS: (u32, u32) = (60, 96);
const FADE_HOPS: u32 = 12;
/// It stays open for the first 1.85 s. A take often starts with a moment of room and then a breath,
/// which that moment is too short to tell from the room.
const FIRST_HOPS: u32 = 462;
/// In a recording it opens this much early, for a breath that is too faint to stand out.
const LEAD_HOPS: u32 = 125;

pub(crate) struct Background {
    stretch: Stretch,
    room: Option<Room>,
    /// The level of the quietest recent pause of two blocks.
    pause_db: f32,
    /// For how many blocks in a row the stretch has been background.
    background_blocks: u32,
    /// For how many of the last of those it may have been a voice all the same.
    doubtful_blocks: u32,
    /// How many more blocks a near voice is remembered for.
    near_blocks: u32,
    /// For how many hops something has stood out, less those in which nothing did.
    proof_hops: f32,
    hold_hops: u32,
    first_hops: u32,
}

impl Background {
    pub fn new() -> Self {
        Self {
            stretch: Stretch::new(),
            room: None,
            pause_db: f32::MAX,
            background_blocks: 0,
            doubtful_blocks: 0,
            near_blocks: 0,
            proof_hops: 0.0,
            hold_hops: 0,
            first_hops: FIRST_HOPS,
        }
    }

    /// The background's level in dB re full scale, once one has been heard.
    pub fn level_db(&self) -> Option<f32> {
        self.room.map(|room| room.level_db)
    }

    /// From 0 while there is only background, to 1.
    pub fn opening(&self) -> f32 {
        opening(self.open_hops())
    }

    fn open_hops(&self) -> u32 {
        self.hold_hops.max(self.first_hops)
    }

    pub fn update(&mut self, frame: &Frame) {
        self.first_hops = self.first_hops.saturating_sub(1);
        let levels_db = band_levels_db(frame);
        let stands_out = self.follow(&levels_db, frame);
        if self.stretch.push(frame, &levels_db, stands_out) {
            self.learn();
        }
    }

    /// Opens or closes by a hop, and returns whether the sound stands out of a known room.
    fn follow(&mut self, levels_db: &Bands, frame: &Frame) -> bool {
        let Some(room) = self.room else {
            self.hold_hops = HOLD_HOPS.0;
            return false;
        };
        let stands_out = self.stands_out(&room, levels_db, frame);
        // What is more than a blip needs no margin to keep it open, and a voice need only go on.
        let is_over = levels_db.iter().zip(room.peaks.ceilings_db).any(|(&db, top_db)| db > top_db);
        let outstanding_blocks = self.stretch.outstanding_blocks();
        let goes_on =
            (is_over && outstanding_blocks > 1) || (frame.pitch_hz > 0.0 && outstanding_blocks > 0);
        if stands_out {
            self.hold_hops = (self.hold_hops + 2).clamp(HOLD_HOPS.0, HOLD_HOPS.1);
        } else if !goes_on || self.hold_hops <= FADE_HOPS {
            self.hold_hops = self.hold_hops.saturating_sub(1);
        }
        stands_out
    }

    fn stands_out(&mut self, room: &Room, levels_db: &Bands, frame: &Frame) -> bool {
        let excess_db = |band: usize| {
            let margin_db = MARGIN_DB + UNSTEADY_MARGIN * room.peaks.variations_db[band];
            levels_db[band] - room.peaks.ceilings_db[band] - margin_db
        };
        let variation_db = room.peaks.variations_db.iter().sum::<f32>() / BANDS as f32;
        let needed_hops = (PROOF_HOPS.0 + PROOF_HOPS.1 * variation_db.powi(2)).min(MAX_PROOF_HOPS);
        let is_over = (0..BANDS).any(|band| excess_db(band) > 0.0);
        let is_voiced = frame.pitch_hz > 0.0;
        let step = if is_over { 1.0 + f32::from(is_voiced) } else { -1.0 };
        self.proof_hops = (self.proof_hops + step).min(needed_hops).max(0.0);
        let is_near = is_voiced && frame.frication_ratio_db < NEAR_RATIO_DB;
        let obvious_db = room.peaks.ceilings_db[WHOLE] + if is_near { 0.0 } else { OBVIOUS_DB };
        // A singer's soft notes stay under the peaks of a crowd.
        let is_singing = is_voiced
            && self.near_blocks > 0
            && !room.is_talk
            && levels_db[WHOLE] > room.level_db + MARGIN_DB;
        self.proof_hops >= needed_hops || levels_db[WHOLE] > obvious_db || is_singing
    }

    fn learn(&mut self) {
        let stretch = &self.stretch;
        if stretch.heard_blocks() >= 2 {
            let pause_db = stretch.blocks[0].level_db().max(stretch.blocks[1].level_db());
            self.pause_db = pause_db.min(self.pause_db + PAUSE_RISE_DB);
        }
        let (kind, level_db) = (stretch.kind(), stretch.level_db());
        let is_near = matches!(kind, Kind::NearVoice | Kind::Note);
        self.near_blocks = if is_near { NEAR_BLOCKS } else { self.near_blocks.saturating_sub(1) };
        let outstanding_blocks = stretch.outstanding_blocks();
        // A room is wrong if it shuts a near voice out, or if its noise has stopped.
        self.room.take_if(|room| {
            (kind == Kind::NearVoice && outstanding_blocks == 0)
                || (!room.is_talk && stretch.minimum_db() < room.minimum_db - STOPPED_DB)
        });

        let is_over_pause = level_db > self.pause_db + OVER_PAUSE_DB;
        let is_talk = self.room.is_some_and(|room| room.is_talk);
        let is_background = level_db < LOUDEST_DB
            && match kind {
                Kind::SteadyNoise | Kind::UnsteadyNoise => true,
                Kind::DistantTalk if self.room.is_some() => is_talk,
                Kind::DistantTalk => !is_over_pause && self.near_blocks == 0,
                Kind::NearVoice | Kind::Note | Kind::Unknown => false,
            };
        let is_doubtful = is_background
            && !is_talk
            && (is_over_pause
                || outstanding_blocks > MAX_STRAY_BLOCKS
                || (self.near_blocks > 0 && kind != Kind::SteadyNoise));
        let counted = |blocks: u32, goes_on| if goes_on { blocks.saturating_add(1) } else { 0 };
        self.background_blocks = counted(self.background_blocks, is_background);
        self.doubtful_blocks = counted(self.doubtful_blocks, is_doubtful);
        match &mut self.room {
            Some(room) if is_near && !is_talk => room.forget_newest(),
            _ if !is_background || (1..HELD_BLOCKS).contains(&self.doubtful_blocks) => {}
            Some(room) => room.learn(stretch, self.background_blocks >= TAIL_BLOCKS),
            None => self.room = Some(Room::new(stretch, kind)),
        }
    }
}

fn opening(hold_hops: u32) -> f32 {
    ramp(hold_hops as f32, 0.0, FADE_HOPS as f32)
}

/// The gate's opening at each frame of a whole recording.
pub(crate) fn openings(frames: &[Frame]) -> Vec<f32> {
    let mut gate = Background::new();
    let mut holds_hops = Vec::with_capacity(frames.len());
    for frame in frames {
        gate.update(frame);
        holds_hops.push(gate.open_hops());
    }
    let mut lead_hops = 0u32;
    for hold_hops in holds_hops.iter_mut().rev() {
        lead_hops = if *hold_hops >= HOLD_HOPS.0 { LEAD_HOPS } else { lead_hops.saturating_sub(1) };
        *hold_hops = lead_hops.max(*hold_hops);
    }
    holds_hops.into_iter().map(opening).collect()
}
