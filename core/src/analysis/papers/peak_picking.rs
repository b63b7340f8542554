//! Schafer and Rabiner's rules for which peaks of the smooth envelope are F1, F2 and F3.
//!
//! Frequencies here are those of the paper's 10 kHz rate, and levels are natural logarithms of
//! magnitude.

use std::ops::RangeInclusive;

use super::chirp::{self, Chirp};
use crate::analysis::frame::FORMANTS;
use crate::analysis::kernels::parabola_top;

pub(super) const PAPER_RATE_HZ: f32 = 10_000.0;
const F1_HZ: RangeInclusive<f32> = 200.0..=900.0;
const F2_HZ: RangeInclusive<f32> = 550.0..=2700.0;
const F3_HZ: RangeInclusive<f32> = 1100.0..=3100.0;
/// How far F1 may lie below the top of the low band: 8.7 dB.
const F1_DROP: f32 = 1.0;
/// How far F3 may lie below F2: 17.4 dB.
const F3_DROP: f32 = 2.0;
/// Where two formants are put when even the zoom shows one peak.
const MERGED_GAP_HZ: f32 = 200.0;
const ZOOM_WIDTH_HZ: f32 = 900.0;

#[derive(Clone, Copy)]
struct Peak {
    hz: f32,
    level: f32,
}

fn peaks(curve: &[f32], start_hz: f32, step_hz: f32) -> impl Iterator<Item = Peak> + Clone {
    curve.windows(3).enumerate().filter(|(_, p)| p[1] > p[0] && p[1] >= p[2]).map(
        move |(index, p)| {
            let offset = parabola_top(p[0], p[1], p[2]).0;
            Peak { hz: start_hz + (index as f32 + 1.0 + offset) * step_hz, level: p[1] }
        },
    )
}

fn highest(peaks: impl Iterator<Item = Peak>) -> Option<Peak> {
    peaks.max_by(|a, b| a.level.total_cmp(&b.level))
}

/// How far F2 may lie below F1. It has the shape that the paper describes: flat to 500 Hz, deepest
/// at 1,500 Hz, and rising as F2 nears F3.
fn f2_drop(hz: f32) -> f32 {
    let fall = ((hz - 500.0) / 1000.0).clamp(0.0, 1.0);
    let rise = ((hz - 1500.0) / 1200.0).clamp(0.0, 1.0);
    1.3 + 1.4 * fall - 1.8 * rise
}

/// The two highest peaks of the zoom around a peak that hides two formants, lower first.
fn split(chirp: &mut Chirp, cepstrum: &[f32], around_hz: f32, lowest_hz: f32) -> (f32, f32) {
    let start_hz = (around_hz - ZOOM_WIDTH_HZ / 2.0).max(0.0);
    let zoom = chirp.zoom(cepstrum, start_hz / PAPER_RATE_HZ);
    let found =
        peaks(&zoom, start_hz, chirp::STEP * PAPER_RATE_HZ).filter(|peak| peak.hz >= lowest_hz);
    let first_hz = highest(found.clone()).map_or(around_hz, |peak| peak.hz);
    let second = highest(found.filter(|peak| peak.hz != first_hz));
    let second_hz = second.map_or(first_hz + MERGED_GAP_HZ, |peak| peak.hz);
    (first_hz.min(second_hz), first_hz.max(second_hz))
}

/// The formants in an equalised envelope from 0 to 5 kHz, whose cepstrum is also given. The paper
/// stops at F3; the higher ones are the next peaks, where there are any.
pub(super) fn pick(
    chirp: &mut Chirp,
    envelope: &[f32],
    cepstrum: &[f32],
) -> [Option<f32>; FORMANTS] {
    let step_hz = PAPER_RATE_HZ / 2.0 / (envelope.len() - 1) as f32;
    let all = peaks(envelope, 0.0, step_hz);

    let low_band = &envelope[..=(F1_HZ.end() / step_hz) as usize];
    let f1_floor = low_band.iter().copied().fold(f32::MIN, f32::max) - F1_DROP;
    let in_f1_range = |peak: &Peak| F1_HZ.contains(&peak.hz);
    let mut f1 = highest(all.clone().filter(in_f1_range).filter(|peak| peak.level > f1_floor))
        .unwrap_or_else(|| {
            // F1 has merged with the peak of the source.
            let zoom = chirp.zoom(cepstrum, 0.0);
            let found = highest(peaks(&zoom, 0.0, chirp::STEP * PAPER_RATE_HZ).filter(in_f1_range));
            Peak { hz: found.map_or(*F1_HZ.start(), |peak| peak.hz), level: f1_floor }
        });

    // A peak taken for one formant may be the next one, so the search then reaches below it.
    let lowest_hz = if f1.hz > *F2_HZ.start() { *F1_HZ.start() } else { *F2_HZ.start() };
    let fits_f2 = |peak: &Peak| {
        (lowest_hz..=*F2_HZ.end()).contains(&peak.hz)
            && peak.hz != f1.hz
            && peak.level > f1.level - f2_drop(peak.hz)
    };
    let mut f2 = highest(all.clone().filter(fits_f2)).unwrap_or_else(|| {
        let (lower_hz, upper_hz) = split(chirp, cepstrum, f1.hz, *F1_HZ.start());
        f1.hz = lower_hz;
        Peak { hz: upper_hz, level: f32::MIN }
    });
    if f2.hz < f1.hz {
        std::mem::swap(&mut f1, &mut f2);
    }

    let lowest_hz = if f2.hz > *F3_HZ.start() { *F2_HZ.start() } else { *F3_HZ.start() };
    let fits_f3 = |peak: &Peak| {
        (lowest_hz.max(f1.hz + 1.0)..=*F3_HZ.end()).contains(&peak.hz)
            && peak.hz != f2.hz
            && peak.level > f2.level - F3_DROP
    };
    let (f2_hz, f3_hz) = match highest(all.clone().filter(fits_f3)) {
        Some(f3) => (f2.hz.min(f3.hz), f2.hz.max(f3.hz)),
        None => split(chirp, cepstrum, f2.hz, f1.hz + MERGED_GAP_HZ / 2.0),
    };
    let mut higher = all.map(|peak| peak.hz).filter(|&hz| hz > f3_hz + MERGED_GAP_HZ);
    [Some(f1.hz), Some(f2_hz), Some(f3_hz), higher.next(), higher.next()]
}
