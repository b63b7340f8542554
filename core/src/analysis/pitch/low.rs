//! Pitches under the live tracker's range, as in creak and the lowest basses. They need a longer
//! window than the live latency allows, so only a whole signal gets them.

use crate::analysis::frame::Frame;
use crate::analysis::kernels::{correlation, parabola_top};
use crate::decibels::{db_of_power, power_of_db};

const PITCHES_HZ: (f64, f64) = (42.0, 68.0);
const RATE_HZ: f64 = 4000.0;
const WINDOW_S: f64 = 0.04;
const LEAST_CORRELATION: f32 = 0.6;
/// Mains hum has such a pitch too. But it is far fainter than the voice, and has next to nothing above its
/// first harmonics, which lie in the lowest bands.
const DEPTH_DB: f32 = 20.0;
const LOWEST_BANDS: usize = 3;
const LEAST_ABOVE: f32 = 0.1;
const FEWEST_FRAMES: usize = 12;

fn may_be_voice(frame: &Frame, loudest_db: f32) -> bool {
    let power = |bands: &[f32]| bands.iter().map(|&db| power_of_db(db)).sum::<f32>();
    let (lowest, above) = frame.mel_db.split_at(LOWEST_BANDS);
    let (middle, treble) = above.split_at(above.len() / 2);
    frame.level_db > loudest_db - DEPTH_DB
        && power(middle) > (LEAST_ABOVE * power(lowest)).max(power(treble))
}

/// The period in samples around a place, and how well it repeats.
fn period(low: &[f32], middle: usize, rate_hz: f64) -> Option<(f32, f32)> {
    let [window, shortest, longest] =
        [WINDOW_S, 1.0 / PITCHES_HZ.1, 1.0 / PITCHES_HZ.0].map(|it| (it * rate_hz) as usize);
    let likeness = |lag: usize| {
        let start = middle.checked_sub((window + lag) / 2)?;
        let (a, b) = (low.get(start..start + window)?, low.get(start + lag..start + lag + window)?);
        Some(correlation(a, b))
    };
    let curve = Vec::from_iter((0..=longest + 1).map(|lag| likeness(lag).unwrap_or(0.0)));
    let best =
        |lags: std::ops::RangeInclusive<usize>| lags.max_by(|&a, &b| curve[a].total_cmp(&curve[b]));
    let lag = best(shortest..=longest).filter(|&it| it > shortest && it < longest)?;
    // A higher voice repeats sooner too.
    let sooner = curve[best(lag / 5..=lag * 3 / 4)?];
    let (offset, strength) = parabola_top(curve[lag - 1], curve[lag], curve[lag + 1]);
    (strength > LEAST_CORRELATION && sooner < 0.75 * strength)
        .then_some((lag as f32 + offset, strength))
}

/// Gives their pitch to the unvoiced frames that have such a low one.
pub(in crate::analysis) fn add_low_pitches(frames: &mut [Frame], samples: &[f32], rate_hz: f64) {
    let step = ((rate_hz / RATE_HZ) as usize).max(1);
    let (rate_hz, usable) =
        (rate_hz / step as f64, |it: &f32| if it.abs() < 1e6 { *it } else { 0.0 });
    let low = Vec::from_iter(
        samples.windows(2 * step).step_by(step).map(|it| it.iter().map(usable).sum::<f32>()),
    );
    let low = Vec::from_iter(low.iter().scan(0.0, |mean, it| {
        *mean += 0.05 * (it - *mean);
        Some(it - *mean)
    }));
    let loudest_db = frames.iter().map(|it| it.level_db).fold(f32::MIN, f32::max);
    // Between two slow pulses a frame hears little, so its neighbours count too.
    let is_near_voice = |at: usize| {
        frames[at.saturating_sub(3)..frames.len().min(at + 4)]
            .iter()
            .any(|it| may_be_voice(it, loudest_db))
    };
    let found = Vec::from_iter(frames.iter().enumerate().map(|(at, frame)| {
        let is_open = frame.pitch_hz < PITCHES_HZ.1 as f32 && is_near_voice(at);
        is_open.then(|| period(&low, (frame.time_s * rate_hz) as usize, rate_hz)).flatten()
    }));
    let mut rest = frames;
    for run in found.chunk_by(|a, b| a.zip(*b).is_some_and(|(a, b)| (a.0 / b.0 - 1.0).abs() < 0.1))
    {
        let own = rest.split_off_mut(..run.len()).unwrap_or_default();
        for (frame, &(period, strength)) in own.iter_mut().zip(run.iter().flatten()) {
            if run.len() >= FEWEST_FRAMES && frame.pitch_hz == 0.0 {
                let strength = strength.min(0.999);
                (frame.pitch_hz, frame.voicing) = (rate_hz as f32 / period, strength);
                frame.frication_ratio_db = db_of_power((1.0 - strength) / strength);
            }
        }
    }
}
