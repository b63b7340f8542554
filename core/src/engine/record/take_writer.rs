//! Writes a take, of the input or of sung words, on the audio thread.

use super::voice_activity::VoiceActivity;
use crate::copy::Update;
use crate::engine::follow_switches;
use crate::engine::sink::{Sink, TakeEvent};
use crate::instrument::{Transport, Utterance};
use crate::params::{Param, Patch};

/// A take of words rises from silence in this time.
const FIRST_STEP_S: f64 = 0.002;
/// How often the beat is noted.
const BEAT_STEP_S: f64 = 0.25;
/// Keys that are down for less than this in a whole take were bumped.
const SHORTEST_NOTES_S: f64 = 0.1;

/// When a take of words ends.
#[derive(Clone, Copy)]
pub(super) enum WordsEnd {
    /// The transport has stopped, and the last word has yet to be finished.
    AtSilence,
    /// Once a jump or the switch is heard. After a jump, another take follows.
    After { left_s: f64, is_last: bool },
}

pub(super) struct Words {
    /// The position of the last tiers, and those tiers while they sound.
    last_s: f64,
    last: Option<Patch>,
    held_s: f64,
    syllable: Option<Utterance>,
    pub end: Option<WordsEnd>,
}

pub(super) struct TakeWriter {
    /// The timeline position of the next sample.
    position_s: f64,
    pub length_s: f64,
    pub has_place: bool,
    next_beat_s: f64,
    input: VoiceActivity,
    /// `None` in a take of the input.
    pub words: Option<Words>,
}

impl TakeWriter {
    fn at(transport: Transport) -> Self {
        let position_s = if transport.playing { transport.position_s } else { 0.0 };
        Self {
            position_s,
            length_s: 0.0,
            has_place: transport.playing,
            next_beat_s: 0.0,
            input: VoiceActivity::NONE,
            words: None,
        }
    }

    pub fn of_input(transport: Transport, sink: &mut dyn Sink) -> Self {
        let take = Self::at(transport);
        sink.write_take(&TakeEvent::Start(take.position_s));
        take
    }

    pub fn of_words(transport: Transport, sink: &mut dyn Sink) -> Self {
        let take = Self::at(transport);
        let last_s = take.position_s - FIRST_STEP_S;
        sink.write_take(&TakeEvent::Start(last_s));
        Self {
            words: Some(Words { last_s, last: None, held_s: 0.0, syllable: None, end: None }),
            ..take
        }
    }

    pub fn has_voice(&self) -> bool {
        let is_sung = |words: &Words| words.held_s >= SHORTEST_NOTES_S;
        self.words.as_ref().map_or_else(|| self.input.has_voice(), is_sung)
    }

    pub fn advance(&mut self, elapsed_s: f64) {
        self.position_s += elapsed_s;
        self.length_s += elapsed_s;
        if let Some(Words { end: Some(WordsEnd::After { left_s, .. }), .. }) = &mut self.words {
            *left_s -= elapsed_s;
        }
    }

    /// Notes the beat now and then, and the `syllable` if it is a new one.
    pub fn write_position(
        &mut self,
        transport: Transport,
        syllable: Option<Utterance>,
        sink: &mut dyn Sink,
    ) {
        let is_new = |_: &Utterance| {
            self.words
                .as_mut()
                .is_some_and(|it| std::mem::replace(&mut it.syllable, syllable) != syllable)
        };
        let syllable = syllable.filter(is_new).map(|utterance| utterance.0);
        if syllable.is_some() || self.length_s >= self.next_beat_s {
            self.next_beat_s = self.length_s + BEAT_STEP_S;
            let is_in_step =
                transport.playing && (transport.position_s - self.position_s).abs() < 0.01;
            let beats = is_in_step.then_some(transport.position_beats);
            sink.write_take(&TakeEvent::Position { time_s: self.position_s, beats, syllable });
        }
    }

    /// Adds the tiers that words are `sung` with now. Returns the end, once the take is over.
    pub fn write_words(
        &mut self,
        sung: Option<Patch>,
        is_held: bool,
        sink: &mut dyn Sink,
    ) -> Option<WordsEnd> {
        let (to_s, words) = (self.position_s, self.words.as_mut()?);
        // What starts after a rest lies past the place where the user has stopped.
        let is_over = |end: &WordsEnd| match *end {
            WordsEnd::AtSilence => sung.is_none(),
            WordsEnd::After { left_s, .. } => left_s <= 0.0,
        };
        let end = words.end.filter(is_over);
        let from_s = std::mem::replace(&mut words.last_s, to_s);
        words.held_s += if is_held { to_s - from_s } else { 0.0 };
        let fallen_silent = std::mem::replace(&mut words.last, sung.clone())
            .map(|last| last.with([(Param::Drone, 0.0)]));
        if let Some(tiers) = sung.or(fallen_silent) {
            sink.write_take(&TakeEvent::Tiers { from_s, to_s, tiers });
        }
        end
    }

    /// Adds an update of the copy, which is complete in `glide_s`.
    pub fn write_input(
        &mut self,
        knobs: &Patch,
        (copy, was_active): (&Update, bool),
        glide_s: f64,
        sink: &mut dyn Sink,
    ) {
        self.input.add(copy, knobs);
        if copy.active || was_active {
            let mut tiers = knobs.clone();
            for param in Param::all().filter(|&param| follow_switches::follows(param, knobs)) {
                tiers.set(param, copy.tiers[param]);
            }
            tiers.set(Param::Drone, f32::from(copy.active));
            let (from_s, to_s) = (self.position_s, self.position_s + glide_s);
            sink.write_take(&TakeEvent::Tiers { from_s, to_s, tiers });
        }
    }
}
