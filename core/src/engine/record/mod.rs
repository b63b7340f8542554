//! Writes the copy down: into the host's automation lanes, and into a take.

mod full;
mod lanes;
mod take;

pub use take::{MAX_TAKE_S, Take, TakeEvent};

use super::follow;
use crate::copy::Update;
use crate::instrument::Transport;
use crate::params::{ClipMode, Param, Patch};
use lanes::LaneWriter;

/// A move of the playhead by more than this is a loop or a seek.
const JUMP_S: f64 = 0.02;
/// A take of words rises from silence in this time.
const FIRST_STEP_S: f64 = 0.002;

/// One step in writing an automation lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LaneEvent {
    /// A gesture begins.
    Begin(Param),
    /// The parameter takes this value.
    Value(Param, f32),
    /// The gesture ends.
    End(Param),
}

/// Receives what the engine writes down. It is called on the audio thread.
pub trait Sink {
    /// An event `offset` samples into the current buffer. Returning false for want of room makes
    /// the engine offer it again later; an `End` must always be taken.
    fn write_lane(&mut self, offset: usize, event: LaneEvent) -> bool;
    /// The value that puts the user's patch back, just before a gesture ends. It is not offered
    /// again, so a sink that can run out of room should keep some for these.
    fn write_last_value(&mut self, offset: usize, param: Param, value: f32) {
        self.write_lane(offset, LaneEvent::Value(param, value));
    }
    /// The next step of a take, for [`Take::add`] on another thread.
    fn write_take(&mut self, event: &TakeEvent);
}

/// Discards everything.
impl Sink for () {
    fn write_lane(&mut self, _: usize, _: LaneEvent) -> bool {
        true
    }

    fn write_take(&mut self, _: &TakeEvent) {}
}

/// What `Write Automation` or `Keep Take` is doing.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recording {
    /// It is off.
    #[default]
    Off,
    /// It was on in a loaded project, and does nothing until it is switched off and on.
    Disarmed,
    /// The transport has stopped, and it waits for it to roll again.
    Stopped,
    /// It waits for a voice.
    Waiting,
    /// It is writing.
    Writing,
}

impl Recording {
    fn is_armed(self) -> bool {
        matches!(self, Self::Waiting | Self::Writing)
    }

    fn follow(&mut self, on: bool) {
        *self = match *self {
            _ if !on => Self::Off,
            Self::Off => Self::Waiting,
            state => state,
        };
    }
}

/// What a take is to do before its next sample.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Interruption {
    Finish,
    Discard,
}

/// When a take of words ends, now that the transport has stopped or jumped.
#[derive(Clone, Copy)]
struct WordsEnd {
    left_s: f64,
    /// After a stop, the last word has yet to be finished.
    waits_for_silence: bool,
}

pub(super) struct Recorder {
    pub automation: Recording,
    pub take: Recording,
    lanes: LaneWriter,
    interruption: Option<Interruption>,
    /// The timeline position of the next sample of the take, and how long it has run.
    take_clock_s: Option<(f64, f64)>,
    was_active: bool,
    /// If the take is of sung words and not of the input, the position of its last tiers, and those
    /// tiers while they sound.
    words: Option<(f64, Option<Patch>)>,
    words_end: Option<WordsEnd>,
}

impl Recorder {
    pub fn new() -> Self {
        Self {
            automation: Recording::Off,
            take: Recording::Off,
            lanes: LaneWriter::new(),
            interruption: None,
            take_clock_s: None,
            was_active: false,
            words: None,
            words_end: None,
        }
    }

    pub fn follow_switches(&mut self, knobs: &Patch) {
        self.automation.follow(knobs.is_on(Param::WriteAutomation));
        self.take.follow(knobs.is_on(Param::KeepTake));
    }

    pub fn is_listening(&self) -> bool {
        self.automation != Recording::Off && self.automation != Recording::Disarmed
            || self.take.is_armed()
    }

    pub fn disarm(&mut self) {
        for state in [&mut self.automation, &mut self.take] {
            if *state != Recording::Off {
                *state = Recording::Disarmed;
            }
        }
        self.interruption = Some(Interruption::Discard);
    }

    /// Ends the gestures and the take before the next sample.
    pub fn interrupt(&mut self) {
        self.interruption.get_or_insert(Interruption::Finish);
    }

    fn interrupt_after(&mut self, end: WordsEnd) {
        match self.words {
            Some(_) => _ = self.words_end.get_or_insert(end),
            None => self.interrupt(),
        }
    }

    /// Words are heard `lead_s` after the transport that they belong to.
    pub fn follow_transport(&mut self, before: Transport, now: Transport, lead_s: f64) {
        match (before.playing, now.playing) {
            (true, true) if (now.position_s - before.position_s).abs() > JUMP_S => {
                self.interrupt_after(WordsEnd { left_s: lead_s, waits_for_silence: false });
            }
            (true, false) => {
                self.interrupt_after(WordsEnd { left_s: lead_s, waits_for_silence: true });
                if self.automation.is_armed() {
                    self.automation = Recording::Stopped;
                }
            }
            (false, true) => {
                if self.words_end.is_some() {
                    self.interrupt();
                }
                // What was said before the transport rolled has no place on the timeline.
                self.interruption.get_or_insert(Interruption::Discard);
                if self.automation == Recording::Stopped {
                    self.automation = Recording::Waiting;
                }
            }
            _ => {}
        }
    }

    /// Closes whatever has to end before the sample at `offset`.
    pub fn close(&mut self, knobs: &Patch, offset: usize, sink: &mut dyn Sink) {
        let interruption =
            self.interruption.take().or(knobs.is_on(Param::Bypass).then_some(Interruption::Finish));
        if interruption.is_some() || !self.automation.is_armed() {
            self.lanes.close(offset, sink);
            if self.automation == Recording::Writing {
                self.automation = Recording::Waiting;
            }
        }
        let too_long = self.take_clock_s.is_some_and(|(_, length_s)| length_s >= MAX_TAKE_S);
        let ends = interruption.is_some() || too_long || !self.take.is_armed();
        if !ends || self.take_clock_s.take().is_none() {
            return;
        }
        self.words = None;
        self.words_end = None;
        if interruption == Some(Interruption::Discard) {
            if self.take == Recording::Writing {
                self.take = Recording::Waiting;
            }
            return;
        }
        sink.write_take(&TakeEvent::Finish);
        if self.take.is_armed() {
            // The next pass must play this take, not replace it.
            self.take = Recording::Disarmed;
            lanes::set_once(Param::KeepTake, 0.0, offset, sink);
        }
        lanes::set_once(Param::ClipMode, ClipMode::Timeline.into(), offset, sink);
    }

    pub fn advance(&mut self, elapsed_s: f64) {
        self.words_end.iter_mut().for_each(|end| end.left_s -= elapsed_s);
        if let Some((position_s, length_s)) = &mut self.take_clock_s {
            *position_s += elapsed_s;
            *length_s += elapsed_s;
        }
    }

    /// Whether a take waits for its voice, or is of sung words. It is of whichever comes first.
    pub fn takes_words(&self) -> bool {
        self.take == Recording::Waiting || self.words.is_some()
    }

    /// Adds the tiers that words are `sung` with now, at `transport`, to the take.
    pub fn write_words(
        &mut self,
        knobs: &Patch,
        sung: Option<Patch>,
        transport: Transport,
        sink: &mut dyn Sink,
    ) {
        if self.take == Recording::Waiting && sung.is_some() && !knobs.is_on(Param::Bypass) {
            let start_s = if transport.playing { transport.position_s } else { 0.0 };
            self.take = Recording::Writing;
            self.take_clock_s = Some((start_s, 0.0));
            self.words = Some((start_s - FIRST_STEP_S, None));
            sink.write_take(&TakeEvent::Start(start_s - FIRST_STEP_S));
        }
        let (Some((to_s, _)), Some((last_s, last))) = (self.take_clock_s, &mut self.words) else {
            return;
        };
        if self
            .words_end
            .is_some_and(|end| end.left_s <= 0.0 && !(end.waits_for_silence && sung.is_some()))
        {
            self.interruption.get_or_insert(Interruption::Finish);
        }
        let from_s = std::mem::replace(last_s, to_s);
        let fallen_silent =
            std::mem::replace(last, sung.clone()).map(|last| last.with([(Param::Drone, 0.0)]));
        if let Some(tiers) = sung.or(fallen_silent) {
            sink.write_take(&TakeEvent::Tiers { from_s, to_s, tiers });
        }
    }

    /// Writes an update that takes effect at `offset`, and `glide_s` later is complete.
    /// `patch` is the user's own, which the lanes return to. A take is stamped with `transport`.
    pub fn write(
        &mut self,
        [knobs, patch]: [&Patch; 2],
        copy: &Update,
        (transport, glide_s): (Transport, f64),
        offset: usize,
        sink: &mut dyn Sink,
    ) {
        let was_active = std::mem::replace(&mut self.was_active, copy.active);
        if knobs.is_on(Param::Bypass) {
            return;
        }
        if self.automation.is_armed() && self.lanes.write([knobs, patch], copy, offset, sink) {
            self.automation = Recording::Writing;
        }
        if self.take == Recording::Waiting && copy.active {
            let start_s = if transport.playing { transport.position_s } else { 0.0 };
            self.take = Recording::Writing;
            self.take_clock_s = Some((start_s, 0.0));
            sink.write_take(&TakeEvent::Start(start_s));
        }
        if let Some((position_s, _)) =
            self.take_clock_s.filter(|_| self.words.is_none() && (copy.active || was_active))
        {
            let mut tiers = knobs.clone();
            for param in Param::all().filter(|&param| follow::follows(param, knobs)) {
                tiers.set(param, copy.tiers[param]);
            }
            tiers.set(Param::Drone, f32::from(copy.active));
            sink.write_take(&TakeEvent::Tiers {
                from_s: position_s,
                to_s: position_s + glide_s,
                tiers,
            });
        }
    }
}
