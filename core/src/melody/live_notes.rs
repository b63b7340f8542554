//! The notes of a live voice. Each is known about a tenth of a second after it begins.

use super::onsets::Onsets;
use super::scale::{Scale, Tuning};
use super::transcription::{Hop, LEAST_INTERVAL, SungNote, velocity_of};
use super::vibrato::LiveCentre;
use crate::analysis::Frame;

/// A longer break in the voicing ends the note.
const MAX_GAP_S: f32 = 0.02;
/// The pitch has arrived once it has stayed within this many semitones for this many hops.
const STEADY: f32 = 0.4;
const STEADY_HOPS: usize = 12;
/// A note is decided no sooner than this after it begins. A syllable's is decided by the second at
/// the latest, and one that the pitch slides to by the third.
const DECISION_S: [f32; 3] = [0.06, 0.1, 0.3];
/// The pitch has left its note when its distance from it adds up to this, in semitones times seconds.
const LEAVING: f32 = 0.05;
/// Before a vibrato is recognised, the pitch may go this much further for each semitone of the last.
const VIBRATO_ALLOWANCE: f32 = 0.8;
/// A note's pitch is the mean of this long at most. A younger one than the second has its syllable.
const MEAN_S: f32 = 0.4;
const SYLLABLE_S: f32 = 0.12;

/// A note that sounds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct LiveNote {
    /// Counts the notes, and so tells one from its repeat.
    pub serial: u32,
    pub key: u8,
    /// The pitch of that key.
    pub semitones: f32,
    pub velocity: u8,
}

pub(crate) struct NoteTracker {
    pub note: Option<LiveNote>,
    serial: u32,
    silent_s: f32,
    vibrato: LiveCentre,
    last_extent: f32,
    onsets: Onsets,
    recent: [f32; STEADY_HOPS],
    /// How long ago the next note began, and whether with a syllable.
    coming: Option<(f32, bool)>,
    /// Of the note that sounds: its mean pitch, its age, and whether it was decided during a scoop.
    mean: f32,
    age_s: f32,
    is_guess: bool,
    /// How long and how far the pitch has been away from it.
    away: (f32, f32),
}

impl NoteTracker {
    pub fn new() -> Self {
        Self {
            note: None,
            serial: 0,
            silent_s: f32::INFINITY,
            vibrato: LiveCentre::new(0.0),
            last_extent: 0.0,
            onsets: Onsets::new(0.0),
            recent: [0.0; _],
            coming: None,
            mean: 0.0,
            age_s: 0.0,
            is_guess: false,
            away: (0.0, 0.0),
        }
    }

    pub fn follow(&mut self, hop: Hop, hop_s: f32, scale: Scale) {
        let Some(pitch) = hop.semitones else {
            self.silent_s += hop_s;
            self.note.take_if(|_| self.silent_s > MAX_GAP_S);
            return;
        };
        if std::mem::take(&mut self.silent_s) > MAX_GAP_S {
            (self.vibrato, self.onsets) = (LiveCentre::new(pitch), Onsets::new(hop.sonority_db));
            self.coming = Some((0.0, true));
        }
        self.vibrato.follow(pitch, hop_s);
        self.last_extent = self.vibrato.extent.max(self.last_extent * (1.0 - 0.2 * hop_s) - 1e-6);
        self.recent.rotate_right(1);
        self.recent[0] = self.vibrato.centre;
        self.age_s = (self.age_s + hop_s).min(MEAN_S);
        if self.onsets.next(hop.sonority_db, hop_s) && self.age_s > SYLLABLE_S {
            let since_s = self.coming.map(|it| it.0).filter(|&it| it < DECISION_S[1]);
            self.coming = Some((since_s.unwrap_or(0.015), true));
        }
        match &mut self.coming {
            None => self.hold(hop_s),
            Some((since_s, is_syllable)) => {
                *since_s += hop_s;
                let coming = (*since_s, *is_syllable);
                self.decide(coming, hop.level_db, scale);
            }
        }
    }

    fn hold(&mut self, hop_s: f32) {
        let distance = (self.vibrato.centre - self.mean).abs();
        // A centre stays behind a step by the vibrato's extent.
        let allowance = match self.vibrato.extent {
            0.0 => VIBRATO_ALLOWANCE * self.last_extent,
            extent => -extent.min(0.15),
        };
        if distance < LEAST_INTERVAL + allowance {
            self.away = (0.0, 0.0);
            self.mean += (self.vibrato.centre - self.mean) * hop_s / self.age_s;
        } else if self.away.1 < LEAVING {
            self.away = (self.away.0 + hop_s, self.away.1 + distance * hop_s);
        } else {
            self.coming = Some((std::mem::take(&mut self.away).0, false));
        }
    }

    fn decide(&mut self, (since_s, is_syllable): (f32, bool), level_db: f32, scale: Scale) {
        let extreme =
            |pick: fn(f32, f32) -> f32| self.recent.into_iter().fold(self.recent[0], pick);
        let is_steady = extreme(f32::max) - extreme(f32::min) < STEADY;
        let deadline_s = DECISION_S[if is_syllable { 1 } else { 2 }];
        if since_s < if is_steady { DECISION_S[0] } else { deadline_s } {
            return;
        }
        let latest = &self.recent[..if is_steady { STEADY_HOPS } else { 3 }];
        let pitch = latest.iter().sum::<f32>() / latest.len() as f32;
        let (moved, nearest) = ((pitch - self.mean).abs(), scale.nearest(pitch));
        // The end of a scoop is no note of its own, unless the guess was a whole key out.
        let is_same = self.note.zip(nearest).is_some_and(|(note, (key, _))| {
            let ends_scoop = self.is_guess && self.age_s - since_s < 0.2;
            moved < LEAST_INTERVAL
                || key == note.key
                || ends_scoop && (pitch - note.semitones).abs() < 0.9
        });
        if is_syllable || !is_same {
            self.serial = self.serial.wrapping_add(1);
            let (serial, velocity) = (self.serial, velocity_of(level_db));
            self.note =
                nearest.map(|(key, semitones)| LiveNote { serial, key, semitones, velocity });
            self.age_s = since_s.min(MEAN_S);
        }
        (self.mean, self.is_guess, self.coming, self.away) = (pitch, !is_steady, None, (0.0, 0.0));
    }
}

/// The notes that the plugin sends for these live frames, each at the frame that decides it.
pub fn transcribe_live(frames: &[Frame]) -> Vec<SungNote> {
    let (mut tracker, tuning, mut notes) = (NoteTracker::new(), Tuning::default(), Vec::new());
    for [frame, next] in frames.array_windows() {
        let before = tracker.note;
        tracker.follow(
            Hop::of(frame),
            (next.time_s - frame.time_s) as f32,
            Scale::chromatic(&tuning),
        );
        let Some(LiveNote { semitones, .. }) = tracker.note else { continue };
        if tracker.note != before {
            let span_s = frame.time_s..frame.time_s;
            notes.push(SungNote { span_s, semitones, level_db: frame.level_db });
        }
        notes.iter_mut().rev().take(1).for_each(|note| note.span_s.end = next.time_s);
    }
    notes
}
