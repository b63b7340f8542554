//! When the glottis closes: the pitch tier's integral, moved by flutter.

use std::f64::consts::TAU;

use super::options::RenderOptions;
use crate::grid::{Cursor, Grid, Point, Tier, TierId};
use crate::signal::flutter_deviation;

/// The exact times at which the integral of the pitch passes a whole number.
#[derive(Clone)]
struct Cycles<'a> {
    from: Point,
    /// The points after `from`.
    ahead: &'a [Point],
    end_s: f64,
    /// Cycles from `from` to the next closure.
    to_go: f64,
}

impl<'a> Cycles<'a> {
    fn new(pitch: &'a Tier, grid: &Grid) -> Self {
        let points = pitch.points();
        let at_start = Point { time_s: grid.start_s, value: 0.0 };
        let first = points.first().copied().unwrap_or(at_start);
        let start_s = first.time_s.min(grid.start_s);
        Self {
            from: Point { time_s: start_s, ..first },
            ahead: points,
            end_s: points.last().map_or(grid.end_s, |last| last.time_s.max(grid.end_s)),
            // The first closure is half a period into the grid.
            to_go: 0.5 + (grid.start_s - start_s) * first.value,
        }
    }
}

impl Iterator for Cycles<'_> {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        loop {
            let from = self.from;
            let to = self.ahead.first().copied().unwrap_or(Point { time_s: self.end_s, ..from });
            let span_s = to.time_s - from.time_s;
            let cycles = span_s * (from.value + to.value) / 2.0;
            if cycles >= self.to_go {
                let rise = 2.0 * self.to_go * (to.value - from.value) / span_s;
                let pitch_there = (from.value * from.value + rise).max(0.0).sqrt();
                let time_s = from.time_s + 2.0 * self.to_go / (from.value + pitch_there);
                self.to_go += 1.0;
                return Some(time_s);
            }
            self.ahead = self.ahead.get(1..)?;
            self.from = to;
            self.to_go -= cycles;
        }
    }
}

/// A closure, and the period that its pulse is scaled to.
pub(super) struct Closure {
    pub time_s: f64,
    pub period_s: f64,
}

/// The closures of a grid, in order.
#[derive(Clone)]
pub(super) struct Closures<'a> {
    cycles: Cycles<'a>,
    flutter: Cursor<'a>,
    /// A longer interval between closures is a pause, not a period.
    longest_period_s: f64,
    drift_s: f64,
    previous_s: Option<f64>,
    upcoming_s: Option<f64>,
}

impl<'a> Closures<'a> {
    pub fn new(grid: &'a Grid, options: &RenderOptions) -> Self {
        let pitch = options.tier(grid, TierId::Pitch);
        let lowest_hz = pitch.points().iter().map(|point| point.value).fold(f64::MAX, f64::min);
        let mut cycles = Cycles::new(pitch, grid);
        Self {
            upcoming_s: cycles.next(),
            cycles,
            flutter: Cursor::new(options.tier(grid, TierId::Flutter)),
            // Praat divides by the duration when the pitch touches 0.
            longest_period_s: 2.0 / if lowest_hz > 0.0 { lowest_hz } else { grid.duration_s() },
            drift_s: 0.0,
            previous_s: None,
        }
    }

    fn closure_after(&mut self, last_s: f64) -> Option<f64> {
        let steady_s = self.cycles.next()?;
        // Praat measures from a moved closure to an unmoved one, so the drift feeds on itself.
        let interval_s = steady_s - last_s;
        if interval_s < self.longest_period_s
            && let Some(flutter) = self.flutter.value_at(last_s)
        {
            let deviation = flutter_deviation(last_s, |cycles| (TAU * cycles).sin());
            self.drift_s += interval_s / (1.0 + flutter * deviation) - interval_s;
        }
        Some(steady_s + self.drift_s)
    }
}

impl Iterator for Closures<'_> {
    type Item = Closure;

    fn next(&mut self) -> Option<Closure> {
        let time_s = self.upcoming_s?;
        self.upcoming_s = self.closure_after(time_s);
        let before_s = self.previous_s.replace(time_s).map(|previous_s| time_s - previous_s);
        let after_s = self.upcoming_s.map(|upcoming_s| upcoming_s - time_s);
        let mut intervals = before_s.into_iter().chain(after_s);
        let period_s = intervals.find(|&interval_s| interval_s <= self.longest_period_s);
        Some(Closure { time_s, period_s: period_s.unwrap_or(self.longest_period_s / 2.0) })
    }
}
