//! The higher formants of a live voice, as parts of a grid's cascade.
//!
//! Live, the tract is `C + T`: the cascade, and the higher formants beside it. A grid has no such
//! sum, but `C + T = N / D`, where `D` has the poles of both. So the grid gets the higher formants
//! in series, and an antiformant for each pair of roots of `N`. That keeps the magnitude.

use crate::analysis::roots;
use crate::grid::{Bank, Grid, Live, Tier, TierId};
use crate::params::{FormantParams, Param, Patch};
use crate::tiers::{FEED_PER_HZ, HIGHER_FORMANTS, HigherFormants, TierValues, higher_sign};

/// The degree of `N`: two for each oral formant and each other higher one, and one for the slope.
const DEGREE: usize = 2 * (8 + HIGHER_FORMANTS - 1) + 1;
/// The unit of frequency, which brings the roots near the unit circle.
const UNIT_HZ: f64 = 8000.0;
/// A real root that is wider than this changes nothing that is heard.
const WIDEST_HZ: f64 = 100_000.0;

/// Polynomials in `s = j·f / UNIT_HZ`, highest power first.
fn product(factors: impl Iterator<Item = [f64; 3]>) -> Vec<f64> {
    factors.fold(vec![1.0], |sum, factor| {
        let term =
            |power: usize, part: usize| Some(sum.get(power.checked_sub(part)?)? * factor[part]);
        (0..sum.len() + 2).map(|power| (0..3).filter_map(|part| term(power, part)).sum()).collect()
    })
}

fn denominator(frequency_hz: f32, bandwidth_hz: f32) -> [f64; 3] {
    let [frequency, bandwidth] = [frequency_hz, bandwidth_hz].map(|hz| f64::from(hz) / UNIT_HZ);
    [1.0, bandwidth, frequency * frequency + bandwidth * bandwidth / 4.0]
}

pub(super) fn add_higher_formants(grid: &mut Grid<Live>, patch: &Patch) {
    // In the grid the pairs filter the whole sum, so here they must not.
    let tiers = TierValues::of_patch(
        &patch.clone().with([(Param::NasalOn, 0.0), (Param::TrachealOn, 0.0)]),
    );
    let higher = HigherFormants::new(&tiers).of_voice(0, patch.air());
    if higher[0][2] <= 0.0 {
        return;
    }
    let oral = tiers.formants.iter().filter(|formant| formant.bank == Bank::Oral);
    let oral: Vec<_> =
        oral.map(|it| denominator(it.frequency_hz.get(0), it.bandwidth_hz.get(0))).collect();
    let poles =
        higher.map(|[frequency_hz, bandwidth_hz, _]| denominator(frequency_hz, bandwidth_hz));

    let mut numerator = [0.0; DEGREE + 1];
    let cascade_gain: f64 = oral.iter().map(|pole| pole[2]).product();
    for (sum, term) in numerator.iter_mut().rev().zip(product(poles.into_iter()).iter().rev()) {
        *sum += cascade_gain * term;
    }
    for (index, [frequency_hz, bandwidth_hz, gain]) in higher.into_iter().enumerate() {
        let peak = f64::from(gain * FEED_PER_HZ * frequency_hz * bandwidth_hz) / UNIT_HZ;
        let others = (0..HIGHER_FORMANTS).filter(|&other| other != index).map(|other| poles[other]);
        // One place short of the end, which multiplies it by `s`.
        for (sum, term) in numerator.iter_mut().zip(product(others.chain(oral.iter().copied()))) {
            *sum += higher_sign(index) * peak * term;
        }
    }

    let (mut zeros, mut shelves) = (Vec::new(), Vec::new());
    for root in roots::<DEGREE>(&numerator) {
        let [frequency_hz, bandwidth_hz] = [root.im, 2.0 * root.re.abs()].map(|it| it * UNIT_HZ);
        if frequency_hz > 0.5 {
            zeros.push([frequency_hz, bandwidth_hz]);
        } else if frequency_hz > -0.5 {
            // At 0 Hz a filter has a double root. Zeros and poles that take turns, evenly spaced in
            // octaves, rise half as fast as that, within 1 dB.
            let rungs = [1.0, 5.0, 25.0].map(|rung| rung * bandwidth_hz);
            for rung_hz in rungs.into_iter().filter(|&hz| hz < WIDEST_HZ) {
                zeros.push([0.0, 1.35 * rung_hz]);
                shelves.push([0.0, 3.0 * rung_hz]);
            }
        }
    }
    zeros.sort_by(|a, b| a[0].hypot(a[1] / 2.0).total_cmp(&b[0].hypot(b[1] / 2.0)));
    let poles =
        higher.map(|[frequency_hz, bandwidth_hz, _]| [frequency_hz, bandwidth_hz].map(f64::from));
    for (bank, shapes_hz) in
        [(Bank::Oral, &poles[..]), (Bank::Nasal, &shelves), (Bank::NasalAnti, &zeros)]
    {
        for (number, shape_hz) in (FormantParams::in_bank(bank).count() + 1..).zip(shapes_hz) {
            let ids = [TierId::frequency(bank, number), TierId::bandwidth(bank, number)];
            for (id, hz) in ids.into_iter().zip(shape_hz) {
                *grid.tier_mut(id) = Tier::from_iter([(grid.start_s, hz.round().max(1.0))]);
            }
        }
    }
}
