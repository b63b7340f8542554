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

mod anticipation;
mod channels;
mod clip;
mod clip_levels;
mod clock;
mod controllers;
mod diction;
mod envelope;
mod event;
mod gain_guard;
mod held;
mod keyboard;
mod knobs;
mod lead;
mod mouth;
mod patch_player;
mod planning;
mod prompter;
mod section;
mod shaping;
mod singer;
mod sung_tiers;
mod voice;
mod wander;
mod words;

use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

pub use clip::Clip;
#[doc(hidden)]
pub use clip_levels::ClipLevels;
pub use event::{Event, Expression, Note, PER_NOTE_PARAMS, Transport};
pub use lead::lead_samples;
pub(crate) use prompter::CHORD_S;
#[cfg(feature = "training")]
pub(crate) use {
    anticipation::{LONGEST_APPROACH_S, LONGEST_ENDING_S},
    words::{HISS_BANDWIDTHS_HZ, HISS_HZ, speaker_scale},
};

pub use crate::exchange::{FULL_SCALE_PA, live_to_praat, patch_as_grid, praat_to_live};

use crate::lyrics::Lyrics;
use crate::params::{Param, Patch};
use crate::voices::{SimdPath, block_length};
use anticipation::Approach;
use clock::Clock;
use diction::Start;
use keyboard::{Keyboard, NoteContext};
use knobs::Knobs;
use lead::{Cue, Lead, Stroke};
use patch_player::PatchPlayer;
use prompter::Prompter;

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
    rate_hz: f64,
    /// Samples rendered since the last reset.
    now: u64,
    needs_plan: bool,
    /// A controller or a parameter has moved since the last block began.
    controls_moved: bool,
    knobs: Knobs,
    keyboard: Keyboard,
    patch_player: PatchPlayer,
    clip: Option<Box<Clip>>,
    /// The clip is fading so that it can be exchanged.
    clip_is_leaving: bool,
    lyrics: Option<Arc<Lyrics>>,
    prompter: Prompter,
    /// How the latest syllable started, and the next if it has set off.
    start: Option<Start>,
    approach: Option<Approach>,
    lead: Lead,
    /// The host's transport, and the same after the lead.
    host_clock: Clock,
    heard_clock: Clock,
    /// How far behind the timeline the clip and the vowel LFO play.
    lag_s: f64,
    shared_offsets: [f32; PER_NOTE_PARAMS.len()],
    random: Xoshiro256PlusPlus,
}

impl Instrument {
    /// A silent instrument with the default patch, on the fastest path of this processor.
    pub fn new(sample_rate_hz: f64) -> Self {
        Self::on_path(sample_rate_hz, SimdPath::fastest())
    }

    /// The same on a chosen path, for tests and benchmarks.
    #[doc(hidden)]
    pub fn on_path(sample_rate_hz: f64, path: SimdPath) -> Self {
        Self {
            rate_hz: sample_rate_hz,
            now: 0,
            needs_plan: false,
            controls_moved: false,
            knobs: Knobs::new(sample_rate_hz),
            keyboard: Keyboard::new(equal_temperament()),
            patch_player: PatchPlayer::new(path, sample_rate_hz),
            clip: None,
            clip_is_leaving: false,
            lyrics: None,
            prompter: Prompter::default(),
            start: None,
            approach: None,
            lead: Lead::new(),
            host_clock: Clock::new(sample_rate_hz),
            heard_clock: Clock::new(sample_rate_hz),
            lag_s: 0.0,
            shared_offsets: [0.0; _],
            random: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }

    /// Silences everything and forgets the past. The patch, the tuning, the clip and the lyrics stay.
    pub fn reset(&mut self) {
        self.flush_lead();
        self.now = 0;
        self.host_clock = Clock::new(self.rate_hz);
        self.heard_clock = self.host_clock;
        self.prompter.reset();
        self.start = None;
        self.knobs.reset();
        self.keyboard = Keyboard::new(self.keyboard.tuning);
        self.random = Xoshiro256PlusPlus::seed_from_u64(0);
        self.assign_voices();
    }

    /// The latest value of every parameter.
    pub fn patch(&self) -> &Patch {
        &self.knobs.patch
    }

    /// Moves a parameter, with its own smoothing.
    pub fn set(&mut self, param: Param, value: f32) {
        self.send_knob(param, value, None);
    }

    /// Moves a parameter in exactly `samples`.
    pub fn glide(&mut self, param: Param, value: f32, samples: usize) {
        self.send_knob(param, value, Some(samples));
    }

    fn send_knob(&mut self, param: Param, value: f32, samples: Option<usize>) {
        // A note gets its syllable as it arrives, so these two cannot wait with the rest.
        if matches!(param, Param::LyricsLine | Param::LyricsLead) {
            self.move_knob(param, value, samples);
            return self.switch_lead(self.knobs.patch.is_on(Param::LyricsLead));
        }
        if self.lead.samples == 0 {
            self.move_knob(param, value, samples);
        } else if self.lead.is_news(param, value) {
            self.send_cue(Cue::Knob(param, value, samples));
        }
    }

    fn move_knob(&mut self, param: Param, value: f32, samples: Option<usize>) {
        if !self.knobs.set(param, value, self.now, samples) {
            return;
        }
        self.needs_plan = true;
        if matches!(param, Param::BendRange | Param::MpeBendRange | Param::Mpe) {
            let context =
                NoteContext { knobs: &self.knobs, now: self.now, clip: self.plays_clip() };
            self.keyboard.give_way_to(param, context);
        }
    }

    /// Says how much of the travel of one of [`PER_NOTE_PARAMS`] is a modulation of all notes. A
    /// note with an [offset](Expression::Offset) of its own leaves that part out.
    pub fn set_shared_offset(&mut self, param: Param, offset: f32) {
        self.send_cue(Cue::SharedOffset(param, offset));
    }

    fn share_offset(&mut self, param: Param, offset: f32) {
        if let Some(index) = PER_NOTE_PARAMS.iter().position(|&known| known == param) {
            self.shared_offsets[index] = controllers::within(offset, -1.0, 1.0, 0.0);
        }
    }

    pub(crate) fn set_lag(&mut self, lag_s: f64) {
        self.lag_s = lag_s;
    }

    /// Moves every parameter.
    pub fn set_patch(&mut self, patch: &Patch) {
        Param::all().for_each(|param| self.set(param, patch[param]));
    }

    /// Gives each key a frequency in Hz, or none to mute it. `None` is equal temperament.
    pub fn set_tuning(&mut self, frequencies_hz: Option<&[Option<f32>; 128]>) {
        let semitones = |hz: Option<f32>| {
            hz.filter(|hz| hz.is_normal() && *hz > 0.0).map(|hz| 69.0 + 12.0 * (hz / 440.0).log2())
        };
        self.keyboard.tuning =
            frequencies_hz.map_or_else(equal_temperament, |keys| keys.map(semitones));
    }

    /// Tells where the host's timeline is. Stopping it lets go of all keys and pedals.
    pub fn set_transport(&mut self, transport: Transport) {
        let before = self.host_clock.at(self.now);
        let Some(transport) = self.host_clock.follow(transport, self.now) else { return };
        self.prompter.follow_transport(before, transport);
        self.send_cue(Cue::Transport(transport));
        if before.playing && !transport.playing {
            self.send_stroke(Stroke::LetGo);
        }
    }

    fn let_go(&mut self) {
        let context = NoteContext { knobs: &self.knobs, now: self.now, clip: self.plays_clip() };
        self.keyboard.let_go(context);
        self.needs_plan = true;
    }

    /// Where the host's timeline is now.
    pub fn transport(&self) -> Transport {
        self.host_clock.at(self.now)
    }

    /// The place on the timeline that the sound of this sample time belongs to.
    fn heard_at(&self, time: u64) -> Transport {
        self.heard_clock.at(time).after(-self.lag_s)
    }

    /// Plays a note, an expression or a controller.
    pub fn handle(&mut self, event: Event) {
        self.send_event(event);
    }

    fn play_event(&mut self, event: Event) {
        self.keyboard.handle(
            event,
            NoteContext { knobs: &self.knobs, now: self.now, clip: self.plays_clip() },
        );
        self.needs_plan = true;
        self.controls_moved = true;
    }

    /// Exchanges the clip for `other`, and returns true. If the old one is sounding, this fades it
    /// and returns false: call it again a few milliseconds later.
    pub fn swap_clip(&mut self, other: &mut Option<Box<Clip>>) -> bool {
        let context = NoteContext { knobs: &self.knobs, now: self.now, clip: true };
        let mut quiet = true;
        for voice in self.keyboard.sounding().filter(|voice| voice.plays_clip) {
            keyboard::choke(voice, context);
            quiet = false;
        }
        self.clip_is_leaving = !quiet;
        if quiet {
            self.assign_voices();
            std::mem::swap(&mut self.clip, other);
        }
        quiet
    }

    /// A note that has stopped sounding since the last call, and does not sound again by now.
    pub fn next_finished_note(&mut self) -> Option<Note> {
        let Keyboard { held, voices, .. } = &mut self.keyboard;
        let is_over =
            |note: &Note| !voices.iter().any(|voice| voice.sounding && voice.note == *note);
        std::iter::from_fn(|| held.finished.pop_at(0)).find(is_over)
    }

    /// The voices that sound.
    #[doc(hidden)]
    pub fn voices(&self) -> impl Iterator<Item = SoundingVoice> {
        let sounding = self.keyboard.voices.iter().enumerate().filter(|(_, voice)| voice.sounding);
        sounding.map(|(index, voice)| SoundingVoice {
            index,
            pitch_hz: voice.pitch_hz,
            formants_hz: match self.clip.as_ref().filter(|_| voice.plays_clip) {
                Some(clip) => clip.section.formants_hz(index),
                None => self.patch_player.section.formants_hz(index),
            },
            level: voice.envelope.level(self.now, voice.sustain(&self.knobs)),
            clip_time_s: voice.plays_clip.then_some(voice.clip_time_s),
            syllable: voice.mouth.latest().map(|reading| reading.syllable),
        })
    }

    pub(crate) fn what_sounds(&self) -> Sounding {
        if self.keyboard.any_note_held() {
            Sounding::Notes
        } else if self.keyboard.voices.iter().any(|voice| voice.sounding) {
            Sounding::Other
        } else {
            Sounding::Nothing
        }
    }

    /// Writes the next samples. Both buffers must have the same length.
    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        let total = left.len().min(right.len());
        left.fill(0.0);
        right.fill(0.0);
        let (mut done, block) = (0, block_length(self.rate_hz));
        while done < total {
            let position = self.now as usize & (block - 1);
            if self.lead.samples > 0 {
                self.follow_lead(position == 0);
            }
            if std::mem::take(&mut self.needs_plan) || position == 0 {
                self.plan(position);
            }
            let span = done..total
                .min(done + (block - position).min(self.lead.samples_until_due(self.now)));
            let clip_section = self.clip.as_mut().map(|clip| &mut clip.section);
            for section in
                [Some(&mut self.patch_player.section), clip_section].into_iter().flatten()
            {
                if section.is_sounding() {
                    section.choir.render(
                        position,
                        &mut left[span.clone()],
                        &mut right[span.clone()],
                    );
                }
            }
            self.now += span.len() as u64;
            done = span.end;
        }
    }
}

fn equal_temperament() -> [Option<f32>; 128] {
    std::array::from_fn(|key| Some(key as f32))
}
