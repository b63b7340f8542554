//! The glottal pulses of a grid.

use super::closures::{Closure, Closures};
use super::options::RenderOptions;
use crate::grid::{Grid, TierId};
use crate::signal::{OCTAVES_PER_DB, PulseShape, REFERENCE_PA};

const DEFAULT_OPEN_PHASE: f64 = 0.7;
/// A tail is cut after this many time constants.
const TAIL_TIME_CONSTANTS: f64 = 20.0;

#[derive(Clone, Copy)]
pub(super) struct Pulse {
    pub shape: PulseShape,
    pub opening_s: f64,
    pub closing_s: f64,
    /// The closure before double pulsing delays it.
    pub undelayed_s: f64,
    /// The unit of the shape's time.
    pub open_phase_s: f64,
    pub height: f64,
    pub breathiness_pa: f64,
}

impl Pulse {
    pub fn end_s(&self) -> f64 {
        self.closing_s + TAIL_TIME_CONSTANTS * self.shape.collision_phase * self.open_phase_s
    }
}

/// The pulses of a grid, in order.
#[derive(Clone)]
pub(super) struct Pulses<'a> {
    grid: &'a Grid,
    options: RenderOptions,
    closures: Closures<'a>,
    shape: PulseShape,
    last_was_delayed: bool,
}

impl<'a> Pulses<'a> {
    pub fn new(grid: &'a Grid, options: &RenderOptions) -> Self {
        Self {
            grid,
            options: options.clone(),
            closures: Closures::new(grid, options),
            shape: PulseShape::new(3.0, 4.0, 0.0),
            last_was_delayed: false,
        }
    }
}

impl Iterator for Pulses<'_> {
    type Item = Pulse;

    fn next(&mut self) -> Option<Pulse> {
        let Closure { time_s, period_s } = self.closures.next()?;
        let read = |id, time_s| self.options.tier(self.grid, id).value_at(time_s);
        let open_phase = |time_s| read(TierId::OpenPhase, time_s).unwrap_or(DEFAULT_OPEN_PHASE);

        let start_s = time_s - period_s;
        let (power1, power2) = self.options.powers(self.grid, start_s);
        let collision_phase = read(TierId::CollisionPhase, start_s).unwrap_or(0.0);
        if !self.shape.is(power1, power2, collision_phase) {
            self.shape = PulseShape::new(power1, power2, collision_phase);
        }

        let double_pulsing = read(TierId::DoublePulsing, start_s).unwrap_or(0.0);
        self.last_was_delayed = double_pulsing > 0.0 && !self.last_was_delayed;
        let weakening = if self.last_was_delayed { double_pulsing } else { 0.0 };
        let closing_s = time_s + weakening * period_s * (1.0 - open_phase(time_s));

        let open_phase_s = open_phase(start_s) * period_s;
        let breathiness_db = read(TierId::BreathinessAmplitude, closing_s);
        Some(Pulse {
            shape: self.shape,
            opening_s: closing_s - self.shape.junction * open_phase_s,
            closing_s,
            undelayed_s: time_s,
            open_phase_s,
            height: 1.0 - weakening,
            breathiness_pa: breathiness_db
                .map_or(0.0, |db| REFERENCE_PA * (db * OCTAVES_PER_DB).exp2()),
        })
    }
}
