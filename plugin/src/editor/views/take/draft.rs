//! What a drag of the mouse does to a tier.

use egui::Pos2;
use klattice_core::grid::{Point, Tier};

use super::axes::Axes;
use crate::editor::model::take::tracks::spliced;

/// How near the mouse must be to take a point.
const REACH: f32 = 8.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Points,
    Draw,
    Erase,
}

/// A drag, which changes the clip only when it ends.
pub struct Draft {
    pub tier: Tier,
    /// The point that is being moved, or the last one drawn.
    last: Point,
    /// From the mouse to the point that it holds.
    grip: egui::Vec2,
    pub covered_s: [f64; 2],
}

impl Draft {
    /// Begins a drag at `start`, on a point that is there or on a new one.
    pub fn new(axes: &Axes, tier: &Tier, start: Pos2, tool: Tool) -> Self {
        let taken = nearest(axes, tier, start).filter(|_| tool == Tool::Points);
        let (last, mut tier) = (taken.unwrap_or(axes.point(start)), tier.clone());
        if tool != Tool::Erase {
            tier.insert(last.time_s, last.value);
        }
        Self { tier, last, grip: axes.place(&last) - start, covered_s: [last.time_s; 2] }
    }

    pub fn follow(&mut self, axes: &Axes, pointer: Pos2, tool: Tool) {
        let (last, next) = (self.last, axes.point(pointer + self.grip));
        let swept = last.time_s.min(next.time_s)..=last.time_s.max(next.time_s);
        match tool {
            Tool::Erase => {
                let reach_s = axes.time_s(REACH / 2.0) - axes.time_s(0.0);
                let swept = swept.start() - reach_s..=swept.end() + reach_s;
                self.tier.retain(|point| !swept.contains(&point.time_s));
            }
            _ if axes.place(&next).distance(axes.place(&last)) < 0.5 => return,
            Tool::Points => {
                // A point that passed exactly over another would swallow it.
                if self.tier.points().iter().any(|it| it.time_s == next.time_s && *it != last) {
                    return;
                }
                self.tier.retain(|point| *point != last);
                self.tier.insert(next.time_s, next.value);
            }
            Tool::Draw => {
                let line =
                    [next, last].into_iter().map(|point| (point.time_s, point.value)).collect();
                self.tier = spliced(&self.tier, &swept, &line);
            }
        }
        self.last = next;
        self.covered_s = [self.covered_s[0].min(next.time_s), self.covered_s[1].max(next.time_s)];
    }
}

pub fn nearest(axes: &Axes, tier: &Tier, pointer: Pos2) -> Option<Point> {
    let strip = {
        let mut strip = *axes;
        strip.span_s = [-REACH, REACH].map(|by| axes.time_s(pointer.x + by));
        strip
    };
    let distances =
        strip.in_view(tier).iter().map(|point| (axes.place(point).distance(pointer), *point));
    distances.filter(|near| near.0 <= REACH).min_by(|a, b| a.0.total_cmp(&b.0)).map(|near| near.1)
}
