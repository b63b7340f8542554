//! Writes the copy into automation lanes, each in one gesture that starts and ends on the user's patch.

use super::full::FullSet;
use super::small;
use crate::copy::Update;
use crate::engine::follow_switches;
use crate::engine::sink::{LaneEvent, Sink};
use crate::params::{LaneSet, Param, Patch};

/// Sets a parameter in a gesture of its own.
pub(crate) fn set_once(param: Param, value: f32, offset: usize, sink: &mut dyn Sink) {
    if sink.write_lane(offset, LaneEvent::Begin(param)) {
        sink.write_lane(offset, LaneEvent::Value(param, value));
        sink.write_lane(offset, LaneEvent::End(param));
    }
}

/// A lane in a gesture.
#[derive(Clone, Copy)]
struct Lane {
    /// The value in the user's patch.
    resting: f32,
    /// The last value of the voice that was written.
    written: Option<f32>,
    /// A loaded state has moved the parameter away from that value.
    is_stale: bool,
}

pub(crate) struct LaneWriter {
    lanes: [Option<Lane>; Param::COUNT],
    /// The set that the open gestures belong to.
    open_set: Option<LaneSet>,
    full: FullSet,
    small: Box<small::Encoder>,
}

impl LaneWriter {
    pub fn new() -> Self {
        Self { lanes: [None; _], open_set: None, full: FullSet::new(), small: Box::default() }
    }

    /// Writes what has moved audibly. `patch` is the user's. Returns whether any gesture is open.
    pub fn write(
        &mut self,
        [knobs, patch]: [&Patch; 2],
        copy: &Update,
        offset: usize,
        sink: &mut dyn Sink,
    ) -> bool {
        let set = LaneSet::of(knobs);
        if self.open_set.is_some_and(|open| open != set) {
            self.close(offset, sink);
        }
        if !copy.active && self.open_set.is_none() {
            return false;
        }
        let is_first = self.open_set.is_none();
        let coarseness = (3.0 - 6.0 * knobs[Param::LaneDetail]).exp2();
        if set == LaneSet::Small && !is_first {
            self.small.advance(copy, coarseness);
        }
        for param in Param::all().filter(|&param| follow_switches::is_written(param, knobs)) {
            let lane = &mut self.lanes[param as usize];
            let is_needed = match set {
                LaneSet::Full => lane.is_some() || self.full.needs(param, knobs, copy),
                LaneSet::Small => lane.is_some() || small::needs(param, copy),
            };
            if lane.is_none()
                && is_needed
                && copy.active
                && sink.write_lane(offset, LaneEvent::Begin(param))
            {
                *lane = Some(Lane { resting: patch[param], written: None, is_stale: false });
                self.open_set = Some(set);
                // Hosts extend a lane's first point back to the start of the song.
                if is_first {
                    sink.write_lane(offset, LaneEvent::Value(param, patch[param]));
                }
            }
            let Some(Lane { written, is_stale, .. }) = lane.as_mut().filter(|_| !is_first) else {
                continue;
            };
            let due = match set {
                LaneSet::Full => FullSet::due(param, *written, copy, coarseness),
                LaneSet::Small => self.small.due(param, *written),
            };
            if let Some(value) = due.or(written.filter(|_| *is_stale))
                && sink.write_lane(offset, LaneEvent::Value(param, value))
            {
                (*written, *is_stale) = (Some(value), false);
            }
        }
        self.open_set.is_some()
    }

    pub fn follow_load(&mut self, patch: &Patch) {
        for (param, lane) in Param::all().zip(&mut self.lanes) {
            *lane = lane.map(|lane| Lane { resting: patch[param], is_stale: true, ..lane });
        }
    }

    /// Puts the user's patch back, and ends every gesture.
    pub fn close(&mut self, offset: usize, sink: &mut dyn Sink) {
        if self.open_set.take().is_none() {
            return;
        }
        self.small.reset();
        for (param, lane) in Param::all().zip(&mut self.lanes) {
            let Some(Lane { resting, written, .. }) = lane.take() else { continue };
            if written.is_some_and(|written| written != resting) {
                sink.write_last_value(offset, param, resting);
            }
            sink.write_lane(offset, LaneEvent::End(param));
        }
    }
}
