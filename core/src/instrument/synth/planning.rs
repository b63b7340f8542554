//! Decides what each voice does for the rest of a block.

use fearless_simd::Simd;
use rand::{Rng, RngExt};

use super::Synth;
use super::harmony::Harmony;
use crate::instrument::keyboard::{self, Keyboard, NoteContext};
use crate::instrument::knobs::Knobs;
use crate::instrument::voice::singer::PACES;
use crate::instrument::voice::value_noise::Progress;
use crate::instrument::voice::{BlockContext, Hold, Voice};
use crate::lyrics::Lyrics;
use crate::melody::Scale;
use crate::params::{ClipMode, ClipPitch, LFO_LENGTHS, Param, vowels};
use crate::simd::{widest_level, with_simd};
use crate::tiers::{VOICES, voices_in};
use crate::voices::{Start, block_length};

/// The time constant with which a voice follows its controllers.
const CONTROLLER_SMOOTHING_S: f32 = 0.004;
/// 14 dB SPL: voicing that is weaker is not heard.
const VOICED_PA: f32 = 1e-4;

impl Synth {
    /// Tells each section which voices are its own. Returns a bit for each voice: of the knobs, and of all.
    pub(crate) fn assign_voices(&mut self) -> [u32; 2] {
        let voices = self.keyboard.used();
        let mask = |is_picked: &dyn Fn(Option<usize>) -> bool| {
            let picked =
                voices.iter().enumerate().filter(|(_, it)| it.sounding && is_picked(it.layer));
            picked.fold(0, |mask, (index, _)| mask | 1 << index)
        };
        let [of_knobs, all] = [mask(&|layer| layer.is_none()), mask(&|_| true)];
        self.patch_player.section.assign(of_knobs);
        for (index, layer) in self.clip.iter_mut().flat_map(|clip| &mut clip.layers).enumerate() {
            let own = if of_knobs == all { 0 } else { mask(&|layer| layer == Some(index)) };
            if !layer.section.assign(own) {
                layer.rest();
            }
        }
        [of_knobs, all]
    }

    /// Has the harmony follow the drone's tiers of the last block.
    fn follow_lead(&mut self, block_s: f32) {
        let mut voices = self.keyboard.used().iter().enumerate();
        let lead =
            voices.find(|(_, it)| it.hold == Hold::Drone && it.harmony.is_none() && !it.fresh);
        let lead_hz = lead.and_then(|(index, voice)| {
            let (section, pitch_hz) = match self.clip.as_ref().zip(voice.layer) {
                Some((clip, layer)) => {
                    (&clip.layers[layer].section, clip.layers[layer].pitch_hz(voice))
                }
                None => (&self.patch_player.section, self.knobs[Param::Pitch]),
            };
            (section.tiers[Param::VoicingAmplitude].get(index) > VOICED_PA).then_some(pitch_hz)
        });
        let scale = Scale::of(&self.knobs.patch, &self.keyboard.tuning);
        self.harmony.follow(lead_hz, block_s, (&self.knobs.patch, scale), &mut self.random);
    }

    /// Plans from `position` to the end of the block.
    pub(crate) fn plan(&mut self, lyrics: Option<&Lyrics>, position: usize) {
        self.follow_drone();
        let was_sounding = self.patch_player.section.is_sounding();
        let [of_knobs, sounding] = self.assign_voices();
        let is_fresh = |index: usize| u32::from(self.keyboard.voices[index].fresh);
        let fresh = voices_in(sounding).fold(0, |mask, index| mask | is_fresh(index) << index);
        if fresh == sounding {
            self.knobs.settle();
        }
        if sounding == 0 {
            self.harmony = Harmony::new();
            return;
        }
        let block = block_length(self.rate_hz);
        let time = self.now + (block - position) as u64;
        let has_started = !was_sounding || fresh != 0;
        let controls_moved = self.controls_moved || has_started || self.knobs.controls_are_moving();
        let knobs_moved = self.knobs.read_at(time) || has_started;
        let transport = self.heard_at(time);
        self.controls_moved = controls_moved && position != 0;
        let (block_s, mode) = ((block as f64 / self.rate_hz) as f32, self.clip_mode());
        self.mute_doubled_voices(if position == 0 { block_s } else { 0.0 });
        if position == 0 && self.knobs.patch.has_harmony() {
            self.follow_lead(block_s);
        }
        let (patch, knobs_are_copy) = (&self.knobs.patch, self.knobs_are_copy());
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
            if let Some((clip, layer)) = self.clip.as_ref().zip(voice.layer)
                && !clip.layers[layer].advance(voice, &context, (mode, transport.position_s))
            {
                keyboard::choke(
                    voice,
                    NoteContext { knobs: &self.knobs, now: self.now, layer: None },
                );
            }
        }
        with_simd!(widest_level(), simd => simd.vectorize(#[inline(always)] || move_singers(simd, voices, due, &context)));
        for index in voices_in(due) {
            let voice = &mut voices[index];
            let mut pitch = voice.is_drone.then_some((self.knobs[Param::Pitch], false));
            let mut section = &mut self.patch_player.section;
            voice.copied_pitch_hz = knobs_are_copy.then_some(self.knobs[Param::Pitch]);
            if let Some((clip, layer)) = self.clip.as_mut().zip(voice.layer) {
                let layer = &mut clip.layers[layer];
                pitch = match ClipPitch::of(&self.knobs.patch) {
                    _ if voice.is_drone => Some((layer.pitch_hz(voice), false)),
                    _ if mode == ClipMode::Timeline => None,
                    ClipPitch::Note => None,
                    other => Some((layer.pitch_hz(voice), other == ClipPitch::Transposed)),
                };
                voice.copied_pitch_hz = layer.is_copy.then(|| layer.pitch_hz(voice));
                section = &mut layer.section;
            }
            if let Some(part) = voice.harmony {
                let (pitch_hz, gain) = self.harmony.voice(part).unzip();
                pitch = pitch_hz.map(|hz| (hz, false)).or(pitch);
                voice.harmony_gain = gain.filter(|_| !self.harmony.is_resting()).unwrap_or(0.0);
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

        if of_knobs != 0 {
            self.patch_player.plan(voices, &context, knobs_moved, position);
        }
        let layers = self.clip.iter_mut().flat_map(|clip| &mut clip.layers);
        for layer in layers.filter(|layer| layer.section.is_sounding()) {
            layer.plan(voices, &context, mode == ClipMode::Timeline, position);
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
