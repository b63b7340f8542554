//! A formant tier with its delta tier added in the open phases.
//!
//! Praat adds the two only at the corners of each pulse's trapezoid and at the formant's own
//! points, and draws straight lines between those nodes.

use std::collections::VecDeque;
use std::iter::Peekable;

use super::pulses::Pulses;
use crate::grid::{Cursor, Point, Tier};
use crate::signal::DELTA_RAMP;

/// The corners of the weight of a delta tier, in time order.
struct Corners<'a> {
    pulses: Pulses<'a>,
    pending: VecDeque<Point>,
}

impl Iterator for Corners<'_> {
    type Item = Point;

    fn next(&mut self) -> Option<Point> {
        // Trapezoids can overlap, so a few pulses are sorted together.
        while self.pending.len() < 12
            && let Some(pulse) = self.pulses.next()
        {
            let (opening_s, closing_s) = (pulse.opening_s, pulse.closing_s);
            let ramp_s = DELTA_RAMP * (closing_s - opening_s);
            let corners = [
                (opening_s, 0.0),
                (opening_s + ramp_s, 1.0),
                (closing_s - ramp_s, 1.0),
                (closing_s, 0.0),
            ];
            for (time_s, value) in corners {
                let place = self.pending.partition_point(|corner| corner.time_s < time_s);
                if self.pending.get(place).is_none_or(|corner| corner.time_s != time_s) {
                    self.pending.insert(place, Point { time_s, value });
                }
            }
        }
        self.pending.pop_front()
    }
}

/// The nodes of a formant tier with its delta, in time order.
pub(super) struct Nodes<'a> {
    formant: Cursor<'a>,
    delta: Cursor<'a>,
    corners: Peekable<Corners<'a>>,
    last_corner: Option<Point>,
    /// The formant's points that are still to come.
    own: &'a [Point],
    last_own_node: f64,
    /// The grid's end, until the node that Praat may put there has been passed.
    end_s: Option<f64>,
}

impl<'a> Nodes<'a> {
    pub fn new(formant: &'a Tier, delta: &'a Tier, pulses: Pulses<'a>, end_s: f64) -> Self {
        let own = formant.points();
        Self {
            formant: Cursor::new(formant),
            delta: Cursor::new(delta),
            corners: Corners { pulses, pending: VecDeque::new() }.peekable(),
            last_corner: None,
            own,
            last_own_node: 0.0,
            end_s: own.last().is_some_and(|last| last.time_s < end_s).then_some(end_s),
        }
    }

    /// The weighted delta at a time between the last corner and the next.
    fn change(&mut self, time_s: f64, next: Point) -> f64 {
        let weight = self.last_corner.map_or(0.0, |last| {
            let share = (time_s - last.time_s) / (next.time_s - last.time_s);
            last.value + (next.value - last.value) * share
        });
        weight * self.delta.value_at(time_s).unwrap_or(0.0)
    }
}

impl Iterator for Nodes<'_> {
    type Item = Point;

    fn next(&mut self) -> Option<Point> {
        let Some(&corner) = self.corners.peek() else {
            // The value freezes after the last closure; with no pulses, the tier is as it was.
            return self.own.split_off_first().copied().filter(|_| self.last_corner.is_none());
        };
        if let Some(point) = self.own.first().filter(|point| point.time_s < corner.time_s) {
            self.own = &self.own[1..];
            self.last_own_node = point.value + self.change(point.time_s, corner);
            return Some(Point { time_s: point.time_s, value: self.last_own_node });
        }
        if let Some(time_s) = self.end_s.take_if(|end_s| *end_s < corner.time_s) {
            return Some(Point { time_s, value: self.last_own_node + self.change(time_s, corner) });
        }
        self.last_corner = self.corners.next();
        let change = corner.value * self.delta.value_at(corner.time_s)?;
        Some(Point { value: self.formant.value_at(corner.time_s)? + change, ..corner })
    }
}
