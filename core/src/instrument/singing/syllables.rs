//! Starts and ends syllables as keys go down and come up.

use super::cursor::{Turn, Words};
use super::part::{MAX_NOTES, NoteEvent, Part, Start};
use crate::instrument::notes::event::{Event, Note};
use crate::instrument::synth::Synth;
use crate::instrument::voice::articulator::{Reading, Stage, Way};
use crate::instrument::voice::{Hold, Voice};
use crate::lyrics::Passage;
use crate::params::{Param, VoiceMode};

/// A consonant shapes its own start, and a slower attack would swallow it.
const CONSONANT_ATTACK_MS: f32 = 1.0;
/// With a slower attack, a vowel would not be on the beat.
const LONGEST_ATTACK_MS: f32 = 50.0;
/// The attack and the release with which one voice takes a phrase over from another.
const HAND_OVER_MS: [f32; 2] = [15.0, 45.0];
/// Lets the formants ring down after a coda.
const RINGING_MS: f32 = 20.0;
/// However short the note, this much of its vowel is heard.
const SHORTEST_VOWEL_S: f32 = 0.04;

/// Played live, the most time from a key to its vowel, and the most part of the last note's length.
const LATEST_VOWEL: (f32, f32) = (0.17, 0.6);
/// Played live, how much of a glide is left when the next key is already down.
const HURRIED_GLIDE_S: f32 = 0.04;
/// Played live, the most time from a key coming up to the middle of its coda.
const LATEST_CUT_OFF_S: f32 = 0.2;
/// Consonants are never hurried more than this, unless the notes ahead are known.
const LEAST_STRETCH: f32 = 0.5;
/// A key that goes down this soon after a syllable has ended goes on with the phrase.
pub(crate) const JOIN_S: f32 = 0.02;

impl Part {
    /// A file or a bounce cuts off what is sung before the song's start. So a first syllable that has
    /// no room for its consonants sings them in the time of its own note.
    pub fn start_song(&mut self, synth: &Synth) {
        if self.lead_samples > 0 {
            let lag_samples = (synth.lag_s * synth.rate_hz).round() as u64;
            self.earliest = synth.now + lag_samples + self.lead_samples;
            self.start = None;
        }
    }

    pub fn send(&mut self, synth: &mut Synth, note_event: NoteEvent) {
        if self.lead_samples == 0 {
            return self.play(synth, note_event);
        }
        // In a flood the oldest is played early.
        if self.note_events.len() == MAX_NOTES
            && let Some((_, oldest)) = self.note_events.pop_front()
        {
            self.play(synth, oldest);
        }
        self.note_events.push_back((synth.now + self.lead_samples, note_event));
    }

    /// Plays all that waits, at once.
    pub fn flush(&mut self, synth: &mut Synth) {
        while let Some((_, note_event)) = self.note_events.pop_front() {
            self.play(synth, note_event);
        }
        (self.approach, self.earliest) = (None, 0);
    }

    pub(super) fn play(&mut self, synth: &mut Synth, note_event: NoteEvent) {
        match note_event {
            NoteEvent::Press(note, velocity, turn) => {
                let start = turn.and_then(|turn| self.start_live(synth, turn));
                synth.play_event(Event::NoteOn(note, velocity));
                start.into_iter().for_each(|start| self.begin_syllable(synth, note, start));
            }
            NoteEvent::End(event, _) => synth.play_event(event),
            NoteEvent::LetGo => synth.let_go(),
        }
    }

    pub fn waiting_turns(&self) -> impl Iterator<Item = Turn> {
        self.note_events.iter().filter_map(|&(_, note_event)| match note_event {
            NoteEvent::Press(_, _, turn) => turn,
            _ => None,
        })
    }

    /// Gives the notes that wait their syllables anew.
    pub fn choose_again(&mut self, words: Words) {
        let mut last: Option<(Turn, Option<Turn>)> = None;
        for (_, note_event) in &mut self.note_events {
            let NoteEvent::Press(_, _, slot) = note_event else { continue };
            let Some(old) = *slot else { continue };
            *slot = match last {
                Some((before, new)) if before == old => new,
                Some((_, Some(new))) if old.is_passing => {
                    Some(Turn { syllable: new.syllable, ..old })
                }
                _ if old.is_passing => Some(old),
                _ => self.cursor.choose(words, old.time, old.note),
            };
            last = Some((old, *slot));
        }
    }

    /// Gives a turn to the notes since its time, which seemed to be passing. Returns whether it is new.
    pub fn adopt(&mut self, synth: &mut Synth, turn: Turn) -> bool {
        let latest = self.waiting_turns().last().or(self.start.map(|start| start.turn));
        if latest.is_some_and(|latest| latest.time == turn.time && latest != turn) {
            for (_, note_event) in &mut self.note_events {
                if let NoteEvent::Press(_, _, Some(own)) = note_event
                    && own.time == turn.time
                {
                    *own = turn;
                }
            }
            if let Some(start) =
                (self.lead_samples == 0).then(|| self.start_live(synth, turn)).flatten()
            {
                let voices = synth.keyboard.sounding().filter(|voice| self.sings(voice));
                let voices =
                    voices.filter(|voice| voice.hold == Hold::Key && voice.pressed_at >= turn.time);
                voices.for_each(|voice| voice.articulator.say(start.reading, start.from));
            }
        }
        latest != Some(turn)
    }

    pub(super) fn sings(&self, voice: &Voice) -> bool {
        voice.part == self.index && voice.articulator.has_words()
    }

    /// The attack of a phrase that starts with a vowel, in samples.
    pub(crate) fn vowel_attack(&self, synth: &Synth) -> f32 {
        synth.knobs.samples(Param::Attack).min(synth.knobs.samples_in(LONGEST_ATTACK_MS))
    }

    /// Starts a syllable with no knowledge of what is to come: its consonants begin at the key.
    pub(crate) fn start_live(&mut self, synth: &mut Synth, turn: Turn) -> Option<Start> {
        if let Some(start) = self.start.filter(|start| start.turn == turn) {
            return Some(start);
        }
        self.close_released(synth, None);
        let (now, rate_hz, is_monophonic) =
            (synth.now, synth.rate_hz as f32, synth.is_monophonic());
        let lyrics = self.lyrics.as_deref()?;
        let passages = lyrics.passages.get(turn.syllable)?;
        let interval_s = self
            .start
            .map_or(f32::MAX, |last| turn.time.saturating_sub(last.turn.time) as f32 / rate_hz);
        let most_s = LATEST_VOWEL.0.min(LATEST_VOWEL.1 * interval_s);
        let pace = |left_s: f32| rate_hz * (most_s / left_s.max(1e-3)).clamp(LEAST_STRETCH, 1.0);

        // The syllable that has yet to end, and how far into its ending it is.
        let is_audible = |voice: &&Voice| voice.sounding && self.sings(voice) && !voice.is_choked;
        let rank = |voice: &&Voice| {
            let ended_at =
                voice.articulator.latest().filter(|last| last.way == Way::Exit && !is_monophonic);
            (ended_at.map(|last| last.time(0.0)), voice.serial)
        };
        let latest = synth.keyboard.voices.iter().filter(is_audible).max_by_key(rank);
        let unfinished = latest.and_then(|voice| {
            let last = voice.articulator.latest()?;
            let exit = &lyrics.passages.get(last.syllable)?.exit;
            let done_s = if last.way == Way::Exit {
                last.time_s(now)
            } else {
                is_monophonic.then_some(0.0)?
            };
            (done_s <= exit.onset_s + JOIN_S).then_some((last.syllable, exit, done_s))
        });

        let (mut from, mut way, mut at_s, mut left_s) =
            (now, Way::Entry, 0.0, passages.entry.vowel_s);
        // Only a syllable whose last consonants have yet to begin can go on.
        let goes_on =
            |last, exit: &Passage, done_s| last == turn.syllable && done_s <= exit.coda_s + JOIN_S;
        let is_held_on = turn.is_hold
            && unfinished.is_some_and(|(last, exit, done_s)| goes_on(last, exit, done_s));
        match unfinished {
            _ if turn.is_hold => (way, left_s) = (Way::Hold, 0.0),
            Some((last, _, done_s)) if last + 1 == turn.syllable => {
                way = Way::Link;
                at_s = done_s
                    .max(passages.link.coda_s - HURRIED_GLIDE_S)
                    .clamp(0.0, passages.link.onset_s.max(0.0));
                left_s = passages.link.vowel_s - at_s;
            }
            Some((last, exit, done_s)) if is_monophonic => {
                let done = (done_s.max(exit.coda_s - HURRIED_GLIDE_S), now);
                let ending = Reading::through(last, Way::Exit, done, LEAST_STRETCH * rate_hz);
                let singing = synth.keyboard.sounding().filter(|voice| self.sings(voice));
                singing.for_each(|voice| voice.articulator.say(ending, now));
                from = ending.time(exit.onset_s).max(now);
            }
            _ => {}
        }
        let reading = Reading::through(turn.syllable, way, (at_s, from), pace(left_s));
        let is_linked = way == Way::Link || is_held_on;
        let is_joined = is_linked || from > now;
        if is_linked && !is_monophonic {
            let is_ending = |last: Reading| {
                last.way == Way::Exit && last.syllable + usize::from(!turn.is_hold) == turn.syllable
            };
            for voice in synth.keyboard.sounding().filter(|voice| {
                self.sings(voice) && voice.articulator.latest().is_some_and(is_ending)
            }) {
                voice.articulator.say(reading, now);
                voice.articulator.stage = Stage::HandingOver;
            }
        }
        self.start = Some(Start {
            turn,
            reading,
            from,
            phrase_start: self.phrase_start(synth, is_joined),
            is_joined,
        });
        self.start
    }

    pub(crate) fn phrase_start(&self, synth: &Synth, is_joined: bool) -> u64 {
        self.start.filter(|_| is_joined).map_or(synth.now, |last| last.phrase_start)
    }

    /// Gives the syllable to the voices that a key has just started or taken over.
    pub(crate) fn begin_syllable(&mut self, synth: &mut Synth, note: Note, start: Start) {
        let (now, knobs) = (synth.now, &synth.knobs);
        let passage = self.lyrics.as_deref().and_then(|lyrics| start.reading.passage(lyrics));
        let attack = match passage {
            _ if start.is_joined => knobs.samples_in(HAND_OVER_MS[0]),
            Some(entry) if entry.vowel_s > 0.0 => knobs.samples_in(CONSONANT_ATTACK_MS),
            _ => self.vowel_attack(synth),
        };
        let is_its = |voice: &&mut Voice| {
            voice.hold == Hold::Key && voice.note == note && voice.pressed_at == now
        };
        for voice in synth.keyboard.sounding().filter(is_its).filter(|voice| voice.layer.is_none())
        {
            voice.articulator.say(start.reading, start.from);
            voice.articulator.stage = Stage::Singing;
            voice.articulator.phrase_start = start.phrase_start;
            if voice.struck_at == now {
                voice.envelope.attack(
                    now,
                    knobs[Param::Sustain],
                    attack,
                    knobs.samples(Param::Decay),
                );
                voice.envelope.postpone(voice.consonant_lateness());
            }
            // Words join notes that only touch, which Legato would not slur.
            if start.is_joined && VoiceMode::of(&knobs.patch) == VoiceMode::Legato {
                voice.glide.2 = knobs.samples(Param::Glide);
            }
        }
    }

    /// Has the voices that were let go finish their syllables before they fade. `stretch` is a
    /// factor on the times of those endings, if the length of their notes is known.
    pub(crate) fn close_released(&mut self, synth: &mut Synth, stretch: Option<f32>) {
        let Some(lyrics) = self.lyrics.as_deref() else { return };
        let (now, knobs, rate_hz) = (synth.now, &synth.knobs, synth.rate_hz as f32);
        let is_open = |voice: &&mut Voice| {
            matches!(voice.articulator.stage, Stage::Singing | Stage::HandingOver)
        };
        for voice in
            synth.keyboard.sounding().filter(is_open).filter(|voice| voice.hold == Hold::Nothing)
        {
            let stage = std::mem::replace(&mut voice.articulator.stage, Stage::Closed);
            let Some(mut reading) = voice.articulator.latest().filter(|_| !voice.is_choked) else {
                continue;
            };
            let (Some(passage), Some(passages)) =
                (reading.passage(lyrics), lyrics.passages.get(reading.syllable))
            else {
                continue;
            };
            let exit = &passages.exit;
            if stage == Stage::Singing && reading.way != Way::Exit {
                let beat = reading.time(passage.vowel_s);
                let length_s = now.saturating_sub(beat) as f32 / rate_hz;
                let shortest = stretch.map_or((SHORTEST_VOWEL_S * rate_hz) as u64, |_| 0);
                let from = now.max(beat + shortest);
                let stretch = stretch
                    .unwrap_or(exit.stretch_in_note(length_s, LATEST_CUT_OFF_S).max(LEAST_STRETCH));
                reading =
                    Reading::through(reading.syllable, Way::Exit, (0.0, from), stretch * rate_hz);
                voice.articulator.say(reading, from);
            }
            let (fade_start, length) = match stage {
                Stage::HandingOver => (now, knobs.samples_in(HAND_OVER_MS[1])),
                _ if exit.onset_s > exit.coda_s => {
                    (reading.time(exit.onset_s), knobs.samples_in(RINGING_MS))
                }
                _ => (reading.time(exit.onset_s), knobs.samples(Param::Release)),
            };
            let fade_start = fade_start.max(now) + voice.consonant_lateness();
            voice.envelope.release_at(fade_start, (now, knobs[Param::Sustain]), length);
        }
    }
}
