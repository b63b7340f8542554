//! A tier's value between two others, on the scale on which its steps sound even.

use super::{Group, Shares};
use crate::copy::{Balance, ramp};
use crate::decibels::{db_of_power, power_of_db};
use crate::grid::{Aspect, Bank, TierId, Unit};

/// Loudness is taken to grow as this power of pressure, the usual one of the sone scale.
const LOUDNESS_EXPONENT: f64 = 0.6;
/// A level or a gain that one end lacks is this quiet there, in dB.
const OFF_DB: f64 = -100.0;
/// A formant that one end lacks is this wide there, which in cascade is no filter at all.
const ABSENT_BANDWIDTH_HZ: f64 = 100_000.0;

/// Traunmüller's (1990) Bark scale, less its constant.
fn bark(frequency_hz: f64) -> f64 {
    26.81 * frequency_hz / (1960.0 + frequency_hz)
}

fn hertz(bark: f64) -> f64 {
    1960.0 * bark / (26.81 - bark)
}

/// What stands in for a tier that one end lacks. `None` takes the other end's value.
fn absent_value(id: TierId) -> Option<f64> {
    let properties = id.properties();
    let is_bandwidth = matches!(id, TierId::Formant(_, Aspect::Bandwidth, _));
    match properties.unit {
        Unit::Level | Unit::Gain => Some(OFF_DB),
        Unit::Plain => properties.neutral.or(is_bandwidth.then_some(ABSENT_BANDWIDTH_HZ)),
    }
}

/// The value `share` of the way from the first to the second. `None` is a tier that an end lacks.
pub(super) fn between(id: TierId, values: [Option<f64>; 2], share: f64) -> Option<f64> {
    use TierId::*;
    let either = values[0].or(values[1])?;
    let [from, to] = values.map(|value| value.or(absent_value(id)).unwrap_or(either));
    let on_scale = |onto: fn(f64) -> f64, back: fn(f64) -> f64| {
        back(onto(from) + share * (onto(to) - onto(from)))
    };
    let are_positive = from > 0.0 && to > 0.0;
    Some(match id {
        _ if share == 0.0 || from == to => from,
        _ if share == 1.0 => to,
        // In decibels, a sound that only one end has would be missing from most steps.
        _ if id.properties().unit == Unit::Level => on_scale(
            |db| 10f64.powf(LOUDNESS_EXPONENT * db / 20.0),
            |sones| 20.0 * sones.log10() / LOUDNESS_EXPONENT,
        ),
        Formant(Bank::Delta, ..) => from + share * (to - from),
        Formant(_, Aspect::Frequency, _) if are_positive => on_scale(bark, hertz),
        Pitch | Formant(_, Aspect::Bandwidth, _) if are_positive => on_scale(f64::ln, f64::exp),
        _ => from + share * (to - from),
    })
}

/// What a step of two copies is to make. Formants whose amplitudes are blended one by one would
/// make a softer sound, with a hiss that leaps between the ends': `blended` is what they do make.
pub(super) fn balance([from, to]: [Balance; 2], blended: &Balance, shares: &Shares) -> Balance {
    /// Where one end's hiss is this much weaker than the other's, its centre means little, or nothing.
    const UNEQUAL_DB: (f32, f32) = (15.0, 30.0);
    /// Aspiration whose centre rises between these becomes a sibilant.
    const SIBILANT_HZ: (f32, f32) = (2000.0, 2800.0);
    let mix = |id, from: f32, to: f32| {
        between(id, [from, to].map(|value| Some(value.into())), shares.of(Group::of(id)))
            .map_or(from, |value| value as f32)
    };
    let sources =
        [TierId::VoicingAmplitude, TierId::AspirationAmplitude, TierId::FricationAmplitude];
    let gap_db = (from.levels_db[2] - to.levels_db[2]).abs();
    let doubt = ramp(gap_db, UNEQUAL_DB.0, UNEQUAL_DB.1);
    let [frication_hz, noise_hz] =
        [[from.frication_hz, to.frication_hz], [from.noise_hz(), to.noise_hz()]]
            .map(|[from, to]| mix(TierId::frequency(Bank::Frication, 2), from, to));
    let levels_db = std::array::from_fn(|index| {
        mix(sources[index], from.levels_db[index], to.levels_db[index])
    });
    // Part of a sibilant is aspiration, whose formants cannot glide as the frication's do. So
    // between two sibilants, frication takes that part over.
    let lowest_hz = from.aspiration_hz.min(to.aspiration_hz);
    let sibilance = ramp(lowest_hz, SIBILANT_HZ.0, SIBILANT_HZ.1);
    let share = shares.of(Group::of(TierId::FricationAmplitude)) as f32;
    let inside = 2.0 * (share * (1.0 - share)).max(0.0).sqrt();
    let taken = 0.99 * sibilance * inside * (1.0 - doubt);
    Balance {
        levels_db: fricated(levels_db, taken),
        frication_hz: frication_hz
            + taken * (noise_hz - frication_hz)
            + doubt * (blended.frication_hz - frication_hz),
        ..*blended
    }
}

/// The levels of the sources, with this part of the aspiration's power given to frication.
fn fricated([voicing_db, aspiration_db, frication_db]: [f32; 3], part: f32) -> [f32; 3] {
    let ratio = power_of_db((aspiration_db - frication_db).min(30.0));
    [
        voicing_db,
        aspiration_db + db_of_power(1.0 - part),
        frication_db + db_of_power(1.0 + part * ratio),
    ]
}
