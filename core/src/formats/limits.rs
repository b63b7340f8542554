//! What a grid from any kind of file may hold.

use super::Error;
use super::text::Number;
use crate::grid::{Aspect, Bank, MAX_DURATION_S, Tier, TierId};

/// The most points that one tier of a file may have: a day of 5 ms frames, with room to spare.
pub const MAX_POINTS: usize = 20_000_000;
/// The most sounds that one file may hold.
pub const MAX_SOUNDS: usize = 10_000;
/// The largest file that is to be read.
pub const MAX_BYTES: usize = 1 << 30;
/// Beyond this, a time no longer resolves a small part of a sample.
const MAX_TIME_S: f64 = 1e7;
const MAX_PITCH_HZ: f64 = 100_000.0;
const MAX_LEVEL_DB: f64 = 500.0;
const MAX_MAGNITUDE: f64 = 1e9;

pub(super) fn check_time(time_s: f64) -> Result<f64, String> {
    if time_s.abs() <= MAX_TIME_S {
        return Ok(time_s);
    }
    Err(format!("a time of {} s is past the limit of ±{MAX_TIME_S} s", Number(time_s)))
}

pub(super) fn check_span(start_s: f64, end_s: f64) -> Result<(), String> {
    let (start, end) = (Number(start_s), Number(end_s));
    if end_s <= start_s {
        return Err(format!("the end time ({end} s) must be after the start time ({start} s)"));
    }
    if end_s - start_s > MAX_DURATION_S {
        let duration = Number(end_s - start_s);
        return Err(format!("a duration of {duration} s is past the limit of {MAX_DURATION_S} s"));
    }
    check_time(start_s).and(check_time(end_s)).map(drop)
}

/// Praat's files go outside the ranges of its own commands, so this refuses only what has no sound.
pub(super) fn check_value(tier: TierId, value: f64) -> Result<f64, String> {
    let (min, max) = match tier {
        TierId::Pitch => (0.0, MAX_PITCH_HZ),
        _ if is_level(tier) => (-MAX_MAGNITUDE, MAX_LEVEL_DB),
        TierId::Formant(bank, ..) if bank != Bank::Delta => (0.0, MAX_MAGNITUDE),
        _ => (-MAX_MAGNITUDE, MAX_MAGNITUDE),
    };
    let shown = Number(value);
    if (min..=max).contains(&value) {
        Ok(value)
    } else if value < 0.0 && min == 0.0 {
        Err(format!("{shown} Hz is impossible: it cannot be negative"))
    } else {
        Err(format!("{shown} is impossible: the limit is {}", if value < min { min } else { max }))
    }
}

/// A tier of these times and values, if a file could hold them.
pub fn checked_tier(id: TierId, points: impl Iterator<Item = (f64, f64)>) -> Result<Tier, Error> {
    let checked = |(time_s, value)| Ok((check_time(time_s)?, check_value(id, value)?));
    points.map(checked).collect::<Result<_, String>>().map_err(|cause| Error::at(id, cause))
}

/// Whether the tier is a level or a gain, in dB.
pub(super) fn is_level(tier: TierId) -> bool {
    use TierId::*;
    matches!(
        tier,
        VoicingAmplitude
            | AspirationAmplitude
            | BreathinessAmplitude
            | FricationAmplitude
            | FricationBypass
            | Gain
            | Formant(_, Aspect::Amplitude, _)
    )
}
