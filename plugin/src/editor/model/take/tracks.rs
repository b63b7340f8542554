//! Tools for a drawn track, after Y. Laprie and A. Bonneau (2002), "A copy synthesis method to pilot
//! the Klatt synthesiser", section 3. Each changes a tier only within a span of time.

use std::ops::RangeInclusive;

use klattice_core::grid::Tier;

use crate::editor::model::spectrum::{Column, ROW_HZ, ROWS, Spectrogram, cell_db};

pub type Span = RangeInclusive<f64>;

/// The paper's distance between control points: the mean length of a vowel.
const KNOT_S: f64 = 0.08;
const STEP_S: f64 = 0.005;
/// Keeps a very long span from taking all memory.
const MAX_STEPS: usize = 400_000;
/// A peak this far below the sound's loudest is taken for silence.
const SNAP_RANGE_DB: f32 = 60.0;
/// How much stronger a peak at the edge of the reach must be to win over one on the track.
const DISTANCE_COST_DB: f32 = 12.0;
/// How much of the broad slope of a spectrum is taken out before its peaks are found.
const SLOPE_SHARE: f32 = 0.6;

/// `tier` with the points in `span` replaced by those of `new`.
pub fn spliced(tier: &Tier, span: &Span, new: &Tier) -> Tier {
    let kept = tier.points().iter().filter(|point| !span.contains(&point.time_s));
    new.points().iter().chain(kept).map(|point| (point.time_s, point.value)).collect()
}

/// The tier at even steps from one end of the span to the other.
fn sampled(tier: &Tier, span: &Span) -> Vec<(f64, f64)> {
    let length_s = span.end() - span.start();
    let steps = ((length_s / STEP_S).ceil() as usize).clamp(1, MAX_STEPS);
    let times_s = (0..=steps).map(|step| span.start() + length_s * step as f64 / steps as f64);
    times_s.filter_map(|time_s| Some((time_s, tier.value_at(time_s)?))).collect()
}

/// Moves a frequency track onto the spectral peaks near it. Where there is none, it stays.
/// `time_in_picture` gives the spectrogram's time for each of the tier's.
pub fn snapped(
    tier: &Tier,
    span: &Span,
    spectrogram: &Spectrogram,
    time_in_picture: impl Fn(f64) -> f64,
) -> Tier {
    let floor_db = spectrogram.peak_db - SNAP_RANGE_DB;
    let snap = |(time_s, drawn_hz): (f64, f64)| {
        let column = spectrogram.column_at(time_in_picture(time_s));
        let peak_hz = column.and_then(|column| peak_near(column, drawn_hz as f32, floor_db));
        (time_s, peak_hz.map_or(drawn_hz, f64::from))
    };
    let track: Tier = sampled(tier, span).into_iter().map(snap).collect();
    spliced(tier, span, &track.thinned(f64::from(ROW_HZ) / 4.0))
}

fn peak_near(column: &Column, drawn_hz: f32, floor_db: f32) -> Option<f32> {
    let reach_hz = (0.2 * drawn_hz).clamp(200.0, 500.0);
    let level_db = |row: usize| cell_db(column[row]);
    let mean_db = |row: usize, reach: usize| {
        let rows = row.saturating_sub(reach)..ROWS.min(row + reach + 1);
        rows.clone().map(level_db).sum::<f32>() / rows.len() as f32
    };
    // Like a band-pass lifter: it evens out ripple, and the slope that would pull a peak aside.
    let relief = |row: usize| mean_db(row, 2) - SLOPE_SHARE * mean_db(row, 10);
    let peaks = (2..ROWS - 1).filter_map(|row| {
        let centre_hz = (row as f32 + 0.5) * ROW_HZ;
        let distance = Some((centre_hz - drawn_hz).abs() / reach_hz).filter(|&far| far <= 1.0)?;
        let [below, top, above] = [row - 1, row, row + 1].map(relief);
        (top > below && top >= above && level_db(row) > floor_db).then(|| {
            let offset = 0.5 * (below - above) / (below - 2.0 * top + above);
            (centre_hz + offset * ROW_HZ, level_db(row) - DISTANCE_COST_DB * distance)
        })
    });
    peaks.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(frequency_hz, _)| frequency_hz)
}

/// The least-squares cubic B-spline through the track, kept within the values that it had.
pub fn smoothed(tier: &Tier, span: &Span) -> Tier {
    let samples = sampled(tier, span);
    if samples.len() < 4 {
        return tier.clone();
    }
    let length_s = span.end() - span.start();
    let pieces = ((length_s / KNOT_S).round() as usize).clamp(1, samples.len() / 4);
    let basis = |time_s: f64| {
        let place = (time_s - span.start()) / length_s * pieces as f64;
        let piece = (place as usize).min(pieces - 1);
        let (t, rest) = (place - piece as f64, 1.0 - place + piece as f64);
        let inner = |t: f64| 4.0 - 6.0 * t * t + 3.0 * t.powi(3);
        (piece, [rest.powi(3), inner(t), inner(rest), t.powi(3)].map(|weight| weight / 6.0))
    };
    let (mut bands, mut controls) = (vec![[0.0; 4]; pieces + 3], vec![0.0; pieces + 3]);
    for &(time_s, value) in &samples {
        let (piece, weights) = basis(time_s);
        for row in 0..4 {
            controls[piece + row] += weights[row] * value;
            (row..4).for_each(|at| bands[piece + row][at - row] += weights[row] * weights[at]);
        }
    }
    solve_banded(&mut bands, &mut controls);

    let values = samples.iter().map(|sample| sample.1);
    let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
    let fit = |&(time_s, _): &(f64, f64)| {
        let (piece, weights) = basis(time_s);
        let value: f64 = weights.iter().zip(&controls[piece..]).map(|(a, b)| a * b).sum();
        (time_s, value.clamp(low, high))
    };
    spliced(tier, span, &samples.iter().map(fit).collect::<Tier>().thinned((high - low) * 0.002))
}

/// Solves a symmetric, positive definite system in place. `bands[i][k]` is row `i`, column `i + k`.
fn solve_banded(bands: &mut [[f64; 4]], values: &mut [f64]) {
    let count = values.len();
    for row in 0..count {
        let pivot = bands[row];
        for below in 1..4.min(count - row) {
            let factor = pivot[below] / pivot[0];
            (below..4).for_each(|at| bands[row + below][at - below] -= factor * pivot[at]);
            values[row + below] -= factor * values[row];
        }
    }
    for row in (0..count).rev() {
        let known: f64 = bands[row][1..].iter().zip(&values[row + 1..]).map(|(a, b)| a * b).sum();
        values[row] = (values[row] - known) / bands[row][0];
    }
}

#[cfg(test)]
mod tests {
    use klattice_core::grid::{Bank, Grid, TierId};
    use klattice_core::player::{RenderOptions, render};

    use super::*;

    fn worst_error(tier: &Tier, span: Span, truth: impl Fn(f64) -> f64) -> f64 {
        let errors = sampled(tier, &span).into_iter().map(|(t, value)| (value - truth(t)).abs());
        errors.fold(0.0, f64::max)
    }

    #[test]
    fn smoothing_removes_a_tremor_and_keeps_the_movement() {
        let slow = |t: f64| 1500.0 + 400.0 * (8.0 * t).sin();
        let times_s = (0..=400).map(|n| f64::from(n) / 200.0);
        let shaky: Tier = times_s.map(|t| (t, slow(t) + 60.0 * (220.0 * t).sin())).collect();
        let smooth = smoothed(&shaky, &(0.0..=1.0));
        assert!(worst_error(&smooth, 0.05..=0.95, slow) < 10.0);
        assert_eq!(smooth.value_at(1.5), shaky.value_at(1.5));
    }

    #[test]
    fn snapping_finds_a_gliding_formant() {
        let f2 = Tier::from_iter([(0.0, 1200.0), (0.5, 2000.0)]);
        let mut grid = Grid::new(0.0, 0.5)
            .with(TierId::Pitch, Tier::constant(120.0))
            .with(TierId::VoicingAmplitude, Tier::constant(90.0));
        for (number, tier) in (1..).zip([Tier::constant(500.0), f2.clone(), Tier::constant(2900.0)])
        {
            *grid.tier_mut(TierId::frequency(Bank::Oral, number)) = tier;
            *grid.tier_mut(TierId::bandwidth(Bank::Oral, number)) = Tier::constant(80.0);
        }
        let pascals = render(&grid, &RenderOptions::default()).unwrap();
        let samples: Vec<f32> = pascals.iter().map(|&pa| pa as f32 / 10.0).collect();
        let drawn = Tier::from_iter([(0.0, 1400.0), (0.5, 1750.0)]);
        let track = snapped(&drawn, &(0.0..=0.5), &Spectrogram::of(&samples, 44_100.0, 0.0), |t| t);
        let error_hz = worst_error(&track, 0.03..=0.47, |t| f2.value_at(t).unwrap());
        assert!(error_hz < 50.0, "{error_hz}");
    }
}
