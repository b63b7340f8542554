//! The words that `play` sings, collected into a grid.

use anyhow::{Context, Result};
use klattice_core::engine::{Take, TakeEvent};
use klattice_core::grid::Grid;
use klattice_core::params::{Param, Patch};

/// How often the tiers are read, as in the plugin's takes.
pub const STEP_S: f64 = 0.004;
/// A take is held in memory.
pub const MAX_DURATION_S: f64 = 3600.0;

#[derive(Default)]
pub struct SungTake {
    take: Take,
    /// From the first sound on: the time of the last step, and its tiers if it sounded.
    last: Option<(f64, Option<Patch>)>,
}

impl SungTake {
    /// Adds what is sung at a time in the song, if anything is.
    pub fn add(&mut self, time_s: f64, sung: Option<Patch>) {
        if self.last.is_none() && sung.is_some() {
            let start_s = (time_s - STEP_S).max(0.0);
            self.take.add(&TakeEvent::Start(start_s));
            self.last = Some((start_s, None));
        }
        let Some((from_s, last)) = self.last.take() else { return };
        self.last = Some((time_s, sung.clone()));
        if let Some(tiers) = sung.or(last.map(|last| last.with([(Param::Drone, 0.0)]))) {
            self.take.add(&TakeEvent::Tiers { from_s, to_s: time_s, tiers });
        }
    }

    pub fn into_grid(mut self) -> Result<Grid> {
        let grid = self.take.add(&TakeEvent::Finish { is_on_top: true });
        Ok(grid.context("--grid needs words and notes, and none were sung")??)
    }
}
