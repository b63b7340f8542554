//! The glottal pulses of a grid.

use super::closures::{Closure, Closures};
use super::options::RenderOptions;
use crate::grid::{Cursor, Grid, TierId, USUAL_OPEN_PHASE};
use crate::signal::{OCTAVES_PER_DB, PulseShape, REFERENCE_PA};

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
    pub fn tail_s(&self) -> f64 {
        TAIL_TIME_CONSTANTS * self.shape.collision_phase * self.open_phase_s
    }

    pub fn end_s(&self) -> f64 {
        self.closing_s + self.tail_s()
    }
}

/// The pulses of a grid, in order.
#[derive(Clone)]
pub(super) struct Pulses<'a> {
    closures: Closures<'a>,
    powers: [Cursor<'a>; 2],
    usual_powers: [f64; 2],
    open_phase: Cursor<'a>,
    collision_phase: Cursor<'a>,
    double_pulsing: Cursor<'a>,
    breathiness_db: Cursor<'a>,
    shape: PulseShape,
    last_was_delayed: bool,
}

impl<'a> Pulses<'a> {
    pub fn new(grid: &'a Grid, options: &RenderOptions) -> Self {
        let cursor = |id| Cursor::new(options.tier(grid, id));
        Self {
            closures: Closures::new(grid, options),
            powers: [TierId::Power1, TierId::Power2].map(cursor),
            usual_powers: options.usual_powers(),
            open_phase: cursor(TierId::OpenPhase),
            collision_phase: cursor(TierId::CollisionPhase),
            double_pulsing: cursor(TierId::DoublePulsing),
            breathiness_db: cursor(TierId::BreathinessAmplitude),
            shape: PulseShape::new(3.0, 4.0, 0.0),
            last_was_delayed: false,
        }
    }
}

impl Iterator for Pulses<'_> {
    type Item = Pulse;

    fn next(&mut self) -> Option<Pulse> {
        let Closure { time_s, period_s } = self.closures.next()?;
        let start_s = time_s - period_s;
        let [power1, power2] = [0, 1]
            .map(|which| self.powers[which].value_at(start_s).unwrap_or(self.usual_powers[which]));
        let collision_phase = self.collision_phase.value_at(start_s).unwrap_or(0.0);
        if !self.shape.is(power1, power2, collision_phase) {
            self.shape = PulseShape::new(power1, power2, collision_phase);
        }

        let mut open_phase = |time_s| self.open_phase.value_at(time_s).unwrap_or(USUAL_OPEN_PHASE);
        let open_phase_s = open_phase(start_s) * period_s;
        let double_pulsing = self.double_pulsing.value_at(start_s).unwrap_or(0.0);
        self.last_was_delayed = double_pulsing > 0.0 && !self.last_was_delayed;
        let weakening = if self.last_was_delayed { double_pulsing } else { 0.0 };
        let closing_s = time_s + weakening * period_s * (1.0 - open_phase(time_s));

        let breathiness_db = self.breathiness_db.value_at(closing_s);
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
