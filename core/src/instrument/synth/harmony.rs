//! Voices that sing along with the drone, at steps of the scale.
//!
//! They follow the drone's pitch whatever sets it, so a live copy, lanes and takes all get them.
//! Each keeps the interval between two notes of the scale, and so shares the singer's vibrato and
//! slides. The numbers are chosen.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::instrument::voice::smoothing::approach;
use crate::melody::{NoteFollower, Scale, hz_of, semitones_of};
use crate::params::{HARMONIES, Param, Patch};

/// The time constant with which an interval changes.
const INTERVAL_S: f32 = 0.015;
/// At a Humanize of 100 %: how late a voice comes in, the part of that by which its pitch trails,
/// and how far it drifts, in semitones, and for how long in one direction.
const LATENESS_S: std::ops::Range<f32> = 0.006..0.028;
const TRAILING: f32 = 0.5;
const DRIFT: (f32, f32) = (0.11, 0.3);
const ENTRY_S: f32 = 0.01;

#[derive(Clone, Copy, Default)]
struct Part {
    /// The note and the steps that `wanted_interval` is for.
    chosen_for: (Option<f32>, f32),
    wanted_interval: f32,
    interval: f32,
    lateness_s: f32,
    lead: f32,
    wanted_drift: f32,
    drift: f32,
}

pub(crate) struct Harmony {
    follower: NoteFollower,
    parts: [Part; HARMONIES.len()],
    voiced_s: f32,
    until_drift_s: f32,
}

impl Harmony {
    pub fn new() -> Self {
        Self {
            follower: NoteFollower::new(),
            parts: Default::default(),
            voiced_s: 0.0,
            until_drift_s: 0.0,
        }
    }

    /// Follows the lead for a block. It has no pitch while it is unvoiced.
    pub fn follow(
        &mut self,
        lead_hz: Option<f32>,
        block_s: f32,
        (patch, scale): (&Patch, Scale),
        random: &mut Xoshiro256PlusPlus,
    ) {
        let Some(lead) = lead_hz.map(semitones_of) else { return self.follower.rest(block_s) };
        self.follower.follow(lead, block_s, scale);
        let (has_begun, note) = (self.follower.has_begun(), self.follower.note);
        self.voiced_s = if has_begun { 0.0 } else { (self.voiced_s + block_s).min(1.0) };
        self.until_drift_s -= block_s;
        let is_new_drift = self.until_drift_s <= 0.0;
        self.until_drift_s += if is_new_drift { DRIFT.1 } else { 0.0 };
        let humanize = patch[Param::HarmonyHumanize] / 100.0;
        let share = |time_s: f32| if has_begun { 1.0 } else { block_s / (block_s + time_s) };
        for (part, params) in self.parts.iter_mut().zip(HARMONIES) {
            let choice = (note, patch[params.steps]);
            // The scale may have changed too.
            if (std::mem::replace(&mut part.chosen_for, choice) != choice
                || has_begun
                || is_new_drift)
                && let Some(note) = note
            {
                part.wanted_interval = scale.step(note, choice.1 as i32) - note;
            }
            if has_begun {
                part.lateness_s = humanize * random.random_range(LATENESS_S);
            }
            if is_new_drift {
                part.wanted_drift = humanize * random.random_range(-DRIFT.0..DRIFT.0);
            }
            approach(&mut part.interval, part.wanted_interval, share(INTERVAL_S));
            approach(&mut part.lead, lead, share(TRAILING * part.lateness_s));
            approach(&mut part.drift, part.wanted_drift, block_s / DRIFT.1);
        }
    }

    /// The pitch of one of the voices, and the factor on its voicing. `None` before the first note.
    pub fn voice(&self, part: usize) -> Option<(f32, f32)> {
        let Part { lead, interval, drift, lateness_s, chosen_for, .. } = self.parts[part];
        let gain = ((self.voiced_s - lateness_s) / ENTRY_S).clamp(0.0, 1.0);
        chosen_for.0.map(|_| (hz_of(lead + interval + drift), gain))
    }

    /// Whether the lead has been unvoiced for so long that its next sound is a new entry.
    pub fn is_resting(&self) -> bool {
        self.follower.is_resting()
    }
}
