//! Follows a note on into noise.
//!
//! The network must find a voice with no knowledge of its pitch, and so gives up well above the
//! noise. A note that is already known needs far less proof: only that the correlation still has a
//! peak at its period.

use super::candidates::MIN_LAG;
use super::correlation::{Curve, LAGS};
use super::path::{Choices, STATES};
use crate::analysis::kernels::{ln, parabola_top};

/// Levels are natural logarithms of power, and this is one decibel.
const DB: f32 = 0.1 * std::f32::consts::LN_10;
/// The level is a mean over 30 ms.
const SMOOTHING: f32 = 0.13;
/// The noise floor is the lowest level in a pause of 0.3 s, and rises no further than this in one.
const PAUSE_HOPS: u32 = 75;
const FLOOR_RISE: f32 = 3.0 * DB;
/// The start of a pause does not count, since after silence the filters are still filling.
const SETTLING_HOPS: u32 = 12;
/// The peak falls by 3 dB a second.
const PEAK_FALL: f32 = 0.012 * DB;
/// With the peak this far over the floor, the noise masks no note, and none is continued.
const CLEAN_RANGES: (f32, f32) = (25.0 * DB, 30.0 * DB);
/// A note is known once the network has been this sure of it, this far over the floor, this long.
const SURE: f32 = 0.7;
const MIN_RISE: f32 = 3.0 * DB;
const KNOWN_HOPS: f32 = 25.0;
/// It is forgotten in a gap of 0.4 s.
const FORGETTING_HOPS: f32 = 100.0;
/// A larger step than this part of the period starts another note.
const LEAP: f32 = 0.12;
/// The peak is sought within this part of the period.
const REACH: f32 = 0.05;
/// The odds are even at this correlation, and their logarithm rises this steeply.
const EVEN_CORRELATION: f32 = 0.22;
const STEEPNESS: f32 = 12.0;
const MAX_ODDS: f32 = 100.0;
/// A subharmonic must not be continued. So the correlation at a half or a third of the period
/// counts against it: this many times, as far as it passes this part of the note's own.
const SUBHARMONIC_WEIGHT: f32 = 2.5;
const HARMONIC_SHARE: f32 = 0.6;
/// The odds fall by a factor of e in this many hops without the network's support, and recover as
/// fast while the correlation is above this.
const FADING_HOPS: f32 = 10.0;
const LASTING_CORRELATION: f32 = 0.55;

pub(super) struct Continuation {
    power: f32,
    /// The length of the present pause, and its lowest level.
    pause_hops: u32,
    pause_level: f32,
    floor: Option<f32>,
    peak: f32,
    /// Of the note, in samples.
    period: f32,
    /// From 0 for a note that has only begun, to 1.
    known: f32,
    unsupported_hops: f32,
}

impl Continuation {
    pub fn new() -> Self {
        Self {
            power: 0.0,
            pause_hops: 0,
            pause_level: f32::MAX,
            floor: None,
            peak: f32::MIN,
            period: 0.0,
            known: 0.0,
            unsupported_hops: 0.0,
        }
    }

    /// The network's choices, with the odds of the note going on added to them.
    pub fn extend(&mut self, choices: &Choices, correlation: &Curve) -> Choices {
        let range = self.floor.map_or(f32::MAX, |floor| self.peak - floor);
        let range = range.clamp(CLEAN_RANGES.0, CLEAN_RANGES.1);
        // A whisper's formant can ring like a note, but only for moments.
        let known = (2.0 * self.known - 1.0).max(0.0);
        let weight = known * (CLEAN_RANGES.1 - range) / (CLEAN_RANGES.1 - CLEAN_RANGES.0);
        let mut choices = *choices;
        let Some((period, strength)) = self.peak_in(correlation).filter(|_| weight > 0.0) else {
            return choices;
        };
        let at = |period: f32| {
            let lag = period.round() as usize;
            let around =
                correlation.get(lag.saturating_sub(1)..=lag + 1).filter(|_| lag >= MIN_LAG);
            around.unwrap_or_default().iter().copied().fold(0.0, f32::max)
        };
        let excess = at(period / 2.0).max(at(period / 3.0)) - HARMONIC_SHARE * strength;
        let evidence = strength - SUBHARMONIC_WEIGHT * excess.max(0.0);
        if evidence > LASTING_CORRELATION {
            self.unsupported_hops = (self.unsupported_hops - 2.0).max(0.0);
        }
        let log_odds =
            STEEPNESS * (evidence - EVEN_CORRELATION) - self.unsupported_hops / FADING_HOPS;
        let odds = weight * log_odds.max(-30.0).exp().min(MAX_ODDS);

        // It joins the candidate at that period, or takes the place of the least likely.
        let Choices { periods, probabilities } = &mut choices;
        let same = (1..STATES).find(|&state| (periods[state] / period - 1.0).abs() < REACH);
        let least = (1..STATES).min_by(|&a, &b| probabilities[a].total_cmp(&probabilities[b]));
        let added = odds * probabilities[0];
        match (same, least) {
            (Some(state), _) => probabilities[state] += added,
            (_, Some(state)) if added > probabilities[state] => {
                (periods[state], probabilities[state]) = (period, added);
            }
            _ => {}
        }
        let total: f32 = probabilities.iter().sum();
        probabilities.iter_mut().for_each(|probability| *probability /= total);
        choices
    }

    /// Takes a hop's level, the period that was chosen or 0, and the network's own choices.
    pub fn update(&mut self, hop_level: f32, period: f32, own: &Choices) {
        self.power += SMOOTHING * (hop_level.exp() - self.power);
        let level = ln(self.power);
        self.follow_floor(level, period > 0.0);
        self.peak = level.max(self.peak - PEAK_FALL);

        let is_sure =
            |state: usize| own.periods[state] == period && own.probabilities[state] > SURE;
        let goes_on = (period - self.period).abs() < LEAP * self.period;
        if (1..STATES).any(is_sure) {
            let step =
                f32::from(self.floor.is_some_and(|floor| level > floor + MIN_RISE)) / KNOWN_HOPS;
            self.known = if goes_on { (self.known + step).min(1.0) } else { 0.0 };
            (self.period, self.unsupported_hops) = (period, 0.0);
        } else {
            self.unsupported_hops += 1.0;
            self.known = (self.known - f32::from(period == 0.0) / FORGETTING_HOPS).max(0.0);
            if goes_on {
                self.period = period;
            }
        }
    }

    fn follow_floor(&mut self, level: f32, is_voiced: bool) {
        self.floor = self.floor.map(|floor| floor.min(level));
        self.pause_hops = if is_voiced { 0 } else { self.pause_hops + 1 };
        self.pause_level =
            if self.pause_hops > SETTLING_HOPS { self.pause_level.min(level) } else { f32::MAX };
        if self.pause_hops == PAUSE_HOPS {
            let highest = self.floor.map_or(f32::MAX, |floor| floor + FLOOR_RISE);
            (self.floor, self.pause_hops) = (Some(self.pause_level.min(highest)), 0);
        }
    }

    /// The period and the height of the correlation's peak near the note.
    fn peak_in(&self, correlation: &Curve) -> Option<(f32, f32)> {
        let shortest = ((self.period * (1.0 - REACH)) as usize).max(MIN_LAG);
        let longest = ((self.period * (1.0 + REACH)) as usize + 1).min(LAGS - 3);
        let lag =
            (shortest..=longest).max_by(|&a, &b| correlation[a].total_cmp(&correlation[b]))?;
        let [left, middle, right] = [lag - 1, lag, lag + 1].map(|lag| correlation[lag]);
        (middle > left && middle >= right).then(|| {
            let (offset, strength) = parabola_top(left, middle, right);
            (lag as f32 + offset, strength)
        })
    }
}
