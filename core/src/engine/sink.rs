//! What the engine writes down, and what receives it.

use crate::params::{Param, Patch};

/// One step of a take. It holds no allocation, so it can cross a queue from the audio thread.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a box would allocate on the audio thread")]
pub enum TakeEvent {
    /// A take starts at this time on the timeline, in seconds. An unfinished one is dropped.
    Start(f64),
    /// The tiers move to new values.
    Tiers {
        /// When they set off.
        from_s: f64,
        /// When they arrive.
        to_s: f64,
        /// Where they arrive. `Drone` is off where the voice falls silent.
        tiers: Patch,
    },
    /// Where the take has got to, at each syllable and now and then between.
    Position {
        /// Its place on the timeline.
        time_s: f64,
        /// The same in quarter notes, while the transport rolls.
        beats: Option<f64>,
        /// The syllable of the lyrics that starts here.
        syllable: Option<usize>,
    },
    /// The take is complete.
    Finish {
        /// Whether it covers the takes at its place. A scrap of a loop's last pass does not, nor
        /// does a take that was made with the transport stopped.
        is_on_top: bool,
    },
    /// The take has ended, and must not replace another.
    SetAside {
        /// If so, it was made before the transport rolled. Otherwise it is of the room or a bump.
        has_voice: bool,
    },
}

impl TakeEvent {
    /// Whether it is the last of its take.
    pub fn ends_take(&self) -> bool {
        matches!(self, Self::Finish { .. } | Self::SetAside { .. })
    }
}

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
    /// A MIDI message of the sung melody. One that there is no room for is offered again.
    fn write_midi(&mut self, _offset: usize, _message: [u8; 3]) -> bool {
        true
    }
    /// The next step of a take, for [`Take::add`](super::Take::add) on another thread.
    fn write_take(&mut self, event: &TakeEvent);
}

/// Discards everything.
impl Sink for () {
    fn write_lane(&mut self, _: usize, _: LaneEvent) -> bool {
        true
    }

    fn write_take(&mut self, _: &TakeEvent) {}
}
