//! One voice of the instrument: its note, and how a singer would shape it.

pub(crate) mod articulator;
mod envelope;
mod phrasing;
pub(crate) mod singer;
pub(crate) mod smoothing;
pub(crate) mod value_noise;

use crate::decibels::amplitude_of_db;
use crate::instrument::knobs::Knobs;
use crate::instrument::notes::channels::Channels;
use crate::instrument::notes::controllers::{Channel, Expressions};
use crate::instrument::notes::event::{Note, PER_NOTE_PARAMS};
use crate::lyrics::Lyrics;
use crate::params::{HARMONIES, Param};
use crate::simd::rough_sine;
use articulator::Articulator;
use envelope::Envelope;
use singer::{NoteState, Singer, SingerModulation};
use smoothing::approach_each;

/// The velocity at which the tiers sound as they are set.
const NEUTRAL_VELOCITY: f32 = 100.0 / 127.0;
/// The keys between which the level is evened out: higher up, harmonics pass the first formant.
const BALANCED_KEYS: (f32, f32) = (48.0, 77.0);

/// A choir keeps its consonants this many times closer together than its notes.
pub(crate) const CONSONANT_TIGHTNESS: u64 = 3;

/// What keeps a voice sounding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hold {
    Key,
    Pedal,
    Drone,
    Nothing,
}

/// The part of a voice's state that is smoothed from block to block.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Modulation {
    /// Bend, tuning and detune, in semitones.
    pub offset_semitones: f32,
    pub vibrato_semitones: f32,
    /// From -1, as soft as can be, through 0 and up.
    pub effort: f32,
    /// The factor on all formant frequencies.
    pub tract_scale: f32,
    pub gains: [f32; 2],
}

/// F1 to F3 are `base * own_share + added_hz`, before the tract's scale. It is smoothed too.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Vowel {
    pub own_share: f32,
    pub added_hz: [f32; 3],
}

/// What the controllers and the parameters ask of a voice. It is kept until one of them moves.
#[derive(Clone, Copy)]
pub(crate) struct ControlTargets {
    /// The key that it was worked out for.
    key: f32,
    /// Its vibrato is left out, since that grows with time.
    modulation: Modulation,
    wheel_cents: f32,
    /// How far timbre moves it towards the target vowel.
    timbre_morph: f32,
    /// Whether the host modulates any parameter for this note alone.
    has_offsets: bool,
    humanity: f32,
}

#[derive(Clone, Copy)]
pub(crate) struct Voice {
    pub sounding: bool,
    /// It has started since the last plan.
    pub fresh: bool,
    /// The stored grid that it plays, if it does not play the knobs.
    pub layer: Option<usize>,
    /// 0, or the number of its channel if that has words of its own.
    pub part: usize,
    /// A take of sung words has this voice in it, and how much of it is heard beside that.
    pub is_doubled: bool,
    pub presence: f32,
    /// Its pitch comes from the pitch tier, not from a key.
    pub is_drone: bool,
    /// Which voice of the drone's harmony it is.
    pub harmony: Option<usize>,
    /// What is heard of it, which is nothing until its late entry.
    pub harmony_gain: f32,
    /// The singer's pitch, if its tiers are a copy.
    pub copied_pitch_hz: Option<f32>,
    pub hold: Hold,
    /// It was cut off, and does not finish its syllable.
    pub is_choked: bool,
    pub note: Note,
    /// Shared by the voices of one note, and rising from note to note.
    pub serial: u64,
    pub velocity: f32,
    pub struck_at: u64,
    /// When it was given its note, which in a slur is later than that.
    pub pressed_at: u64,
    pub envelope: Envelope,
    /// Its key as tuned, where it glides from, and when and for how long.
    pub semitones: f32,
    pub glide: (f32, u64, f32),
    /// Its places in the unison for pitch and pan, and for tract size, from -1 to 1.
    pub unison_positions: [f32; 2],
    pub unison_gain: f32,
    pub channel: Channel,
    pub expressions: Expressions,
    pub vibrato_phase: f32,
    pub clip_time_s: f64,
    pub wanted: Option<ControlTargets>,
    pub modulation: Modulation,
    /// The modulation will stay as it is until a controller or a parameter moves.
    pub is_settled: bool,
    pub vowel: Vowel,
    pub articulator: Articulator,
    pub singer: Singer,
    pub singer_modulation: SingerModulation,
    pub pitch_hz: f32,
    /// The pitch that F1 is tuned to.
    pub steady_pitch_hz: f32,
}

/// What all voices share during one block.
pub(crate) struct BlockContext<'a> {
    pub knobs: &'a Knobs,
    pub lyrics: Option<&'a Lyrics>,
    /// The sample time of the block's end.
    pub time: u64,
    pub block_s: f32,
    /// The share of the way that a smoothed value moves in a block.
    pub smoothing: f32,
    /// Whether a controller, or a parameter that is no tier, has moved since the last block began.
    pub controls_moved: bool,
    pub lfo: f32,
    /// F1 to F3 of the target vowel and of the onset vowel.
    pub vowels_hz: [[f32; 3]; 2],
    pub channels: &'a Channels,
    /// The offsets that the knobs of [`PER_NOTE_PARAMS`] already hold.
    pub shared_offsets: [f32; PER_NOTE_PARAMS.len()],
}

impl BlockContext<'_> {
    /// 1 while notes are sung, and 0 while the tiers come from speech and are to be left alone.
    pub fn singing(&self) -> f32 {
        1.0 - self.knobs[Param::Drone].max(self.knobs[Param::Copy])
    }
}

impl Voice {
    pub const SILENT: Self = Self {
        sounding: false,
        fresh: false,
        layer: None,
        part: 0,
        is_doubled: false,
        presence: 1.0,
        is_drone: false,
        harmony: None,
        harmony_gain: 1.0,
        copied_pitch_hz: None,
        hold: Hold::Nothing,
        is_choked: false,
        note: Note { id: None, channel: None, key: None },
        serial: 0,
        velocity: NEUTRAL_VELOCITY,
        struck_at: 0,
        pressed_at: 0,
        envelope: Envelope::silent(),
        semitones: 60.0,
        glide: (60.0, 0, 0.0),
        unison_positions: [0.0; 2],
        unison_gain: 1.0,
        channel: Channel::AT_REST,
        expressions: Expressions::AT_REST,
        vibrato_phase: 0.0,
        clip_time_s: 0.0,
        wanted: None,
        modulation: Modulation {
            offset_semitones: 0.0,
            vibrato_semitones: 0.0,
            effort: 0.0,
            gains: [0.0; 2],
            tract_scale: 1.0,
        },
        is_settled: false,
        vowel: Vowel { own_share: 1.0, added_hz: [0.0; 3] },
        articulator: Articulator::WORDLESS,
        singer: Singer::NONE,
        singer_modulation: SingerModulation::NONE,
        pitch_hz: 100.0,
        steady_pitch_hz: 100.0,
    };

    pub fn channel_index(&self) -> usize {
        self.note.channel_index()
    }

    /// The key that is sounding, part of the way through a glide.
    pub fn gliding_semitones(&self, time: u64) -> f32 {
        let (from, since, length) = self.glide;
        let elapsed = time.saturating_sub(since).cast_signed() as f32;
        if elapsed >= length {
            return self.semitones;
        }
        self.semitones + (from - self.semitones) * (1.0 - elapsed / length).powi(2)
    }

    /// Whether it needs other tiers than the ones that it shares.
    pub fn is_shifted(&self) -> bool {
        self.harmony.is_some()
            || self.copied_pitch_hz.is_some() && !self.is_drone && self.presence > 0.0
    }

    pub fn sustain(&self, knobs: &Knobs) -> f32 {
        if self.is_drone { 1.0 } else { knobs[Param::Sustain] }
    }

    /// The first of a block's three steps: follows the controllers and the words. Most voices want
    /// one of two `plain_vowels`, without words and with, which the first of them works out.
    #[inline(always)]
    pub fn articulate(&mut self, context: &BlockContext, plain_vowels: &mut [Option<Vowel>; 2]) {
        let age = context.time.saturating_sub(self.struck_at).cast_signed() as f32;
        let key = self.gliding_semitones(context.time);
        let share = self.smoothing(context);
        if context.controls_moved {
            self.singer.forget_controls();
        }
        if context.controls_moved || self.wanted.as_ref().is_none_or(|wanted| wanted.key != key) {
            self.wanted = Some(self.read_controls(context, key));
        }
        let Some(wanted) = &self.wanted else { return };
        if context.controls_moved || !self.is_settled {
            let delay = context.knobs.samples(Param::VibratoDelay);
            let grown = if age >= 2.0 * delay { 1.0 } else { (age / delay - 1.0).max(0.0) };
            let vibrato_cents = context.knobs[Param::VibratoDepth] * grown + wanted.wheel_cents;
            let target =
                Modulation { vibrato_semitones: vibrato_cents / 100.0, ..wanted.modulation };
            let has_moved = self.modulation.approach(&target, share);
            self.is_settled = !has_moved && key == self.semitones && age >= 2.0 * delay;
        }
        let is_plain = wanted.timbre_morph == 0.0
            && !wanted.has_offsets
            && age >= context.knobs.samples(Param::OnsetTime);
        let known = &mut plain_vowels[usize::from(self.articulator.has_words())];
        let vowel = match *known {
            Some(vowel) if is_plain => vowel,
            _ => {
                let vowel = self.wanted_vowel(context, wanted, age);
                *known = is_plain.then_some(vowel);
                vowel
            }
        };
        self.vowel.approach(&vowel, share);
        if self.articulator.has_words() {
            let time = context.time.saturating_sub(self.consonant_lateness());
            let articulation = wanted.humanity * context.knobs[Param::HumanArticulation] / 100.0;
            self.articulator.update(
                context.lyrics,
                (time, context.block_s),
                self.fresh,
                articulation,
            );
        }
    }

    /// Whether a singer moves it in this block.
    pub fn is_human(&self) -> bool {
        self.wanted.as_ref().is_some_and(|wanted| wanted.humanity > 0.0)
    }

    /// The second: lets the singer move on.
    #[inline(always)]
    pub fn enliven(&mut self, context: &BlockContext) {
        self.singer_modulation = match &self.wanted {
            Some(wanted) if self.is_human() => {
                let note = self.note_state(context, wanted);
                self.singer.next(context.knobs, &note, [self.smoothing(context), context.block_s])
            }
            _ => SingerModulation::NONE,
        };
    }

    /// The third: sets the pitch. `tier_pitch_hz` is that at middle C, if a tier sets it.
    #[inline(always)]
    pub fn intone(&mut self, context: &BlockContext, tier_pitch_hz: Option<(f32, bool)>) {
        let (key, share) = (self.gliding_semitones(context.time), self.smoothing(context));
        let mut semitones = self.modulation.offset_semitones + self.singer_modulation.semitones;
        if self.modulation.vibrato_semitones > 1e-4 {
            // Singers in unison do not keep quite the same rate.
            let rate_hz =
                context.knobs[Param::VibratoRate] * (1.0 + 0.08 * self.unison_positions[1]);
            self.vibrato_phase += rate_hz * self.singer_modulation.vibrato_rate * context.block_s;
            self.vibrato_phase -= f32::from(self.vibrato_phase >= 1.0);
            let depth = self.modulation.vibrato_semitones * self.singer_modulation.vibrato_depth;
            let swing = depth * rough_sine(self.vibrato_phase);
            semitones += swing;
            self.singer_modulation.voicing_db +=
                self.singer_modulation.vibrato_db_per_semitone * swing.clamp(-1.0, 1.0);
        }
        if self.singer_modulation.voicing_db != 0.0 {
            self.singer_modulation.voicing_gain *=
                amplitude_of_db(std::mem::take(&mut self.singer_modulation.voicing_db));
        }
        let (middle_c_hz, follows_key) = tier_pitch_hz.unwrap_or((261.625_58, true));
        semitones += if follows_key { key - 60.0 } else { 0.0 };
        self.pitch_hz = middle_c_hz * (semitones / 12.0).exp2();
        self.steady_pitch_hz += (self.pitch_hz - self.steady_pitch_hz) * share;
    }

    /// The share of the way that a smoothed value moves in this block.
    fn smoothing(&self, context: &BlockContext) -> f32 {
        if self.fresh { 1.0 } else { context.smoothing }
    }

    fn note_state(
        &self,
        context: &BlockContext,
        &ControlTargets { key, humanity, .. }: &ControlTargets,
    ) -> NoteState {
        let since = |time: u64| context.time.saturating_sub(time).cast_signed() as f32;
        let (from, glide_start, glide_length) = self.glide;
        // In a chord, the last key was another voice's.
        let has_leapt = glide_length > 0.0 || glide_start > self.struck_at + self.singer.lateness;
        let interval = if has_leapt { self.semitones - from } else { 0.0 };
        let start = if self.articulator.has_words() {
            self.articulator.phrase_start
        } else {
            self.struck_at
        };
        NoteState {
            humanity,
            key: if self.is_drone {
                69.0 + 12.0 * (self.steady_pitch_hz / 440.0).log2()
            } else {
                key
            },
            effort: self.modulation.effort,
            since_start: since(start + self.singer.lateness),
            since_note: since(self.pressed_at.max(self.struck_at).max(start)),
            note_seed: self.semitones.to_bits()
                ^ self.articulator.latest().map_or(self.serial as u32, |it| it.syllable as u32),
            constriction: self.articulator.constriction(),
            has_words: self.articulator.has_words(),
            leap: (interval, since(glide_start) - glide_length / 2.0),
            since_release: self.envelope.since_release(context.time),
        }
    }

    /// How much of a singer it is. Tiers that come from a real voice have their own life already.
    pub fn humanity(&self, value: impl Fn(Param) -> f32) -> f32 {
        let is_recorded = f32::from(self.is_drone || self.layer.is_some());
        let recorded = is_recorded.max(value(Param::Drone)).max(value(Param::Copy));
        value(Param::Human) * (1.0 - recorded * (1.0 - value(Param::HumanCopies)))
    }

    /// How many samples late it sings words.
    pub fn consonant_lateness(&self) -> u64 {
        self.singer.lateness / CONSONANT_TIGHTNESS
    }

    /// The master channel of this voice's MPE zone, unless the voice is on it.
    pub fn master<'a>(&self, context: &BlockContext<'a>) -> Option<&'a Channel> {
        let own = self.channel_index();
        let master = context.channels.master_of(own, &context.knobs.patch);
        master.filter(|&master| master != own).map(|master| &context.channels.all[master])
    }

    #[inline(never)]
    fn read_controls(&self, context: &BlockContext, key: f32) -> ControlTargets {
        let (knobs, own) = (context.knobs, &self.expressions);
        let master = self.master(context);
        let channel = master.map_or(self.channel, |master| self.channel.under(master));
        let bend = match master {
            Some(master) => {
                channel.semitones(knobs[Param::MpeBendRange])
                    + master.semitones(knobs[Param::BendRange])
            }
            None => channel.semitones(knobs[Param::BendRange]),
        };

        let pressure = (channel.pressure + own.pressure).min(1.0) * knobs[Param::PressureEffort];
        let dynamic = channel.breath.unwrap_or(self.velocity) / NEUTRAL_VELOCITY;
        let softness = knobs[Param::VelocityLevel];
        let struck = if channel.breath.is_some() {
            dynamic
        } else {
            1.0 - softness + softness * dynamic * dynamic
        };
        let mut gain = struck * (1.0 + 0.5 * pressure) * channel.volume * channel.expression;
        gain *= own.gain * self.unison_gain;
        if !self.is_drone && self.layer.is_none() {
            gain *= amplitude_of_db(
                knobs[Param::KeyBalance] * balanced_octaves(key) * context.singing(),
            );
        }
        let harmony = self.harmony.map(|part| HARMONIES[part]);
        if self.is_drone {
            gain *= knobs[harmony.map_or(Param::LeadLevel, |it| it.level)];
        }
        let own_pan = harmony.map_or(own.pan, |it| knobs[it.pan] / 100.0);
        let pan = (channel.pan + own_pan + self.unison_positions[0] * knobs[Param::UnisonSpread])
            .clamp(-1.0, 1.0);

        let modulation = Modulation {
            offset_semitones: bend
                + own.semitones
                + self.unison_positions[0] * knobs[Param::UnisonDetune] / 100.0,
            vibrato_semitones: 0.0,
            effort: (dynamic - 1.0) * knobs[Param::VelocityEffort] + 0.8 * pressure,
            gains: [gain * (1.0 - pan).sqrt(), gain * (1.0 + pan).sqrt()],
            tract_scale: 100.0 / knobs[Param::TractSize]
                * (1.0 + 0.1 * self.unison_positions[1] * knobs[Param::UnisonTract]),
        };
        let is_centred = knobs.patch.is_on(Param::MpeTimbreCentred)
            && context.channels.master_of(self.channel_index(), &knobs.patch).is_some();
        let master_timbre = master.map_or(0.0, |master| master.timbre(is_centred));
        let timbre = self.channel.timbre(is_centred) + master_timbre + own.timbre;
        ControlTargets {
            key,
            modulation,
            wheel_cents: knobs[Param::WheelVibrato] * (channel.mod_wheel + own.vibrato).min(1.0),
            timbre_morph: timbre * knobs[Param::TimbreVowel],
            has_offsets: own.offsets.iter().any(Option::is_some),
            humanity: self.humanity(|param| knobs[param]),
        }
    }

    /// The way from the formant parameters towards the target vowel and the onset vowel.
    #[inline(always)]
    fn wanted_vowel(&self, context: &BlockContext, wanted: &ControlTargets, age: f32) -> Vowel {
        let knobs = context.knobs;
        let [offsets_hz @ .., morph_offset] =
            if wanted.has_offsets { self.offsets(context) } else { [0.0; _] };
        let mut morph = knobs[Param::VowelMorph] + morph_offset + wanted.timbre_morph;
        let mut onset = 0.0;
        // Words take the place of the vowels that the LFO and the onset would choose.
        if !self.articulator.has_words() {
            morph += context.lfo * knobs[Param::VowelLfoDepth];
            if age < knobs.samples(Param::OnsetTime) {
                let left = 1.0 - age / knobs.samples(Param::OnsetTime);
                onset = knobs[Param::OnsetDepth] * left * left * (3.0 - 2.0 * left);
            }
        }
        let morph = morph.clamp(0.0, 1.0);
        let own_share = (1.0 - morph) * (1.0 - onset);
        let [target_hz, onset_hz] = &context.vowels_hz;
        let mut added_hz = [0.0; 3];
        for (index, added_hz) in added_hz.iter_mut().enumerate() {
            *added_hz = offsets_hz[index] * own_share
                + target_hz[index] * morph * (1.0 - onset)
                + onset_hz[index] * onset;
        }
        Vowel { own_share, added_hz }
    }

    /// What the host's modulation of this note adds to F1 to F3, in Hz, and to the morph.
    #[cold]
    fn offsets(&self, context: &BlockContext) -> [f32; PER_NOTE_PARAMS.len()] {
        std::array::from_fn(|index| {
            let own = self.expressions.offsets[index];
            let (param, offset) = (
                PER_NOTE_PARAMS[index],
                own.map_or(0.0, |own| own - context.shared_offsets[index]),
            );
            if offset == 0.0 || param == Param::VowelMorph {
                return offset;
            }
            let (spec, base_hz) = (param.spec(), context.knobs[param]);
            spec.denormalize(spec.normalize(base_hz) + offset) - base_hz
        })
    }
}

/// How many octaves of Key Balance a key gets.
pub(crate) fn balanced_octaves(key: f32) -> f32 {
    (key.clamp(BALANCED_KEYS.0, BALANCED_KEYS.1) - BALANCED_KEYS.0) / 12.0
}

impl Vowel {
    #[inline(always)]
    fn approach(&mut self, target: &Self, share: f32) {
        let in_line = |&Self { own_share, added_hz: [f1, f2, f3] }: &Self| [own_share, f1, f2, f3];
        let mut values = in_line(self);
        approach_each(&mut values, in_line(target), share);
        [self.own_share, self.added_hz[0], self.added_hz[1], self.added_hz[2]] = values;
    }
}

impl Modulation {
    /// Returns whether it has moved.
    #[inline(always)]
    fn approach(&mut self, target: &Self, share: f32) -> bool {
        let in_line =
            |it: &Self| [it.offset_semitones, it.vibrato_semitones, it.effort, it.tract_scale];
        let mut values = in_line(self);
        let has_moved = approach_each(&mut values, in_line(target), share);
        [self.offset_semitones, self.vibrato_semitones, self.effort, self.tract_scale] = values;
        approach_each(&mut self.gains, target.gains, share) | has_moved
    }
}
