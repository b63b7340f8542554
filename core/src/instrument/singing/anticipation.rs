//! With a lead, moves notes forward so that their vowels fall on their beats.
//!
//! ```text
//!              begins          keys change        beat
//! last vowel ────┤ glide │ coda ├──── onset ───────┤ vowel
//! ```

use super::cursor::Turn;
use super::lead::Lead;
use super::part::{Approach, NoteEvent, Part, Start};
use super::syllables::JOIN_S;
use crate::instrument::notes::event::{Event, Note};
use crate::instrument::synth::Synth;
use crate::instrument::voice::articulator::{Reading, Stage, Way};
use crate::instrument::voice::singer::LATENESS_MS;
use crate::instrument::voice::{CONSONANT_TIGHTNESS, Hold, Voice};
use crate::params::Param;
use crate::tiers::VOICES;

/// The longest that a syllable begins before its beat. The rest of the lead shows what follows it.
pub(crate) const LONGEST_APPROACH_S: f32 = 0.33;
/// With this long since the last syllable began, a singer has had time to breathe in silence.
const QUIET_BREATH_S: f32 = 8.0;
/// Otherwise the breath comes once the last note has faded to this.
const FADED: f32 = 0.1;
/// A note that ends no later than this after the next has started gives way to it.
const OVERLAP_S: f32 = 0.07;
/// The longest that a syllable starts to end before its note does.
pub(crate) const LONGEST_ENDING_S: f32 = 0.22;
/// With no onset to hide in, the keys change this long before the beat.
const EARLIEST_PITCH_S: f32 = 0.015;
/// At the start of the song, the most time that consonants are given, and the most part of their note.
const FIRST_ONSET: (f32, f32) = (0.14, 0.35);

/// The first note that waits, if it has a syllable.
#[derive(Clone, Copy)]
struct Next {
    index: usize,
    beat: u64,
    turn: Turn,
}

impl Part {
    /// Plays what is due, and at the start of a block looks ahead.
    pub fn follow_lead(&mut self, synth: &mut Synth, lead: &mut Lead, starts_block: bool) {
        while starts_block && !self.note_events.is_empty() {
            self.end_early(synth);
            if !self.start_next_syllable(synth, lead) {
                break;
            }
        }
        while let Some(&(due, note_event)) = self.note_events.front()
            && due <= synth.now
            && !self.waits_for_next_syllable(synth, due, note_event)
        {
            if !self.start_next_syllable(synth, lead) {
                self.note_events.pop_front();
                self.play(synth, note_event);
            }
        }
    }

    fn first_press(&self) -> usize {
        let note_events = &self.note_events;
        note_events
            .iter()
            .position(|(_, note_event)| matches!(note_event, NoteEvent::Press(..)))
            .unwrap_or(note_events.len())
    }

    fn next(&self) -> Option<Next> {
        let index = self.first_press();
        let &(beat, NoteEvent::Press(_, _, Some(turn))) = self.note_events.get(index)? else {
            return None;
        };
        (turn.syllable < self.lyrics.as_ref()?.syllable_count()).then_some(Next {
            index,
            beat,
            turn,
        })
    }

    fn voice_of<'a>(&self, synth: &'a Synth, note: Note) -> Option<&'a Voice> {
        synth.keyboard.voices.iter().find(|voice| {
            voice.hold == Hold::Key && voice.part == self.index && note.picks(&voice.note)
        })
    }

    /// Whether the consonants around a gap fill it, from a voice's `end` to the next beat.
    fn is_joined(&self, synth: &Synth, voice: &Voice, end: u64, next: Next) -> Option<bool> {
        let passages = &self.lyrics.as_ref()?.passages;
        let (exit, link) = (
            &passages.get(voice.articulator.latest()?.syllable)?.exit,
            passages
                .get(next.turn.syllable)
                .map(|it| if next.turn.is_hold { &it.hold } else { &it.link })?,
        );
        let filled_s = exit.onset_s - exit.cut_off_s() + link.vowel_s - link.onset_s + JOIN_S;
        let joined = next.beat.saturating_sub(synth.samples(filled_s))
            ..=next.beat + synth.samples(OVERLAP_S);
        Some(joined.contains(&end))
    }

    /// Whether a key stays down past its time, until the next keys go down.
    fn waits_for_next_syllable(&self, synth: &Synth, due: u64, note_event: NoteEvent) -> bool {
        let NoteEvent::End(Event::NoteOff(note), _) = note_event else { return false };
        let (Some(voice), Some(next)) = (self.voice_of(synth, note), self.next()) else {
            return false;
        };
        voice.articulator.stage == Stage::HandingOver
            || self.is_joined(synth, voice, due, next) == Some(true)
    }

    /// Lets go of the keys that a rest follows, in time for their glides and codas.
    fn end_early(&mut self, synth: &mut Synth) {
        let mut index = 0;
        while index < self.first_press() {
            let (due, note_event) = self.note_events[index];
            let Some(stretch) = self.ending_stretch(synth, due, note_event) else {
                index += 1;
                continue;
            };
            self.note_events.remove(index);
            self.play(synth, note_event);
            self.close_released(synth, Some(stretch));
        }
    }

    /// The factor on the times of a note's ending, if that is to start now.
    fn ending_stretch(&self, synth: &Synth, due: u64, note_event: NoteEvent) -> Option<f32> {
        let (NoteEvent::End(Event::NoteOff(note), _), Some(lyrics)) = (note_event, &self.lyrics)
        else {
            return None;
        };
        // A key whose voice has been taken over must not get it back when the next ends early.
        let Some(voice) = self.voice_of(synth, note) else { return self.start.map(|_| 1.0) };
        let reading = voice.articulator.latest()?;
        let exit = &lyrics.passages.get(reading.syllable)?.exit;
        if synth.now + synth.samples(exit.cut_off_s()) < due {
            return None;
        }
        let beat = reading.time(reading.passage(lyrics)?.vowel_s);
        let length_s = due.saturating_sub(beat) as f32 / synth.rate_hz as f32;
        let stretch = exit.stretch_in_note(length_s, LONGEST_ENDING_S);
        let goes_back_to_a_key = synth.is_monophonic()
            && synth.keyboard.held.keys().iter().filter(|key| key.part == self.index).count() > 1;
        let is_time = synth.now + synth.samples(stretch * exit.cut_off_s()) >= due;
        (is_time && !goes_back_to_a_key && !self.waits_for_next_syllable(synth, due, note_event))
            .then_some(stretch)
    }

    /// Whether a voice gives way to the next chord without a rest.
    fn gives_way(&self, synth: &Synth, voice: &Voice, next: Next) -> bool {
        if voice.hold == Hold::Nothing || !self.sings(voice) {
            return false;
        }
        let end = self.note_events.iter().find_map(|&(due, note_event)| match note_event {
            NoteEvent::End(_, note) => note.picks(&voice.note).then_some(due),
            NoteEvent::LetGo => Some(due),
            NoteEvent::Press(..) => None,
        });
        match end {
            Some(end) if end < next.beat || !synth.is_monophonic() => {
                self.is_joined(synth, voice, end, next) == Some(true)
            }
            _ => synth.is_monophonic(),
        }
    }

    /// Plays the next chord if its time has come, and returns whether it did.
    fn start_next_syllable(&mut self, synth: &mut Synth, lead: &mut Lead) -> bool {
        let Some(next) = self.next() else { return false };
        if synth.now + synth.samples(LONGEST_APPROACH_S) < next.beat {
            return false;
        }
        self.approach = self
            .approach
            .filter(|it| it.start.turn == next.turn)
            .or_else(|| self.set_off(synth, next));
        let Some(approach) = self.approach.take_if(|it| it.keys_change <= synth.now) else {
            return false;
        };
        // After a breath, the phrase starts later than its keys.
        let phrase_start = match approach.start.is_joined {
            true => self.phrase_start(synth, true),
            false => approach.start.phrase_start.max(synth.now),
        };
        self.start = Some(Start { phrase_start, from: synth.now, ..approach.start });
        self.change_keys(synth, lead, next);
        self.close_released(synth, None);
        // The pedal has kept these, and they sing on.
        let voices = synth.keyboard.sounding().filter(|voice| self.sings(voice));
        for voice in voices.filter(|voice| voice.articulator.stage == Stage::HandingOver) {
            voice.articulator.stage = Stage::Singing;
        }
        true
    }

    /// Singers in unison are late at random, so they all aim this many samples early.
    fn mean_lateness(&self, synth: &Synth) -> u64 {
        let patch = &synth.knobs.patch;
        let is_choir = f32::from(patch.choice(Param::Unison) > 1);
        let ensemble = is_choir * patch[Param::Human] * patch[Param::HumanEnsemble] / 100.0;
        synth.knobs.samples_in(ensemble * LATENESS_MS / 2.0) as u64 / CONSONANT_TIGHTNESS
    }

    /// How many samples the first onset of the song may take, if it should be over at `beat`.
    fn first_onset(&self, synth: &Synth, next: Next, beat: u64) -> f32 {
        let end = self.note_events.iter().find(|&&(due, note_event)| {
            due > next.beat
                && !matches!(note_event, NoteEvent::Press(_, _, turn) if turn == Some(next.turn))
        });
        let length = end.map_or(f32::MAX, |(due, _)| (due - next.beat) as f32);
        let room = beat.saturating_sub(self.earliest) as f32;
        (room + FIRST_ONSET.1 * length).min(synth.samples(FIRST_ONSET.0) as f32).max(room)
    }

    /// Starts the way from the last vowel to the next, if it is time to.
    fn set_off(&mut self, synth: &mut Synth, next: Next) -> Option<Approach> {
        let (now, rate_hz, lyrics) = (synth.now, synth.rate_hz as f32, self.lyrics.as_deref()?);
        let (mut beat, turn) = (next.beat.saturating_sub(self.mean_lateness(synth)), next.turn);
        // The voices of one note mostly lie side by side, and all do the same.
        let (mut giving_way, mut known) = ([false; VOICES], None);
        for (gives_way, voice) in giving_way.iter_mut().zip(synth.keyboard.used()) {
            let note = (voice.serial, voice.hold, voice.articulator.stage);
            *gives_way = match known {
                Some((last, answer)) if last == note => answer,
                _ => known.insert((note, self.gives_way(synth, voice, next))).1,
            };
        }
        let voices = synth.keyboard.voices.iter().zip(giving_way).filter(|it| it.1);
        let last = voices
            .max_by_key(|it| it.0.serial)
            .and_then(|it| it.0.articulator.latest())
            .map(|it| it.syllable);
        let earliest = self.earliest;
        let interval_s = self.start.map_or(f32::MAX, |last| {
            let last_vowel = last.turn.time.max(earliest.saturating_sub(self.lead_samples));
            turn.time.saturating_sub(last_vowel) as f32 / rate_hz
        });
        let passages = lyrics.passages.get(turn.syllable)?;

        let is_linked = last.is_some_and(|last| last + usize::from(!turn.is_hold) == turn.syllable);
        let patch = &synth.knobs.patch;
        let is_singing = |voice: &Voice| {
            voice.sounding && self.sings(voice) && voice.envelope.level(now, 1.0) > FADED
        };
        let has_breath = patch[Param::Human] * patch[Param::HumanPhrasing] > 0.0
            && !passages.breath.points.is_empty()
            && last.is_none()
            && interval_s < QUIET_BREATH_S
            && !synth.keyboard.used().iter().any(is_singing)
            && now.max(earliest) + synth.samples(passages.breath.vowel_s - JOIN_S) <= beat;
        let (way, passage) = match is_linked {
            _ if turn.is_hold => (Way::Hold, &passages.hold),
            true => (Way::Link, &passages.link),
            false if has_breath => (Way::Breath, &passages.breath),
            false => (Way::Entry, &passages.entry),
        };
        // After a jump in the text, the old syllable ends as before a rest.
        let exit = last.filter(|_| !is_linked).and_then(|last| lyrics.passages.get(last));
        let exit_s = exit.map_or(0.0, |it| it.exit.onset_s);
        let mut stretch = passage.stretch_after(exit_s, interval_s, LONGEST_APPROACH_S);
        let onset = |stretch: f32| (passage.vowel_s * (stretch * rate_hz)) as u64;
        let lacks_room = self.start.is_none() && beat < earliest + onset(stretch);
        if lacks_room {
            let most = self.first_onset(synth, next, beat);
            stretch = stretch.min(most / (passage.vowel_s * rate_hz)).max(1e-3);
            beat = earliest + onset(stretch);
        }
        let reading =
            Reading::through(turn.syllable, way, (passage.vowel_s, beat), stretch * rate_hz);
        let early = match last {
            None if passage.vowel_s == 0.0 => (self.vowel_attack(synth) / 2.0) as u64,
            None => 0,
            Some(_) => synth.samples(EARLIEST_PITCH_S),
        };
        let keys_change =
            reading.time(passage.onset_s).min(beat.saturating_sub(early)).max(earliest);
        if now < reading.time(-exit_s).min(keys_change).max(earliest) {
            return None;
        }
        if lacks_room {
            self.earliest = beat;
        }

        for (voice, _) in synth.keyboard.voices.iter_mut().zip(giving_way).filter(|it| it.1) {
            match voice.articulator.latest().map(|it| it.syllable) {
                Some(own) if is_linked && Some(own) == last => {
                    voice.articulator.say(reading, now);
                    voice.articulator.stage = Stage::HandingOver;
                }
                Some(own) => voice
                    .articulator
                    .say(Reading::through(own, Way::Exit, (0.0, now), stretch * rate_hz), now),
                None => {}
            }
        }
        let phrase_start =
            if has_breath { reading.time(passage.vowel_s - passages.entry.vowel_s) } else { now };
        let start = Start { turn, reading, from: now, phrase_start, is_joined: last.is_some() };
        Some(Approach { start, keys_change })
    }

    /// Plays the chord, all that came before it, and the ends of the notes that it overlaps.
    fn change_keys(&mut self, synth: &mut Synth, lead: &mut Lead, next: Next) {
        for _ in 0..next.index {
            self.note_events
                .pop_front()
                .into_iter()
                .for_each(|(_, note_event)| self.play(synth, note_event));
        }
        let mut index = 0;
        while let Some(&(due, note_event)) = self.note_events.get(index)
            && (due <= next.beat + synth.samples(OVERLAP_S)
                || self.waiting_turns().next() == Some(next.turn))
        {
            let is_old = |note: Note| {
                synth
                    .keyboard
                    .held
                    .keys()
                    .iter()
                    .any(|key| note.picks(&key.note) && key.pressed_at < synth.now)
            };
            match note_event {
                NoteEvent::Press(_, _, turn) if turn != Some(next.turn) => break,
                NoteEvent::Press(..) => {}
                NoteEvent::End(Event::NoteOff(note), _) if note.key.is_some() && is_old(note) => {}
                _ => {
                    index += 1;
                    continue;
                }
            }
            self.note_events.remove(index);
            self.play(synth, note_event);
            if let NoteEvent::Press(note, ..) = note_event {
                lead.play_expressions(synth, note, due);
            }
        }
    }
}
