//! Decides what each voice does for the rest of a block.

use fearless_simd::Simd;
use rand::{Rng, RngExt};

use super::Synth;
use crate::instrument::keyboard::{self, Keyboard, NoteContext};
use crate::instrument::knobs::Knobs;
use crate::instrument::notes::event::Note;
use crate::instrument::voice::singer::PACES;
use crate::instrument::voice::value_noise::Progress;
use crate::instrument::voice::{BlockContext, Hold, Voice};
use crate::lyrics::Lyrics;
use crate::params::{ClipMode, ClipPitch, LFO_LENGTHS, Param, PitchSource, vowels};
use crate::simd::{widest_level, with_simd};
use crate::tiers::{VOICES, voices_in};
use crate::voices::{Start, block_length};

/// The time constant with which a voice follows its controllers.
const CONTROLLER_SMOOTHING_S: f32 = 0.004;

impl Synth {
    /// Whether new voices play the clip. A live copy goes before it.
    pub(crate) fn plays_clip(&self) -> bool {
        let patch = &self.knobs.patch;
        let copying =
            patch.is_on(Param::Copy) && (patch.is_on(Param::Drone) || patch.is_on(Param::KeepTake));
        self.clip.is_some()
            && !self.clip_is_leaving
            && !copying
            && ClipMode::of(patch) != ClipMode::Off
    }

    fn follow_drone(&mut self) {
        let (patch, clip, transport) =
            (&self.knobs.patch, self.plays_clip(), self.heard_at(self.now));
        let on_timeline = clip && ClipMode::of(patch) == ClipMode::Timeline;
        let speaking = match &self.clip {
            Some(clip) if on_timeline => transport.playing && clip.covers(transport.position_s),
            _ => patch.is_on(Param::Drone),
        };
        let context = NoteContext { knobs: &self.knobs, now: self.now, clip };
        let source = PitchSource::of(patch);
        if source == PitchSource::Voice && (speaking || patch.is_on(Param::Copy)) {
            self.keyboard.choke(Note::default(), context);
        }
        let on = speaking && source != PitchSource::Notes && !self.keyboard.any_note_held();
        self.keyboard.set_drone(on, context);
    }

    /// Tells each section which voices are its own. Returns a bit for each voice, by section.
    pub(crate) fn assign_voices(&mut self) -> [u32; 2] {
        let mut masks = [0, 0];
        for (index, voice) in self.keyboard.used().iter().enumerate() {
            if voice.sounding {
                masks[usize::from(voice.plays_clip)] |= 1 << index;
            }
        }
        self.patch_player.section.assign(masks[0]);
        if let Some(clip) = &mut self.clip
            && !clip.section.assign(masks[1])
        {
            clip.rest();
        }
        masks
    }

    /// Plans from `position` to the end of the block.
    pub(crate) fn plan(&mut self, lyrics: Option<&Lyrics>, position: usize) {
        self.follow_drone();
        let was_sounding = self.patch_player.section.is_sounding();
        let masks = self.assign_voices();
        let (sounding, [patch_sounds, clip_sounds]) =
            (masks[0] | masks[1], masks.map(|mask| mask != 0));
        let is_fresh = |index: usize| u32::from(self.keyboard.voices[index].fresh);
        let fresh = voices_in(sounding).fold(0, |mask, index| mask | is_fresh(index) << index);
        if fresh == sounding {
            self.knobs.settle();
        }
        if !patch_sounds && !clip_sounds {
            return;
        }
        let block = block_length(self.rate_hz);
        let time = self.now + (block - position) as u64;
        let has_started = !was_sounding || fresh != 0;
        let controls_moved = self.controls_moved || has_started || self.knobs.controls_are_moving();
        let knobs_moved = self.knobs.read_at(time) || has_started;
        let transport = self.heard_at(time);
        self.controls_moved = controls_moved && position != 0;
        let patch = &self.knobs.patch;
        let block_s = (block as f64 / self.rate_hz) as f32;
        let Keyboard { voices, channels, .. } = &mut self.keyboard;
        let context = BlockContext {
            knobs: &self.knobs,
            lyrics,
            time,
            block_s,
            smoothing: block_s / (block_s + CONTROLLER_SMOOTHING_S),
            controls_moved,
            lfo: vowel_lfo(&self.knobs, transport.position_beats),
            vowels_hz: [Param::TargetVowel, Param::OnsetVowel].map(|vowel| {
                vowels::formants_hz(patch.choice(Param::Speaker), patch.choice(vowel))
            }),
            channels,
            shared_offsets: self.shared_offsets,
        };

        let due = if position == 0 { sounding } else { fresh };
        for index in voices_in(due) {
            let voice = &mut voices[index];
            // In MPE a channel passes to a new note, so a note that is let go keeps what it had.
            if !voice.is_drone
                && (voice.fresh || voice.hold == Hold::Key || voice.master(&context).is_none())
            {
                voice.channel = channels.all[voice.channel_index()];
            }
            if let Some(clip) = self.clip.as_mut().filter(|_| voice.plays_clip)
                && !clip.advance(voice, &context, transport.position_s)
            {
                keyboard::choke(
                    voice,
                    NoteContext { knobs: &self.knobs, now: self.now, clip: true },
                );
            }
        }
        with_simd!(widest_level(), simd => simd.vectorize(#[inline(always)] || move_singers(simd, voices, due, &context)));
        for index in voices_in(due) {
            let voice = &mut voices[index];
            let mut pitch = voice.is_drone.then_some((self.knobs[Param::Pitch], false));
            let mut section = &mut self.patch_player.section;
            if let Some(clip) = self.clip.as_mut().filter(|_| voice.plays_clip) {
                pitch = match ClipPitch::of(&self.knobs.patch) {
                    _ if voice.is_drone => Some((clip.pitch_hz(voice), false)),
                    _ if ClipMode::of(&self.knobs.patch) == ClipMode::Timeline => None,
                    ClipPitch::Note => None,
                    mode => Some((clip.pitch_hz(voice), mode == ClipPitch::Transposed)),
                };
                section = &mut clip.section;
            }
            voice.intone(&context, pitch);
            if voice.fresh {
                let in_unison = voice.unison_gain < 1.0;
                let start = Start {
                    seeds: [self.random.next_u32(), self.random.next_u32()],
                    flutter_clock_s: 10.0 * self.random.random::<f64>(),
                    delay_periods: if in_unison { self.random.random() } else { 0.0 },
                };
                section.choir.start(index, start);
            }
        }

        if patch_sounds {
            self.patch_player.plan(voices, &context, knobs_moved, position);
        }
        if let Some(clip) = self.clip.as_mut().filter(|_| clip_sounds) {
            clip.plan(voices, &context, position);
        }
        voices_in(fresh).for_each(|index| voices[index].fresh = false);
    }
}

/// Articulates and enlivens the voices with a bit in `due`. Each step is done for all of them, so that
/// the processor can work on several at once.
#[inline(always)]
fn move_singers<S: Simd>(simd: S, voices: &mut [Voice; VOICES], due: u32, context: &BlockContext) {
    let (mut plain_vowels, mut humans) = ([None; 2], 0);
    for index in voices_in(due) {
        voices[index].articulate(context, &mut plain_vowels);
        humans |= u32::from(voices[index].is_human()) << index;
    }
    if humans != 0 {
        let time_s = context.time as f64 / f64::from(context.knobs.samples_in(1000.0));
        let progress = Progress::new(&PACES, time_s);
        for index in voices_in(humans) {
            voices[index].singer.value_noise.move_to(simd, &progress);
        }
    }
    for index in voices_in(due) {
        voices[index].enliven(context);
    }
}

/// From 0 on the beat to 1 halfway through the cycle.
fn vowel_lfo(knobs: &Knobs, position_beats: f64) -> f32 {
    if knobs[Param::VowelLfoDepth] == 0.0 {
        return 0.0;
    }
    let cycles = position_beats / LFO_LENGTHS[knobs.patch.choice(Param::VowelLfoLength)].1;
    0.5 - 0.5 * (std::f32::consts::TAU * cycles.fract() as f32).cos()
}
