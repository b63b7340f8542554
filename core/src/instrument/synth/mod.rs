//! The instrument without its words: voices, and the knobs or the clip that they play.

mod harmony;
mod planning;
mod sung_tiers;
mod takes;

pub(crate) use sung_tiers::Utterance;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::keyboard::{Keyboard, NoteContext};
use super::knobs::Knobs;
use super::notes::controllers;
use super::notes::event::{Event, PER_NOTE_PARAMS};
use super::sources::clip::Clip;
use super::sources::patch_player::PatchPlayer;
use crate::melody::Tuning;
use crate::params::{Param, VoiceMode};
use crate::timeline::{Clock, Transport};
use crate::voices::SimdPath;
use harmony::Harmony;

pub(crate) struct Synth {
    pub rate_hz: f64,
    /// Samples rendered since the last reset.
    pub now: u64,
    pub needs_plan: bool,
    /// A controller or a parameter has moved since the last block began.
    pub controls_moved: bool,
    pub knobs: Knobs,
    pub keyboard: Keyboard,
    harmony: Harmony,
    pub patch_player: PatchPlayer,
    pub clip: Option<Box<Clip>>,
    /// The clip is fading so that it can be exchanged.
    pub clip_is_leaving: bool,
    /// Without a timeline, notes play the clip that would be on it.
    pub has_timeline: bool,
    /// `Keep Take` waits for words, which notes must then sing; and a take is being made.
    pub takes_words: bool,
    pub is_recording: bool,
    /// The host's transport, and the same after the lead.
    pub host_clock: Clock,
    pub heard_clock: Clock,
    /// How far behind the timeline the clip and the vowel LFO play.
    pub lag_s: f64,
    pub shared_offsets: [f32; PER_NOTE_PARAMS.len()],
    pub random: Xoshiro256PlusPlus,
}

impl Synth {
    pub fn new(sample_rate_hz: f64, path: SimdPath) -> Self {
        Self {
            rate_hz: sample_rate_hz,
            now: 0,
            needs_plan: false,
            controls_moved: false,
            knobs: Knobs::new(sample_rate_hz),
            keyboard: Keyboard::new(Tuning::default()),
            harmony: Harmony::new(),
            patch_player: PatchPlayer::new(path, sample_rate_hz),
            clip: None,
            clip_is_leaving: false,
            has_timeline: true,
            takes_words: false,
            is_recording: false,
            host_clock: Clock::new(sample_rate_hz),
            heard_clock: Clock::new(sample_rate_hz),
            lag_s: 0.0,
            shared_offsets: [0.0; _],
            random: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }

    pub fn reset(&mut self) {
        self.now = 0;
        self.host_clock = Clock::new(self.rate_hz);
        self.heard_clock = self.host_clock;
        self.knobs.reset();
        self.harmony = Harmony::new();
        let own_channels = self.keyboard.own_channels;
        self.keyboard = Keyboard::new(self.keyboard.tuning);
        self.keyboard.own_channels = own_channels;
        self.random = Xoshiro256PlusPlus::seed_from_u64(0);
        self.assign_voices();
    }

    pub fn move_knob(&mut self, param: Param, value: f32, samples: Option<usize>) {
        if !self.knobs.set(param, value, self.now, samples) {
            return;
        }
        self.needs_plan = true;
        if matches!(param, Param::BendRange | Param::MpeBendRange | Param::Mpe) {
            let context =
                NoteContext { knobs: &self.knobs, now: self.now, layer: self.layer_for_notes() };
            self.keyboard.give_way_to(param, context);
        }
    }

    pub fn share_offset(&mut self, param: Param, offset: f32) {
        if let Some(index) = PER_NOTE_PARAMS.iter().position(|&known| known == param) {
            self.shared_offsets[index] = controllers::within(offset, -1.0, 1.0, 0.0);
        }
    }

    pub fn let_go(&mut self) {
        let context =
            NoteContext { knobs: &self.knobs, now: self.now, layer: self.layer_for_notes() };
        self.keyboard.let_go(context);
        self.needs_plan = true;
    }

    /// The place on the timeline that the sound of this sample time belongs to.
    pub fn heard_at(&self, time: u64) -> Transport {
        self.heard_clock.at(time).after(-self.lag_s)
    }

    pub fn play_event(&mut self, event: Event) {
        self.keyboard.handle(
            event,
            NoteContext { knobs: &self.knobs, now: self.now, layer: self.layer_for_notes() },
        );
        self.needs_plan = true;
        self.controls_moved = true;
    }

    pub fn is_monophonic(&self) -> bool {
        VoiceMode::of(&self.knobs.patch) != VoiceMode::Poly
    }

    /// How many samples last so long.
    pub fn samples(&self, seconds: f32) -> u64 {
        (seconds * self.rate_hz as f32) as u64
    }
}
