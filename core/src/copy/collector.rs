//! Collects the tiers of a copy into a grid.

use std::ops::Range;

use super::anchor;
use super::thinning::thinned;
use super::tiers::{LEVELS, TIERS, between, silence};
use crate::exchange::{cancel_spare_formants, live_to_praat, plain_grid};
use crate::grid::{Grid, Tier};
use crate::params::{Param, Patch};
use crate::player::RenderError;

/// A grid has no "off", and this is silent in any file.
const OFF_DB: f32 = -60.0;
/// A level that moves further than this gets points on the way, since a grid glides in decibels.
const STEEP_DB: f32 = 10.0;
/// The thinning of a refined copy, whose errors are otherwise smaller than the usual tolerances.
const FINE: f64 = 0.3;

pub(crate) struct Collector {
    /// Says which parts of the grid are on, and holds the tiers that are not collected.
    base: Patch,
    points: Vec<(Param, Vec<(f64, f64)>)>,
    last: Option<(f64, Patch)>,
    /// A factor on the tolerances of the thinning.
    coarseness: f64,
}

impl Collector {
    pub fn new(base: Patch, tiers: impl Iterator<Item = Param>) -> Self {
        let points = tiers.map(|tier| (tier, Vec::new())).collect();
        Self { base, points, last: None, coarseness: 1.0 }
    }

    pub(super) fn of_copy(controls: &Patch) -> Self {
        let creak = (controls[Param::CopyCreak] > 0.0).then_some(Param::DoublePulsing);
        Self::new(silence(), TIERS.iter().copied().chain(creak))
    }

    /// This one, keeping detail that is only just heard.
    pub(super) fn fine(self) -> Self {
        Self { coarseness: FINE, ..self }
    }

    /// Keeps the last tiers up to `time_s`.
    pub fn hold_until(&mut self, time_s: f64) {
        if let Some((_, tiers)) = self.last.clone().filter(|last| last.0 < time_s - 1e-6) {
            self.add(time_s, tiers);
        }
    }

    /// Adds the tiers at a time after the last.
    pub fn add(&mut self, time_s: f64, tiers: Patch) {
        for &mut (tier, ref mut points) in &mut self.points {
            let is_level = LEVELS.contains(&tier);
            let mut add = |time_s: f64, value: f32| {
                let value = f64::from(if is_level && value <= 0.0 { OFF_DB } else { value });
                // A tier that holds still takes no memory.
                if let [.., (_, second_last), (_, last)] = points[..]
                    && [second_last, last] == [value; 2]
                {
                    points.pop();
                }
                points.push((time_s, value));
            };
            if let Some((last_s, last)) = &self.last
                && is_level
                && (tiers[tier] - last[tier]).abs() > STEEP_DB
            {
                for share in if tiers[tier] > last[tier] { [0.1, 0.4] } else { [0.6, 0.9] } {
                    let time_s = last_s + f64::from(share) * (time_s - last_s);
                    add(time_s, between(tier, last[tier], tiers[tier], share));
                }
            }
            add(time_s, tiers[tier]);
        }
        self.last = Some((time_s, tiers));
    }

    /// The thinned grid, in Praat's levels.
    pub fn into_grid(self, span_s: Range<f64>) -> Result<Grid, RenderError> {
        let mut grid = plain_grid(&self.base, span_s.start, span_s.end);
        for (tier, points) in self.points {
            let Some(id) = tier.spec().tier else { continue };
            let whole = Tier::from_iter(points);
            let inside = whole.points().iter().map(|point| point.time_s);
            let inside = inside.filter(|time_s| span_s.contains(time_s));
            let value_at = |time_s| whole.value_at(time_s).unwrap_or(tier.spec().default.into());
            let cut: Tier = inside
                .chain([span_s.start, span_s.end])
                .map(|time_s| (time_s, value_at(time_s)))
                .collect();
            *grid.tier_mut(id) = thinned(id, &cut, self.coarseness);
        }
        cancel_spare_formants(&mut grid);
        anchor(&mut grid);
        live_to_praat(&grid)
    }
}
