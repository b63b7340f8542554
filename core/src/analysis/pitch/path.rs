//! The Viterbi path through the candidates. Live tracking takes each step's best state at once;
//! offline tracking traces back from the end.

use super::candidates::CANDIDATES;
use crate::analysis::kernels::ln;

/// State 0 is unvoiced, and the rest are the candidates.
pub(in crate::analysis) const STATES: usize = CANDIDATES + 1;
/// The cost of a state that a frame does not have.
const IMPOSSIBLE: f32 = 1e6;
/// A smaller move than this, in nepers, stays within a note.
const GLIDE: f32 = 0.12;
/// A note counts as held after 300 ms, and is forgotten in a gap of 100 ms.
const HOLDING: f32 = 1.0 / 75.0;
const FORGETTING: f32 = 1.0 / 25.0;
/// Below 70 Hz a frame can fall between two pulses, so a held note costs this much more to stop.
const LOW_STOP: f32 = 6.0;
pub(super) const LOW_PERIOD: f32 = 228.0;
/// A whisper's first formant rings for moments like a high note. So a note costs this much more to
/// start as its period falls from the first of these to the second: 400 to 640 Hz.
const HIGH_START: f32 = 4.0;
const HIGH_PERIODS: (f32, f32) = (40.0, 25.0);

/// What one frame's pitch might be.
#[derive(Clone, Copy)]
pub(in crate::analysis) struct Choices {
    /// In samples; 0 for the unvoiced state and for unused ones.
    pub periods: [f32; STATES],
    pub probabilities: [f32; STATES],
}

impl Choices {
    pub const UNVOICED: Self = {
        let mut probabilities = [0.0; STATES];
        probabilities[0] = 1.0;
        Self { periods: [0.0; STATES], probabilities }
    };

    /// The period of the likeliest voiced state, or 0.
    pub fn likeliest_period(&self) -> f32 {
        let by_probability =
            |a: &usize, b: &usize| self.probabilities[*a].total_cmp(&self.probabilities[*b]);
        (1..STATES).max_by(by_probability).map_or(0.0, |state| self.periods[state])
    }

    /// The probability of voicing, kept on the side of one half that the chosen state is on.
    pub fn voicing(&self, state: usize) -> f32 {
        let voicing = 1.0 - self.probabilities[0];
        if state == 0 { voicing.clamp(0.0, 0.49) } else { voicing.clamp(0.5, 1.0) }
    }
}

/// Costs of change, against a state's own cost of minus its log probability.
#[derive(Clone, Copy)]
pub(in crate::analysis) struct Costs {
    /// For starting voicing, and for stopping it.
    pub start: f32,
    pub stop: f32,
    /// For each neper that the pitch moves.
    pub jump: f32,
    /// The same again, once a note has been held.
    pub held_jump: f32,
}

pub(in crate::analysis) struct Path {
    costs: Costs,
    totals: [f32; STATES],
    /// The unvoiced state keeps that of the note before it.
    log_periods: [f32; STATES],
    /// How long each state's note has been held, from 0 to 1.
    holds: [f32; STATES],
}

impl Path {
    pub fn new(costs: Costs) -> Self {
        let mut totals = [IMPOSSIBLE; STATES];
        totals[0] = 0.0;
        Self { costs, totals, log_periods: [0.0; STATES], holds: [0.0; STATES] }
    }

    /// Moves on by one frame, and returns the best state before each state.
    pub fn step(&mut self, choices: &Choices) -> [u8; STATES] {
        let mut log_periods = choices.periods.map(ln);
        let mut totals = [IMPOSSIBLE; STATES];
        let mut origins = [0; STATES];
        for to in (0..STATES).filter(|&to| to == 0 || choices.periods[to] > 0.0) {
            let own = -ln(choices.probabilities[to] + 1e-6);
            let height = (HIGH_PERIODS.0 - choices.periods[to]) / (HIGH_PERIODS.0 - HIGH_PERIODS.1);
            let start = HIGH_START * height.clamp(0.0, 1.0) * (1.0 - self.holds[0]);
            for from in 0..STATES {
                let leap = (log_periods[to] - self.log_periods[from]).abs();
                let held = self.costs.held_jump * self.holds[from] * (leap - GLIDE).clamp(0.0, 0.7);
                let change = match (from, to) {
                    (0, 0) => 0.0,
                    (_, 0) => {
                        let is_low = self.log_periods[from] > ln(LOW_PERIOD);
                        self.costs.stop + LOW_STOP * f32::from(is_low) * self.holds[from]
                    }
                    (0, _) => self.costs.start + held + start,
                    _ => self.costs.jump * leap + held,
                };
                let total = self.totals[from] + change + own;
                if total < totals[to] {
                    totals[to] = total;
                    origins[to] = from as u8;
                }
            }
        }
        log_periods[0] = self.log_periods[usize::from(origins[0])];
        self.holds = std::array::from_fn(|to| {
            let from = usize::from(origins[to]);
            let hold = self.holds[from];
            match (log_periods[to] - self.log_periods[from]).abs() {
                _ if to == 0 => (hold - FORGETTING).max(0.0),
                leap if leap < GLIDE => (hold + HOLDING).min(1.0),
                _ => 0.0,
            }
        });
        let least = totals.iter().copied().fold(IMPOSSIBLE, f32::min);
        self.totals = totals.map(|total| total - least);
        self.log_periods = log_periods;
        origins
    }

    /// The state that the best path so far ends in.
    pub fn best(&self) -> usize {
        self.totals.iter().position(|&total| total == 0.0).unwrap_or(0)
    }
}
