//! Collects the tiers of a copy into a grid.

use super::{LEVELS, TIERS, between, silence};
use crate::grid::{Aspect, Grid, Tier, TierId};
use crate::instrument::{live_to_praat, patch_as_grid};
use crate::params::Patch;
use crate::player::RenderError;

/// A grid has no "off", and this is silent in any file.
const OFF_DB: f32 = -60.0;
/// A level that moves further than this gets points on the way, since a grid glides in decibels.
const STEEP_DB: f32 = 10.0;

pub(super) struct Recording {
    /// For each of [`TIERS`].
    points: Vec<Vec<(f64, f64)>>,
    last: Option<(f64, Patch)>,
}

impl Recording {
    pub fn new() -> Self {
        Self { points: vec![Vec::new(); TIERS.len()], last: None }
    }

    /// Adds the tiers at a time after the last.
    pub fn add(&mut self, time_s: f64, tiers: Patch) {
        for (points, &tier) in self.points.iter_mut().zip(TIERS) {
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
    pub fn into_grid(self, duration_s: f64) -> Result<Grid, RenderError> {
        let mut grid = patch_as_grid(&silence(), 0.0, duration_s);
        for (points, tier) in self.points.into_iter().zip(TIERS) {
            let Some(id) = tier.spec().tier else { continue };
            let whole = Tier::from_iter(points);
            let inside = whole.points().iter().map(|point| point.time_s);
            let inside = inside.filter(|time_s| (0.0..duration_s).contains(time_s));
            let value_at = |time_s| whole.value_at(time_s).unwrap_or(tier.spec().default.into());
            let cut: Tier =
                inside.chain([0.0, duration_s]).map(|time_s| (time_s, value_at(time_s))).collect();
            *grid.tier_mut(id) = thinned(id, &cut);
        }
        live_to_praat(&grid)
    }
}

/// Thins a tier as far as is hard to hear, and rounds its values for those who read them.
fn thinned(id: TierId, tier: &Tier) -> Tier {
    let (tolerance, is_ratio) = match id {
        TierId::Pitch => (0.002, true),
        TierId::Formant(_, Aspect::Frequency, _) => (0.008, true),
        TierId::Formant(_, Aspect::Bandwidth, _) => (0.06, true),
        TierId::OpenPhase => (0.02, false),
        _ => (0.5, false),
    };
    let mapped = |tier: &Tier, map: &dyn Fn(f64) -> f64| -> Tier {
        tier.points().iter().map(|point| (point.time_s, map(point.value))).collect()
    };
    let thin = if is_ratio {
        mapped(&mapped(tier, &f64::ln).thinned(tolerance), &f64::exp)
    } else {
        tier.thinned(tolerance)
    };
    mapped(&thin, &|value| (value * 1000.0).round() / 1000.0)
}
