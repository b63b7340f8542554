//! Writes the copy down: into the host's automation lanes, and into a take.

mod take;
mod take_writer;
mod voice_activity;

pub use take::{MAX_TAKE_S, Take, Takes};

use super::lanes::writer::{LaneWriter, set_once};
use super::sink::{Sink, TakeEvent};
use crate::copy::Update;
use crate::instrument::{Transport, Utterance};
use crate::params::{ClipMode, Param, Patch};
use take_writer::{TakeWriter, WordsEnd};
use voice_activity::VoiceActivity;

/// `Keep Take` that goes on this soon after the transport has started goes with that start.
const WITH_START_S: f64 = 0.05;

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
    /// Whether it is writing, or would if there were a voice.
    pub fn is_armed(self) -> bool {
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
    /// The transport has looped or jumped, and another take follows.
    NextPass,
    /// The transport has started, and what was said before that has no place on the timeline.
    SetAside,
}

pub(super) struct Recorder {
    pub automation: Recording,
    pub take: Recording,
    lanes: LaneWriter,
    /// What the open gestures have heard.
    heard_in_lanes: VoiceActivity,
    open_take: Option<TakeWriter>,
    interruption: Option<Interruption>,
    was_active: bool,
    /// How long the transport has rolled, while it does.
    rolled_s: Option<f64>,
    /// How long it is until words are heard that belong to the take.
    punch_in_s: f64,
    /// The length of the last take since `Keep Take` went on.
    last_pass_s: Option<f64>,
}

impl Recorder {
    pub fn new() -> Self {
        Self {
            automation: Recording::Off,
            take: Recording::Off,
            lanes: LaneWriter::new(),
            heard_in_lanes: VoiceActivity::NONE,
            open_take: None,
            interruption: None,
            was_active: false,
            rolled_s: None,
            punch_in_s: 0.0,
            last_pass_s: None,
        }
    }

    /// Words are heard `lead_s` after the place at which a switch moves.
    pub fn follow_switches(&mut self, knobs: &Patch, lead_s: f64) {
        self.automation.follow(knobs.is_on(Param::WriteAutomation));
        let is_on = knobs.is_on(Param::KeepTake);
        if !is_on && lead_s > 0.0 && self.words_end().is_some() {
            return self.interrupt_after(WordsEnd::After { left_s: lead_s, is_last: true });
        }
        if is_on && self.take == Recording::Off {
            self.punch_in_s = if self.rolled_s > Some(WITH_START_S) { lead_s } else { 0.0 };
        }
        self.take.follow(is_on);
    }

    /// Whether the takes that there are must be silent.
    pub fn covers_takes(&self) -> bool {
        self.take == Recording::Writing || self.take.is_armed() && self.last_pass_s.is_some()
    }

    pub fn is_listening(&self) -> bool {
        self.automation != Recording::Off && self.automation != Recording::Disarmed
            || self.take.is_armed()
    }

    pub fn disarm(&mut self, switch: Param) {
        let state = if switch == Param::KeepTake { &mut self.take } else { &mut self.automation };
        if *state != Recording::Off {
            *state = Recording::Disarmed;
        }
    }

    /// Has open lanes end on another patch, which has just overwritten their values.
    pub fn follow_load(&mut self, patch: &Patch) {
        self.lanes.follow_load(patch);
    }

    /// Ends the gestures and the take before the next sample.
    pub fn interrupt(&mut self) {
        self.interruption.get_or_insert(Interruption::Finish);
    }

    /// `None` unless words are being taken.
    fn words_end(&mut self) -> Option<&mut Option<WordsEnd>> {
        Some(&mut self.open_take.as_mut()?.words.as_mut()?.end)
    }

    fn interrupt_after(&mut self, end: WordsEnd) {
        match self.words_end() {
            Some(words_end) => _ = words_end.get_or_insert(end),
            None => self.end_take(end),
        }
    }

    fn end_take(&mut self, end: WordsEnd) {
        let goes_on = matches!(end, WordsEnd::After { is_last: false, .. });
        self.interruption.get_or_insert(if goes_on {
            Interruption::NextPass
        } else {
            Interruption::Finish
        });
    }

    /// Words are heard `lead_s` after the transport that they belong to.
    pub fn follow_transport(&mut self, before: Transport, now: Transport, lead_s: f64) {
        self.rolled_s = now.playing.then(|| self.rolled_s.unwrap_or(0.0));
        match (before.playing, now.playing) {
            _ if now.has_jumped_from(before) => {
                self.interrupt_after(WordsEnd::After { left_s: lead_s, is_last: false });
            }
            (true, false) => {
                self.interrupt_after(WordsEnd::AtSilence);
                if self.automation.is_armed() {
                    self.automation = Recording::Stopped;
                }
            }
            (false, true) => {
                if self.words_end().is_some_and(|end| end.is_some()) {
                    self.interrupt();
                }
                self.interruption.get_or_insert(Interruption::SetAside);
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
            self.close_lanes(offset, sink);
        }
        let ends = interruption.is_some() || !self.take.is_armed();
        let has_passes = self.last_pass_s.is_some();
        let mut is_over = interruption == Some(Interruption::Finish) || self.rolled_s.is_none();
        if let Some(take) = self.open_take.take_if(|take| ends || take.length_s >= MAX_TAKE_S) {
            is_over |= take.length_s >= MAX_TAKE_S;
            self.store(&take, interruption != Some(Interruption::SetAside), sink);
            if !has_passes && self.last_pass_s.is_some() {
                set_once(Param::ClipMode, ClipMode::Timeline.into(), offset, sink);
            }
        }
        if self.open_take.is_some() {
            return;
        }
        self.take.follow(knobs.is_on(Param::KeepTake));
        if self.last_pass_s.take_if(|_| is_over || !self.take.is_armed()).is_some()
            && self.take.is_armed()
        {
            // The next pass must play the takes, not cover them.
            self.take = Recording::Disarmed;
            set_once(Param::KeepTake, 0.0, offset, sink);
        }
    }

    fn store(&mut self, take: &TakeWriter, has_place: bool, sink: &mut dyn Sink) {
        let has_voice = take.has_voice();
        if has_voice && has_place {
            let is_scrap = self.last_pass_s.is_some_and(|last_s| take.length_s < last_s / 2.0);
            sink.write_take(&TakeEvent::Finish { is_on_top: take.has_place && !is_scrap });
            self.last_pass_s = Some(take.length_s);
        } else if has_voice || has_place && self.last_pass_s.is_none() {
            sink.write_take(&TakeEvent::SetAside { has_voice });
        }
        if self.take == Recording::Writing {
            self.take = Recording::Waiting;
        }
    }

    fn close_lanes(&mut self, offset: usize, sink: &mut dyn Sink) {
        self.lanes.close(offset, sink);
        if self.automation == Recording::Writing {
            self.automation = Recording::Waiting;
        }
    }

    pub fn advance(&mut self, elapsed_s: f64) {
        self.open_take.iter_mut().for_each(|take| take.advance(elapsed_s));
        self.rolled_s.iter_mut().for_each(|rolled_s| *rolled_s += elapsed_s);
        self.punch_in_s -= elapsed_s;
    }

    /// Whether sung words would be taken. A take is of words unless the input has had a voice first.
    pub fn takes_words(&self) -> bool {
        let is_free = |take: &TakeWriter| take.words.is_some() || !take.has_voice();
        self.take.is_armed() && self.open_take.as_ref().is_none_or(is_free)
    }

    /// Adds the tiers that words are `sung` with now, at `transport`, to the take.
    pub fn write_words(
        &mut self,
        knobs: &Patch,
        (sung, is_held): (Option<(Patch, Option<Utterance>)>, bool),
        transport: Transport,
        sink: &mut dyn Sink,
    ) {
        let can_start = self.punch_in_s <= 0.0 && !knobs.is_on(Param::Bypass);
        if self.words_end().is_none() && sung.is_some() && can_start {
            self.take = Recording::Writing;
            self.open_take = Some(TakeWriter::of_words(transport, sink));
        }
        let (tiers, syllable) = sung.unzip();
        let Some(take) = self.open_take.as_mut().filter(|take| take.words.is_some()) else {
            return;
        };
        take.write_position(transport, syllable.flatten(), sink);
        if let Some(end) = take.write_words(tiers, is_held, sink) {
            self.end_take(end);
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
            if std::mem::replace(&mut self.automation, Recording::Writing) != Recording::Writing {
                self.heard_in_lanes = VoiceActivity::NONE;
            }
            self.heard_in_lanes.add(copy, knobs);
            // An open gesture erases its lane, so one that a bump or the room began ends with that sound.
            if !copy.active && !self.heard_in_lanes.has_voice() {
                self.close_lanes(offset, sink);
            }
        }
        if self.take == Recording::Waiting && copy.active {
            self.take = Recording::Writing;
            self.open_take = Some(TakeWriter::of_input(transport, sink));
        }
        if let Some(take) = self.open_take.as_mut().filter(|take| take.words.is_none()) {
            take.write_position(transport, None, sink);
            take.write_input(knobs, (copy, was_active), glide_s, sink);
        }
    }
}
