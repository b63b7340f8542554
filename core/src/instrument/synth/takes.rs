//! Decides who sounds: the knobs or a stored grid, the notes or the voice that needs none.

use super::Synth;
use crate::instrument::keyboard::NoteContext;
use crate::instrument::notes::event::Note;
use crate::instrument::sources::clip::Clip;
use crate::instrument::voice::{Hold, Voice};
use crate::params::{ClipMode, HARMONIES, Param, PitchSource};

/// The time in which a note gives way to the take that it made, or comes back.
const CROSSFADE_S: f32 = 0.012;

impl Synth {
    pub(crate) fn clip_mode(&self) -> ClipMode {
        match ClipMode::of(&self.knobs.patch) {
            ClipMode::Timeline if !self.has_timeline => ClipMode::Once,
            mode => mode,
        }
    }

    /// A live copy goes before it.
    fn playable_clip(&self) -> Option<&Clip> {
        let patch = &self.knobs.patch;
        let copying =
            patch.is_on(Param::Copy) && (patch.is_on(Param::Drone) || patch.is_on(Param::KeepTake));
        let is_heard = !self.clip_is_leaving && !copying && self.clip_mode() != ClipMode::Off;
        self.clip.as_deref().filter(|_| is_heard)
    }

    /// The layer that the timeline plays now, and whether it is of sung words.
    fn take_here(&self) -> Option<(usize, bool)> {
        let clip = self.playable_clip().filter(|_| self.clip_mode() == ClipMode::Timeline)?;
        let transport = self.heard_at(self.now);
        let layer = clip
            .layer_at(transport.position_s)
            .filter(|_| transport.playing && !self.is_recording)?;
        Some((
            layer,
            clip.layers[layer].is_sung && PitchSource::of(&self.knobs.patch) != PitchSource::Notes,
        ))
    }

    /// The layer that new notes play. With none they play the knobs.
    pub(crate) fn layer_for_notes(&self) -> Option<usize> {
        let clip = self.playable_clip()?;
        match self.clip_mode() {
            _ if self.takes_words => None,
            ClipMode::Timeline => self.take_here().filter(|take| !take.1).map(|take| take.0),
            _ => Some(clip.chosen),
        }
    }

    /// On the timeline words keep their places under the takes too.
    pub(crate) fn can_sing_words(&self) -> bool {
        !self.knobs.patch.is_on(Param::Copy)
            && (self.clip_mode() == ClipMode::Timeline || self.layer_for_notes().is_none())
    }

    pub(super) fn follow_drone(&mut self) {
        let (patch, take, layer) = (&self.knobs.patch, self.take_here(), self.layer_for_notes());
        let speaking = take.is_some() || patch.is_on(Param::Drone);
        let context = NoteContext { knobs: &self.knobs, now: self.now, layer };
        let source = PitchSource::of(patch);
        if source == PitchSource::Voice && (speaking || patch.is_on(Param::Copy)) {
            self.keyboard.choke(Note::default(), context);
        }
        if self.clip.is_some() && self.clip_mode() == ClipMode::Timeline {
            self.keyboard.move_held_notes(context);
        }
        let is_replaced = self.keyboard.any_note_held()
            && !take.is_some_and(|take| take.1)
            && !self.keys_are_targets();
        let on = speaking && source != PitchSource::Notes && !is_replaced;
        let context = NoteContext { layer: take.map(|take| take.0).or(layer), ..context };
        self.keyboard.set_drone(None, on, context);
        if patch.has_harmony() || self.keyboard.used().iter().any(|voice| voice.harmony.is_some()) {
            for (part, params) in HARMONIES.iter().enumerate() {
                self.keyboard.set_drone(Some(part), on && patch[params.steps] != 0.0, context);
            }
        }
    }

    /// Whether keys only tell the copy which notes to be tuned to, and have no sound of their own.
    pub(crate) fn keys_are_targets(&self) -> bool {
        let patch = &self.knobs.patch;
        patch[Param::TuneAmount] > 0.0
            && [Param::Copy, Param::FollowPitch].iter().all(|&switch| patch.is_on(switch))
            && PitchSource::of(patch) == PitchSource::Auto
    }

    /// Whether the knobs hold a copy, live or from lanes, so that `Pitch` is the singer's.
    pub(super) fn knobs_are_copy(&self) -> bool {
        use Param::*;
        let patch = &self.knobs.patch;
        let are_on = |switches: &[Param]| switches.iter().all(|&switch| patch.is_on(switch));
        let has_lanes = patch.is_on(FullLanes) || patch[LaneLoudness] > LaneLoudness.spec().min;
        patch.is_on(Model)
            && (are_on(&[Copy, FollowPitch, FollowFormants, FollowAmplitudes])
                || has_lanes && patch.is_on(Drone))
    }

    /// Whether a voice is the one that a take keeps: the highest of its syllable, in the first part.
    pub(super) fn is_top(&self, voice: &Voice) -> bool {
        let syllable = |voice: &Voice| voice.articulator.latest().map(|reading| reading.syllable);
        let is_above = |other: &Voice| {
            other.part < voice.part
                || other.part == voice.part
                    && other.semitones > voice.semitones
                    && syllable(other) == syllable(voice)
        };
        !self.keyboard.used().iter().any(|other| other.hold == Hold::Key && is_above(other))
    }

    /// Silences the top voice where a take of it is heard. The lower ones sing on. Keys that
    /// are targets are silent too.
    pub(super) fn mute_doubled_voices(&mut self, block_s: f32) {
        let is_covered = self.take_here().is_some_and(|take| take.1);
        let are_targets = self.keys_are_targets();
        for index in 0..self.keyboard.used().len() {
            let voice = &self.keyboard.voices[index];
            let is_target = are_targets && !voice.is_drone;
            if !is_covered && !is_target && voice.presence == 1.0 {
                continue;
            }
            let is_doubled =
                if voice.hold == Hold::Key { self.is_top(voice) } else { voice.is_doubled };
            let voice = &mut self.keyboard.voices[index];
            voice.is_doubled = is_doubled && !is_target;
            let wanted = f32::from(!(is_covered && is_doubled || is_target));
            let step = if voice.fresh { 1.0 } else { block_s / CROSSFADE_S };
            voice.presence = wanted.clamp(voice.presence - step, voice.presence + step);
        }
    }
}
