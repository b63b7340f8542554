//! Gives voices to notes: polyphony, stealing, mono and legato, pedals and the drone.

use super::knobs::Knobs;
use super::notes::channels::Channels;
use super::notes::controllers::{Expressions, within};
use super::notes::event::{Event, Note};
use super::notes::held::{Held, Key};
use super::voice::singer::Singer;
use super::voice::{Hold, Voice};
use crate::lyrics::PARTS;
use crate::melody::Tuning;
use crate::params::{Param, Patch, VoiceMode};
use crate::voices::VOICES;

/// The quickest fade that does not click.
const CHOKE_MS: f32 = 5.0;
/// The drone is quick: the tiers themselves shape the start and the end of speech.
const DRONE_ATTACK_MS: f32 = 2.0;
const DRONE_RELEASE_MS: f32 = 25.0;
/// Where one take gives way to another, or to the knobs.
const JOIN_MS: f32 = 15.0;
/// The part of its velocity that a note keeps under the soft pedal.
const SOFT_PEDAL_SHARE: f32 = 0.7;

const ALL_SOUND_OFF: u8 = 120;
/// All Notes Off, and the four mode messages that imply it.
const ALL_NOTES_OFF: std::ops::RangeInclusive<u8> = 123..=127;

/// The circumstances of an event.
#[derive(Clone, Copy)]
pub(super) struct NoteContext<'a> {
    pub knobs: &'a Knobs,
    pub now: u64,
    /// The stored grid that new voices play.
    pub layer: Option<usize>,
}

pub(super) struct Keyboard {
    pub voices: [Voice; VOICES],
    /// No voice sounds from this one on.
    used: usize,
    pub channels: Channels,
    /// A bit for each key of each channel that a sostenuto pedal has caught.
    caught_keys: [u128; 16],
    pub tuning: Tuning,
    pub held: Held,
    last_serial: u64,
    last_semitones: [Option<f32>; PARTS],
    /// A bit for each channel that has words of its own, and so in the mono modes a voice.
    pub own_channels: u16,
}

impl Keyboard {
    pub fn new(tuning: Tuning) -> Self {
        Self {
            voices: [Voice::SILENT; _],
            used: 0,
            channels: Channels::AT_REST,
            caught_keys: [0; _],
            tuning,
            held: Held::default(),
            last_serial: 0,
            last_semitones: [None; _],
            own_channels: 0,
        }
    }

    pub fn sounding(&mut self) -> impl Iterator<Item = &mut Voice> {
        self.voices[..self.used].iter_mut().filter(|voice| voice.sounding)
    }

    /// The first voices, among which are all that sound.
    pub fn used(&self) -> &[Voice] {
        &self.voices[..self.used]
    }

    fn picked(&mut self, note: Note) -> impl Iterator<Item = &mut Voice> {
        self.sounding().filter(move |voice| !voice.is_drone && note.picks(&voice.note))
    }

    pub fn part_of(&self, note: Note, patch: &Patch) -> usize {
        let channel = note.channel_index();
        let is_own = self.own_channels & 1 << channel != 0
            && self.channels.master_of(channel, patch).is_none();
        if is_own { channel + 1 } else { 0 }
    }

    pub fn any_note_held(&self) -> bool {
        self.voices.iter().any(|voice| matches!(voice.hold, Hold::Key | Hold::Pedal))
    }

    pub fn handle(&mut self, event: Event, context: NoteContext) {
        let index = |channel: u8| usize::from(channel & 0x0f);
        match event {
            Event::NoteOn(note, velocity) => {
                self.press(note, within(velocity, 0.0, 1.0, 0.0), context)
            }
            Event::NoteOff(note) => self.lift(note, context),
            Event::Choke(note) => self.choke(note, context),
            Event::Expression(note, expression, value) => {
                self.picked(note).for_each(|voice| voice.expressions.set(expression, value));
            }
            Event::Bend(channel, bend) => {
                self.channels.all[index(channel)].bend = within(bend, -1.0, 1.0, 0.0)
            }
            Event::Pressure(channel, value) => {
                self.channels.all[index(channel)].pressure = within(value, 0.0, 1.0, 0.0)
            }
            Event::Controller(channel, number, value) => {
                self.control(index(channel), number, within(value, 0.0, 1.0, 0.0), context)
            }
        }
    }

    fn control(&mut self, channel: usize, number: u8, value: f32, context: NoteContext) {
        let was_catching = self.channels.all[channel].sostenuto;
        self.channels.control(channel, number, value, &context.knobs.patch);
        let starts_catching = self.channels.all[channel].sostenuto && !was_catching;
        let reach = self.channels.reach(channel, &context.knobs.patch);
        // All channels at once also cover the notes that have none, and return to no held key.
        let notes = |channel| Note {
            channel: (reach != (0..=15)).then_some(channel as u8),
            ..Note::default()
        };
        for channel in reach.clone() {
            if number == ALL_SOUND_OFF {
                self.choke(notes(channel), context);
            } else if ALL_NOTES_OFF.contains(&number) {
                self.lift(notes(channel), context);
            } else if starts_catching {
                let keys = self.held.keys().iter().map(|key| key.note);
                let keys = keys.filter(|note| note.channel_index() == channel);
                self.caught_keys[channel] = keys.fold(0, |bits, note| bits | note.key_bit());
            }
        }
        self.follow_pedals(context);
    }

    /// See [`Channels::give_way_to`].
    pub fn give_way_to(&mut self, param: Param, context: NoteContext) {
        self.channels.give_way_to(param, &context.knobs.patch);
        self.follow_pedals(context);
    }

    /// Lets go of every key and pedal.
    pub fn let_go(&mut self, context: NoteContext) {
        for channel in &mut self.channels.all {
            [channel.pedal, channel.sostenuto, channel.soft_pedal] = [false; 3];
        }
        self.lift(Note::default(), context);
    }

    fn press(&mut self, note: Note, velocity: f32, context: NoteContext) {
        let Some(semitones) = note.key.and_then(|key| self.tuning.pitch_of(key)) else {
            return self.held.finish(note);
        };
        let is_soft =
            self.channels.is_down(|it| it.soft_pedal, note.channel_index(), &context.knobs.patch);
        let velocity = if is_soft { SOFT_PEDAL_SHARE * velocity } else { velocity };
        let part = self.part_of(note, &context.knobs.patch);
        self.held.press(note, velocity, part, context.now);
        // A key that the pedal holds is struck again, not doubled.
        for voice in
            self.picked(Note { id: None, ..note }).filter(|voice| voice.hold == Hold::Pedal)
        {
            release(voice, context, context.knobs.samples(Param::Release));
        }
        if !self.take_over(note, velocity, semitones, context) {
            let from = self.last_semitones[part]
                .filter(|_| VoiceMode::of(&context.knobs.patch) != VoiceMode::Legato);
            let glide =
                (from.unwrap_or(semitones), context.now, context.knobs.samples(Param::Glide));
            let envelope = [Param::Attack, Param::Decay].map(|time| context.knobs.samples(time));
            self.start(
                Voice { note, part, velocity, semitones, glide, hold: Hold::Key, ..Voice::SILENT },
                envelope,
                context,
            );
        }
        self.last_semitones[part] = Some(semitones);
    }

    /// In the mono modes, moves the latest note's voices to the latest key. Returns whether any moved.
    fn take_over(
        &mut self,
        note: Note,
        velocity: f32,
        semitones: f32,
        context: NoteContext,
    ) -> bool {
        let (mode, knobs) = (VoiceMode::of(&context.knobs.patch), context.knobs);
        let part = self.part_of(note, &knobs.patch);
        let notes = self.voices.iter().filter(|voice| voice.sounding && !voice.is_drone);
        let notes = notes.filter(|voice| voice.layer == context.layer && voice.part == part);
        let Some(&latest) =
            notes.max_by_key(|voice| voice.serial).filter(|_| mode != VoiceMode::Poly)
        else {
            return false;
        };
        let slurred = mode == VoiceMode::Legato && !latest.envelope.is_released();
        let glide_length =
            if slurred || mode == VoiceMode::Mono { knobs.samples(Param::Glide) } else { 0.0 };
        let pressed_at = self.held.latest(part).map_or(context.now, |key| key.pressed_at);
        for voice in self.sounding().filter(|voice| voice.serial == latest.serial) {
            let start = context.now + voice.singer.lateness;
            voice.glide = (voice.gliding_semitones(context.now), start, glide_length);
            voice.note = note;
            voice.semitones = semitones;
            voice.hold = Hold::Key;
            voice.is_choked = false;
            voice.pressed_at = pressed_at;
            voice.expressions = Expressions::AT_REST;
            if !slurred {
                voice.velocity = velocity;
                voice.struck_at = context.now;
                voice.clip_time_s = 0.0;
                let [attack, decay] = [Param::Attack, Param::Decay].map(|time| knobs.samples(time));
                voice.envelope.attack(context.now, knobs[Param::Sustain], attack, decay);
            }
        }
        self.held.pass_voice_on(latest.note, part);
        true
    }

    /// Starts the voices of a unison, stealing the least missed ones if it must.
    fn start(&mut self, model: Voice, [attack, decay]: [f32; 2], context: NoteContext) {
        self.last_serial += 1;
        let count =
            if model.harmony.is_some() { 1 } else { context.knobs.patch.choice(Param::Unison) };
        let unison_position = |place: usize| {
            if count > 1 { 2.0 * place as f32 / (count - 1) as f32 - 1.0 } else { 0.0 }
        };
        for place in 0..count {
            // A voice of the other choir cannot carry its sound over, so it goes last.
            let worth = |(_, voice): &(usize, &mut Voice)| match voice.sounding {
                true => {
                    (true, voice.layer != context.layer, voice.hold != Hold::Nothing, voice.serial)
                }
                false => (false, false, false, 0),
            };
            let Some((index, voice)) = self.voices.iter_mut().enumerate().min_by_key(worth) else {
                return;
            };
            self.used = self.used.max(index + 1);
            let old = *voice;
            let carries_on = old.sounding && old.layer == context.layer;
            *voice = Voice {
                sounding: true,
                fresh: old.fresh || !carries_on,
                layer: context.layer,
                serial: self.last_serial,
                struck_at: context.now,
                pressed_at: context.now,
                unison_positions: [
                    unison_position(place),
                    unison_position((place + count / 2) % count),
                ],
                unison_gain: (count as f32).sqrt().recip(),
                vibrato_phase: place as f32 * 0.382 % 1.0,
                ..model
            };
            if carries_on {
                voice.envelope = old.envelope;
                voice.modulation = old.modulation;
                voice.vowel = old.vowel;
                voice.articulator.posture = old.articulator.posture;
                voice.pitch_hz = old.pitch_hz;
                voice.steady_pitch_hz = old.steady_pitch_hz;
            }
            voice.envelope.attack(context.now, old.sustain(context.knobs), attack, decay);
            let patch = &context.knobs.patch;
            let ensemble =
                voice.humanity(|param| patch[param]) * patch[Param::HumanEnsemble] / 100.0;
            let samples_per_ms = context.knobs.samples_in(ensemble);
            voice.singer =
                Singer::new(voice.serial, voice.semitones, (place, count), samples_per_ms);
            if ensemble > 0.0 && count > 1 {
                voice.vibrato_phase = voice.singer.vibrato_phase();
                voice.envelope.postpone(voice.singer.lateness);
            }
            self.report_if_gone(&old);
        }
    }

    fn lift(&mut self, note: Note, context: NoteContext) {
        // Where one note ends on the sample that the next begins, the two events come in any order.
        let ends_earlier_note = note.key.is_some()
            && self
                .held
                .keys()
                .iter()
                .any(|key| note.picks(&key.note) && key.pressed_at < context.now);
        let is_meant = |pressed_at| !ends_earlier_note || pressed_at < context.now;
        self.held.lift(|key| note.picks(&key.note) && is_meant(key.pressed_at));
        let mut lifted = None;
        for voice in
            self.picked(note).filter(|voice| voice.hold == Hold::Key && is_meant(voice.pressed_at))
        {
            voice.hold = Hold::Pedal;
            lifted = Some(voice.part);
        }
        // In the mono modes the voice goes back to the latest key that is still down.
        if let Some(Key { note, velocity, part, .. }) =
            lifted.and_then(|part| self.held.latest(part))
            && let Some(semitones) = note.key.and_then(|key| self.tuning.pitch_of(key))
            && self.take_over(note, velocity, semitones, context)
        {
            self.last_semitones[part] = Some(semitones);
        }
        self.follow_pedals(context);
    }

    /// Releases the voices whose key is up and whose pedal is too.
    fn follow_pedals(&mut self, context: NoteContext) {
        for voice in self.voices.iter_mut().filter(|voice| voice.hold == Hold::Pedal) {
            let (channel, patch) = (voice.channel_index(), &context.knobs.patch);
            let is_caught = self.channels.is_down(|it| it.sostenuto, channel, patch)
                && self.caught_keys[channel] & voice.note.key_bit() != 0;
            if !is_caught && !self.channels.is_down(|it| it.pedal, channel, patch) {
                release(voice, context, context.knobs.samples(Param::Release));
                voice.envelope.postpone(voice.singer.lateness);
            }
        }
    }

    pub fn choke(&mut self, note: Note, context: NoteContext) {
        self.held.lift(|key| note.picks(&key.note));
        self.picked(note).for_each(|voice| choke(voice, context));
    }

    /// Has the notes that are held go on with the source that new ones play.
    pub fn move_held_notes(&mut self, context: NoteContext) {
        let is_behind = |voice: &&Voice| {
            matches!(voice.hold, Hold::Key | Hold::Pedal) && voice.layer != context.layer
        };
        let join = context.knobs.samples_in(JOIN_MS);
        while let Some(&Voice {
            note,
            part,
            velocity,
            semitones,
            glide,
            hold,
            serial,
            expressions,
            ..
        }) = self.used().iter().find(is_behind)
        {
            self.sounding()
                .filter(|voice| voice.serial == serial)
                .for_each(|voice| release(voice, context, join));
            let voice = Voice {
                note,
                part,
                velocity,
                semitones,
                glide,
                hold,
                expressions,
                ..Voice::SILENT
            };
            self.start(voice, [join, context.knobs.samples(Param::Decay)], context);
        }
    }

    /// Starts or ends the voice that sounds without a note, or one voice of its harmony.
    pub fn set_drone(&mut self, harmony: Option<usize>, on: bool, context: NoteContext) {
        let (mut droning, mut attack_ms) = (false, DRONE_ATTACK_MS);
        for voice in
            self.sounding().filter(|voice| voice.hold == Hold::Drone && voice.harmony == harmony)
        {
            if on && voice.layer == context.layer {
                droning = true;
            } else if on && voice.layer.and(context.layer).is_some() {
                attack_ms = JOIN_MS;
                release(voice, context, context.knobs.samples_in(JOIN_MS));
            } else {
                release(voice, context, context.knobs.samples_in(DRONE_RELEASE_MS));
            }
        }
        if !on || droning {
            return;
        }
        let attack = context.knobs.samples_in(attack_ms);
        // A drone that is still fading is picked up again: two at one pitch would comb-filter.
        let is_same = |voice: &&mut Voice| {
            (voice.is_drone, voice.layer, voice.harmony) == (true, context.layer, harmony)
        };
        for voice in self.sounding().filter(is_same) {
            voice.envelope.attack(context.now, 1.0, attack, 1.0);
            voice.hold = Hold::Drone;
            droning = true;
        }
        if !droning {
            self.start(
                Voice { is_drone: true, harmony, hold: Hold::Drone, ..Voice::SILENT },
                [attack, 1.0],
                context,
            );
        }
    }

    /// Frees the voices whose release is over.
    pub fn retire(&mut self, now: u64) {
        for index in 0..self.used {
            let voice = &mut self.voices[index];
            if voice.sounding && voice.envelope.is_over(now) {
                let old = *voice;
                voice.sounding = false;
                voice.fresh = false;
                self.report_if_gone(&old);
            }
        }
        self.used = self.used().iter().rposition(|voice| voice.sounding).map_or(0, |last| last + 1);
    }

    fn report_if_gone(&mut self, old: &Voice) {
        if old.sounding && !old.is_drone && !self.sounding().any(|voice| voice.serial == old.serial)
        {
            self.held.finish(old.note);
        }
    }
}

pub(super) fn release(voice: &mut Voice, context: NoteContext, length: f32) {
    voice.hold = Hold::Nothing;
    voice.envelope.release(context.now, voice.sustain(context.knobs), length);
}

pub(super) fn choke(voice: &mut Voice, context: NoteContext) {
    voice.is_choked = true;
    release(voice, context, context.knobs.samples_in(CHOKE_MS));
}
