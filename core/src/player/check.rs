//! Finds what would stop a grid from rendering.

use super::options::RenderOptions;
use crate::grid::{Grid, MAX_DURATION_S, MAX_FORMANTS, TierId};

/// The sample rates at which sound can be rendered, played and analysed.
pub const SAMPLE_RATES_HZ: std::ops::RangeInclusive<f64> = 1000.0..=1_536_000.0;
/// A day of speech.
const MAX_EARLY_CYCLES: f64 = 2e7;

/// Why a grid cannot be rendered.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// The sample rate, in Hz, is out of range.
    #[error("the sample rate is {0} Hz; it must be from 1000 to 1536000 Hz")]
    SampleRate(f64),
    /// The grid's duration, in seconds, is out of range.
    #[error("the grid lasts {0} s; it must last more than 0 s and at most 24 hours")]
    Duration(f64),
    /// A bank has too many formants.
    #[error("the grid has a tier {0}; formants are numbered from 1 to {MAX_FORMANTS}")]
    FormantNumber(TierId),
    /// Voicing is on, but a tier that it needs is empty.
    #[error("the {0} tier has no points; add one, or switch voicing off")]
    EmptyTier(TierId),
    /// A point has a value that its tier cannot take.
    #[error("the {tier} tier is {value} at {time_s} s; it must be {allowed}")]
    Value {
        /// The tier.
        tier: TierId,
        /// The point's time.
        time_s: f64,
        /// The point's value.
        value: f64,
        /// What it may be, in words.
        allowed: &'static str,
    },
    /// The pitch tier reaches so far outside the grid that following it would take too long.
    #[error("the pitch tier has a point at {0} s, far outside the grid")]
    DistantPitch(f64),
    /// The sound overflowed at this time, in seconds.
    #[error(
        "the sound grows without bound at {0:.3} s; look for a negative bandwidth, an antiformant of 0 Hz or an extreme amplitude"
    )]
    Unstable(f64),
}

pub(crate) fn check(grid: &Grid, options: &RenderOptions) -> Result<(), RenderError> {
    if !SAMPLE_RATES_HZ.contains(&options.sample_rate_hz) {
        return Err(RenderError::SampleRate(options.sample_rate_hz));
    }
    if !(grid.duration_s() > 0.0 && grid.duration_s() <= MAX_DURATION_S) {
        return Err(RenderError::Duration(grid.duration_s()));
    }
    for (id, _) in grid.tiers() {
        check_points(grid, options, id)?;
    }
    if options.voicing { check_voicing(grid, options) } else { Ok(()) }
}

fn check_points(grid: &Grid, options: &RenderOptions, tier: TierId) -> Result<(), RenderError> {
    if let TierId::Formant(_, _, number) = tier
        && !(1..=MAX_FORMANTS).contains(&number)
    {
        return Err(RenderError::FormantNumber(tier));
    }
    let (range, allowed) = tier.properties().valid;
    let mut points = options.tier(grid, tier).points().iter();
    match points.find(|point| !range.contains(&point.value) || !point.time_s.is_finite()) {
        Some(point) => {
            Err(RenderError::Value { tier, time_s: point.time_s, value: point.value, allowed })
        }
        None => Ok(()),
    }
}

fn check_voicing(grid: &Grid, options: &RenderOptions) -> Result<(), RenderError> {
    for id in [TierId::Pitch, TierId::VoicingAmplitude] {
        if grid.tier(id).is_empty() {
            return Err(RenderError::EmptyTier(id));
        }
    }
    let reach_s = (grid.start_s - MAX_DURATION_S)..=(grid.end_s + MAX_DURATION_S);
    let mut pitch_points = grid.tier(TierId::Pitch).points().iter();
    if let Some(point) = pitch_points.find(|point| !reach_s.contains(&point.time_s)) {
        return Err(RenderError::DistantPitch(point.time_s));
    }
    // Every cycle before the start has to be stepped through.
    let mut early_cycles = 0.0;
    for pair in grid.tier(TierId::Pitch).points().windows(2) {
        let early_s = pair[1].time_s.min(grid.start_s) - pair[0].time_s;
        early_cycles += early_s.max(0.0) * pair[0].value.max(pair[1].value);
        if early_cycles > MAX_EARLY_CYCLES {
            return Err(RenderError::DistantPitch(pair[0].time_s));
        }
    }
    // Both tiers are straight between their points, so checking at the points is enough.
    let tiers = [TierId::Power1, TierId::Power2].map(|id| options.tier(grid, id));
    for time_s in tiers.iter().flat_map(|tier| tier.points()).map(|point| point.time_s) {
        let [value, power2] = [0, 1]
            .map(|which| tiers[which].value_at(time_s).unwrap_or(options.usual_powers()[which]));
        if value >= power2 {
            return Err(RenderError::Value {
                tier: TierId::Power1,
                time_s,
                value,
                allowed: "below power2",
            });
        }
    }
    Ok(())
}
