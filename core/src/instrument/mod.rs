//! The playable instrument: parameters and notes in, sound out.
//!
//! ```
//! use klattice_core::instrument::{Event, Instrument, Note};
//! use klattice_core::params::Param;
//!
//! let mut instrument = Instrument::new(48_000.0);
//! instrument.set(Param::F1, 300.0);
//! instrument.handle(Event::NoteOn(Note::key(57), 0.8));
//! let (mut left, mut right) = ([0.0; 4800], [0.0; 4800]);
//! instrument.render(&mut left, &mut right);
//! assert!(left.iter().any(|sample| sample.abs() > 0.01));
//! ```

mod keyboard;
mod knobs;
mod notes;
mod singing;
mod sources;
mod synth;
#[cfg(feature = "training")]
pub mod training;
mod voice;

use std::sync::Arc;

pub use notes::event::{Event, Expression, Note, PER_NOTE_PARAMS};
pub use singing::lead::lead_samples;
pub use sources::clip::Clip;
#[doc(hidden)]
pub use sources::clip::ClipTake;
#[doc(hidden)]
pub use sources::clip_levels::ClipLevels;
#[cfg(feature = "training")]
pub(crate) use {
    singing::anticipation::{LONGEST_APPROACH_S, LONGEST_ENDING_S},
    sources::postures::{FRICATION_BANDWIDTHS_HZ, FRICATION_HZ, speaker_scale},
};

pub use crate::exchange::{FULL_SCALE_PA, live_to_praat, patch_as_grid, praat_to_live};
pub use crate::timeline::Transport;

use crate::lyrics::{Lyrics, TimelineMap};
use crate::melody::Tuning;
use crate::params::{Param, Patch};
use crate::voices::{SimdPath, block_length};
use keyboard::{Keyboard, NoteContext};
use singing::Singing;
use singing::lead::DelayedControl;
use synth::Synth;
pub(crate) use synth::Utterance;
use voice::Hold;

/// A sounding voice, for display.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SoundingVoice {
    /// Which of the instrument's voices it is.
    pub index: usize,
    /// Its pitch, in Hz.
    pub pitch_hz: f32,
    /// F1 to F3 as they sound, in Hz; 0 where a clip lacks one.
    pub formants_hz: [f32; 3],
    /// Its envelope, from 0 to 1.
    pub level: f32,
    /// Seconds into the clip, if it plays one.
    pub clip_time_s: Option<f64>,
    /// The syllable of the lyrics that it sings.
    pub syllable: Option<usize>,
    /// Which voice of the harmony it is.
    pub harmony: Option<usize>,
}

/// What the instrument is sounding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sounding {
    Nothing,
    /// The drone, or notes that have been let go.
    Other,
    /// Notes that are held.
    Notes,
}

/// Up to 32 KlattGrid voices. After `new`, no method allocates, frees, locks or waits.
///
/// A change takes effect on the next sample rendered, unless `Lyrics Lead` is on, and the output does
/// not depend on how it is cut into buffers. It is not limited: [`Engine`](crate::engine::Engine) does that.
pub struct Instrument {
    synth: Synth,
    singing: Singing,
}

impl Instrument {
    /// A silent instrument with the default patch, on the fastest path of this processor.
    pub fn new(sample_rate_hz: f64) -> Self {
        Self::on_path(sample_rate_hz, SimdPath::fastest())
    }

    /// The same on a chosen path, for tests and benchmarks.
    #[doc(hidden)]
    pub fn on_path(sample_rate_hz: f64, path: SimdPath) -> Self {
        Self { synth: Synth::new(sample_rate_hz, path), singing: Singing::new() }
    }

    /// Silences everything and forgets the past. The patch, the tuning, the clip and the lyrics stay.
    pub fn reset(&mut self) {
        self.singing.reset(&mut self.synth);
        self.synth.reset();
    }

    /// The latest value of every parameter.
    pub fn patch(&self) -> &Patch {
        &self.synth.knobs.patch
    }

    /// Moves a parameter, with its own smoothing.
    pub fn set(&mut self, param: Param, value: f32) {
        self.singing.send_knob(&mut self.synth, (param, value), None, false);
    }

    /// Moves a parameter in exactly `samples`.
    pub fn glide(&mut self, param: Param, value: f32, samples: usize) {
        self.singing.send_knob(&mut self.synth, (param, value), Some(samples), false);
    }

    /// Moves a parameter. If the host has sent it late by the lead, it is not held back again.
    pub(crate) fn move_knob(
        &mut self,
        change: (Param, f32),
        samples: Option<usize>,
        is_late: bool,
    ) {
        self.singing.send_knob(&mut self.synth, change, samples, is_late);
    }

    /// Whether `Keep Take` waits for a take or is making one, and whether it has begun to.
    pub(crate) fn follow_recording(&mut self, is_armed: bool, is_recording: bool) {
        let synth = &mut self.synth;
        let now = (is_armed && self.singing.lyrics.is_some(), is_recording);
        synth.needs_plan |= (synth.takes_words, synth.is_recording) != now;
        (synth.takes_words, synth.is_recording) = now;
    }

    /// Without a timeline, as in the stand-alone app, notes play a take once.
    pub fn set_has_timeline(&mut self, has_timeline: bool) {
        self.synth.has_timeline = has_timeline;
    }

    /// The place on the timeline of what is heard now.
    pub fn heard_transport(&self) -> Transport {
        self.synth.heard_at(self.synth.now)
    }

    /// Says how much of the travel of one of [`PER_NOTE_PARAMS`] is a modulation of all notes. A
    /// note with an [offset](Expression::Offset) of its own leaves that part out.
    pub fn set_shared_offset(&mut self, param: Param, offset: f32) {
        self.singing.lead.send(&mut self.synth, DelayedControl::SharedOffset(param, offset));
    }

    pub(crate) fn set_lag(&mut self, lag_s: f64) {
        self.synth.lag_s = lag_s;
    }

    /// Moves every parameter.
    pub fn set_patch(&mut self, patch: &Patch) {
        Param::all().for_each(|param| self.set(param, patch[param]));
    }

    /// Gives each key a frequency in Hz, or none to mute it. `None` is equal temperament.
    pub fn set_tuning(&mut self, frequencies_hz: Option<&[Option<f32>; 128]>) {
        self.synth.keyboard.tuning = Tuning::new(frequencies_hz);
    }

    pub(crate) fn tuning(&self) -> &Tuning {
        &self.synth.keyboard.tuning
    }

    /// Tells where the host's timeline is. Stopping it lets go of all keys and pedals.
    pub fn set_transport(&mut self, transport: Transport) {
        let before = self.synth.host_clock.at(self.synth.now);
        let Some(transport) = self.synth.host_clock.follow(transport, self.synth.now) else {
            return;
        };
        self.singing.follow_transport(&mut self.synth, before, transport);
    }

    /// Where the host's timeline is now.
    pub fn transport(&self) -> Transport {
        self.synth.host_clock.at(self.synth.now)
    }

    /// Plays a note, an expression or a controller.
    pub fn handle(&mut self, event: Event) {
        self.singing.send_event(&mut self.synth, event);
    }

    /// Exchanges the clip for `other`, and returns true. If the old one is sounding, this fades it
    /// and returns false: call it again a few milliseconds later.
    pub fn swap_clip(&mut self, other: &mut Option<Box<Clip>>) -> bool {
        let context = NoteContext { knobs: &self.synth.knobs, now: self.synth.now, layer: None };
        let mut quiet = true;
        for voice in self.synth.keyboard.sounding().filter(|voice| voice.layer.is_some()) {
            keyboard::choke(voice, context);
            quiet = false;
        }
        self.synth.clip_is_leaving = !quiet;
        if quiet {
            self.synth.assign_voices();
            std::mem::swap(&mut self.synth.clip, other);
        }
        quiet
    }

    /// A note that has stopped sounding since the last call, and does not sound again by now.
    pub fn next_finished_note(&mut self) -> Option<Note> {
        let Keyboard { held, voices, .. } = &mut self.synth.keyboard;
        let is_over =
            |note: &Note| !voices.iter().any(|voice| voice.sounding && voice.note == *note);
        std::iter::from_fn(|| held.finished.pop_at(0)).find(is_over)
    }

    /// The voices that sound.
    #[doc(hidden)]
    pub fn voices(&self) -> impl Iterator<Item = SoundingVoice> {
        let sounding =
            self.synth.keyboard.voices.iter().enumerate().filter(|(_, voice)| voice.sounding);
        sounding.filter(|(_, voice)| voice.presence > 0.0 || voice.is_doubled).map(
            |(index, voice)| SoundingVoice {
                index,
                pitch_hz: voice.pitch_hz,
                harmony: voice.harmony,
                formants_hz: match self.synth.clip.as_ref().zip(voice.layer) {
                    Some((clip, layer)) => clip.layers[layer].section.formants_hz(index),
                    None => self.synth.patch_player.section.formants_hz(index),
                },
                level: voice.envelope.level(self.synth.now, voice.sustain(&self.synth.knobs)),
                clip_time_s: (self
                    .synth
                    .clip
                    .as_ref()
                    .is_some_and(|clip| voice.layer == Some(clip.chosen)))
                .then_some(voice.clip_time_s),
                syllable: voice.articulator.latest().map(|reading| reading.syllable),
            },
        )
    }

    /// The pitches of the keys that a copy is to be tuned to.
    pub(crate) fn target_keys(&self) -> impl Iterator<Item = f32> {
        let voices = if self.synth.keys_are_targets() { self.synth.keyboard.used() } else { &[] };
        let held = voices.iter().filter(|voice| matches!(voice.hold, Hold::Key | Hold::Pedal));
        held.map(|voice| {
            voice.gliding_semitones(self.synth.now) + voice.modulation.offset_semitones
        })
    }

    pub(crate) fn what_sounds(&self) -> Sounding {
        if self.synth.keyboard.any_note_held() {
            Sounding::Notes
        } else if self.synth.keyboard.voices.iter().any(|voice| voice.sounding) {
            Sounding::Other
        } else {
            Sounding::Nothing
        }
    }

    /// Gives the instrument a memory of the timeline, so that its words keep their
    /// places. Call it away from the audio thread.
    pub fn keep_places_in(&mut self, places: Arc<TimelineMap>) {
        self.singing.places = Some(places);
    }

    /// How late it plays: 0, or [`lead_samples`] while `Lyrics Lead` is on.
    pub fn lead_samples(&self) -> usize {
        self.singing.lead.samples as usize
    }

    /// Exchanges the lyrics for `other`. Notes that sound stay on their vowels.
    ///
    /// Notes sing them unless they play a clip, or `Copy` is on.
    pub fn swap_lyrics(&mut self, other: &mut Option<Arc<Lyrics>>) {
        self.singing.swap_lyrics(&mut self.synth, other);
    }

    /// The syllable that the next note sings, counted from 0, unless the transport jumps first.
    pub fn next_syllable(&self) -> Option<usize> {
        self.singing.next_syllable(&self.synth)
    }

    /// Has the next note sing this syllable.
    pub fn seek_syllable(&mut self, syllable: usize) {
        self.singing.seek_syllable(&self.synth, syllable);
    }

    /// The tiers of the highest voice of the latest syllable, with all that its singer adds.
    pub fn sung_tiers(&self) -> Option<Patch> {
        self.synth.sung_tiers().map(|sung| sung.0)
    }

    /// The same with that syllable.
    pub(crate) fn sung(&self) -> Option<(Patch, Option<Utterance>)> {
        self.synth.sung_tiers()
    }

    /// Writes the next samples. Both buffers must have the same length.
    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        let total = left.len().min(right.len());
        left.fill(0.0);
        right.fill(0.0);
        let (mut done, block) = (0, block_length(self.synth.rate_hz));
        while done < total {
            let position = self.synth.now as usize & (block - 1);
            if self.singing.lead.samples > 0 {
                self.singing.follow_lead(&mut self.synth, position == 0);
            }
            if std::mem::take(&mut self.synth.needs_plan) || position == 0 {
                self.plan_block(position);
            }
            let span = done..total
                .min(done + (block - position).min(self.singing.samples_until_due(&self.synth)));
            let layers = self.synth.clip.iter_mut().flat_map(|clip| &mut clip.layers);
            let sections = layers.map(|layer| &mut layer.section);
            for section in std::iter::once(&mut self.synth.patch_player.section).chain(sections) {
                if section.is_sounding() {
                    section.choir.render(
                        position,
                        &mut left[span.clone()],
                        &mut right[span.clone()],
                    );
                }
            }
            self.synth.now += span.len() as u64;
            done = span.end;
        }
    }

    fn plan_block(&mut self, position: usize) {
        let Self { synth, singing } = self;
        if position == 0 {
            synth.keyboard.retire(synth.now);
        }
        singing.close_released(synth);
        synth.plan(singing.lyrics.as_deref(), position);
    }
}
