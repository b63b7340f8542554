//! Collects a take into a grid, away from the audio thread.

use super::lanes::audible_step;
use crate::copy::TIERS;
use crate::grid::{Grid, Tier, TierId};
use crate::instrument::{live_to_praat, patch_as_grid};
use crate::params::{Param, Patch};
use crate::player::RenderError;

/// A take ends by itself after this long, and keeps what it has.
pub const MAX_TAKE_S: f64 = 900.0;
/// The share of an audible step that a take's tiers may stray by.
const THINNING: f32 = 0.5;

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
    /// The take is complete.
    Finish,
}

/// A take that is being collected.
#[derive(Default)]
pub struct Take {
    start_s: f64,
    end_s: f64,
    /// The first tiers, which also say which parts of the grid are on.
    first: Option<Patch>,
    points: Vec<(Param, Vec<(f64, f64)>)>,
}

impl Take {
    /// Adds an event. A finished take comes back as a grid in Praat's levels.
    pub fn add(&mut self, event: &TakeEvent) -> Option<Result<Grid, RenderError>> {
        match event {
            &TakeEvent::Start(start_s) => {
                let tiers = Param::all().filter(|param| param.spec().tier.is_some());
                *self = Self {
                    start_s,
                    end_s: start_s,
                    first: None,
                    points: tiers.map(|param| (param, Vec::new())).collect(),
                };
            }
            TakeEvent::Tiers { from_s, to_s, tiers } => self.add_tiers(*from_s, *to_s, tiers),
            TakeEvent::Finish => {
                return std::mem::take(self).into_grid().map(|grid| live_to_praat(&grid));
            }
        }
        None
    }

    fn add_tiers(&mut self, from_s: f64, to_s: f64, tiers: &Patch) {
        self.first.get_or_insert_with(|| tiers.clone());
        self.end_s = to_s;
        for (param, points) in &mut self.points {
            let silent = is_source(*param) && !tiers.is_on(Param::Drone);
            let value = if silent { 0.0 } else { f64::from(tiers[*param]) };
            let last = points.last().copied();
            if last.is_some_and(|last| last.1 == value) {
                continue;
            }
            // A value holds until the next one sets off, and the sources start from silence.
            let held = last.map_or(if is_source(*param) { 0.0 } else { value }, |last| last.1);
            if last.is_none_or(|last| last.0 < from_s - 1e-6) {
                points.push((from_s, held));
            }
            points.push((to_s, value));
        }
    }

    fn into_grid(self) -> Option<Grid> {
        // Parts that are silent at first are in the grid if the copy can bring them in.
        let loudest = TIERS
            .iter()
            .filter(|param| param.spec().unit == "dB")
            .map(|&param| (param, param.spec().max));
        let mut grid = patch_as_grid(&self.first?.with(loudest), self.start_s, self.end_s);
        for (param, points) in self.points {
            if let Some(id) = param.spec().tier.filter(|&id| !grid.tier(id).is_empty()) {
                let step = audible_step(param, param.spec().default);
                *grid.tier_mut(id) = Tier::from_iter(points).thinned((THINNING * step).into());
            }
        }
        Some(grid)
    }
}

fn is_source(param: Param) -> bool {
    use TierId::*;
    matches!(
        param.spec().tier,
        Some(VoicingAmplitude | AspirationAmplitude | BreathinessAmplitude | FricationAmplitude)
    )
}
