//! Finds the burst and the first glottal pulse of a stop that starts a sound.

use crate::analysis::{analyze, correlation};
use crate::decibels::db_of_power;

/// The vowel has begun once a voiced frame is this near to the loudest.
const VOWEL_DB: f32 = 10.0;
/// A burst is sought from this long before that.
const LONGEST_VOT_S: f64 = 0.22;
/// Its treble rises by this much over the closure's, and to within this of the strongest that follows.
const BURST_RISE_DB: f32 = 10.0;
const BURST_DEPTH_DB: f32 = 22.0;
/// An earlier period is voiced too if it correlates this well with the next, and has this part of the vowel's peak.
/// They are set to agree with Praat's pulses.
const LEAST_CORRELATION: f32 = 0.6;
const LEAST_PEAK: f32 = 0.04;
/// Prevoicing is this far over the quiet before it, and no further than this under the vowel.
const PREVOICING_DB: (f32, f32) = (8.0, 30.0);
/// It ends no sooner than this before the burst, and lasts at least that long.
const PREVOICING_S: (f64, f64) = (0.04, 0.012);

/// With a longer release than this, a sound in the closure is the last vowel dying away, or the room.
const ASPIRATED_S: f64 = 0.035;

/// The landmarks of a stop, in seconds from the start of its sound.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// When the closure is released.
    pub burst_s: f64,
    /// When the glottis first closes. In a prevoiced stop, that is before the burst.
    pub voicing_s: f64,
    /// When it first closes after the burst.
    pub vowel_s: f64,
}

/// Each sample is the mean of those within a time around it.
fn smoothed(samples: &[f32], length: usize) -> Vec<f32> {
    let sums = samples.iter().scan(0.0, |sum, &it| {
        *sum += f64::from(it);
        Some(*sum)
    });
    let sums = Vec::from_iter([0.0].into_iter().chain(sums));
    let mean = |at: usize| {
        let (from, to) = (at.saturating_sub(length / 2), (at + length / 2 + 1).min(samples.len()));
        ((sums[to] - sums[from]) / (to - from) as f64) as f32
    };
    (0..samples.len()).map(mean).collect()
}

fn without(samples: &[f32], part: &[f32]) -> Vec<f32> {
    samples.iter().zip(part).map(|(all, part)| all - part).collect()
}

fn levels_db(samples: &[f32], length: usize) -> Vec<f32> {
    let squares = Vec::from_iter(samples.iter().map(|it| it * it));
    smoothed(&squares, length).into_iter().map(|power| db_of_power(power.max(1e-13))).collect()
}

fn highest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN, f32::max)
}

/// Steps back from a pulse, a period at a time, for as long as the periods are alike.
fn first_pulse(
    sound: &[f32],
    (mut pulse, mut period): (usize, usize),
    earliest: usize,
    least_peak: f32,
) -> usize {
    let around = |at: usize, period: usize| sound.get(at.checked_sub(period / 2)?..at + period / 2);
    while let Some(own) = around(pulse, period) {
        let likeness =
            |lag: usize| Some((correlation(own, around(pulse.checked_sub(lag)?, period)?), lag));
        let best = (period * 4 / 5..period * 5 / 4)
            .filter_map(likeness)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let is_pulse = |&(likeness, lag): &(f32, usize)| {
            let peak = around(pulse - lag, period)
                .into_iter()
                .flatten()
                .fold(0.0, |peak, it| it.abs().max(peak));
            likeness >= LEAST_CORRELATION && peak >= least_peak && pulse - lag >= earliest
        };
        let Some((_, lag)) = best.filter(is_pulse) else { break };
        (pulse, period) = (pulse - lag, lag);
    }
    pulse
}

impl Stop {
    /// The voice onset time: negative if the stop is prevoiced.
    pub fn vot_s(&self) -> f64 {
        self.voicing_s - self.burst_s
    }

    /// `None` if nothing like a burst comes before the first vowel.
    pub fn of(samples: &[f32], rate_hz: u32) -> Option<Self> {
        let rate = f64::from(rate_hz);
        let count = |time_s: f64| (time_s * rate).round() as usize;
        let frames = analyze(samples, rate);
        let voiced = frames.iter().filter(|it| it.pitch_hz > 0.0);
        let loudest_db = voiced.clone().map(|it| it.level_db).fold(f32::MIN, f32::max);
        let vowel = voiced.into_iter().find(|it| it.level_db > loudest_db - VOWEL_DB)?;
        let (start, period) = (count(vowel.time_s), (rate / f64::from(vowel.pitch_hz)) as usize);
        let samples = &samples[..samples.len().min(start + 4 * period + count(0.03))];

        let centred = without(samples, &smoothed(samples, count(0.025)));
        let low = smoothed(&smoothed(&centred, count(0.0004)), count(0.0004));
        let treble = (0..2)
            .fold(centred.clone(), |it, _| without(&it, &smoothed(&it, count(0.0005).max(2))));
        let treble_db = levels_db(&treble, count(0.002));
        let at = |values: &[f32], from: usize, to: usize| {
            highest(&values[from.min(values.len())..to.min(values.len())])
        };

        let first = start.saturating_sub(count(LONGEST_VOT_S));
        let strongest_db = at(&treble_db, first, start + period);
        let is_burst = |&now: &usize| {
            let before_db =
                at(&treble_db, now.saturating_sub(count(0.02)), now.saturating_sub(count(0.002)));
            let before_db = before_db.max(strongest_db - 80.0);
            let own_db = at(&treble_db, now, now + count(0.002));
            // A click in the closure dies away again.
            let goes_on = (now..start)
                .step_by(count(0.005).max(1))
                .all(|it| at(&treble_db, it, it + count(0.015)) > before_db + 3.0);
            own_db > before_db + BURST_RISE_DB && own_db > strongest_db - BURST_DEPTH_DB && goes_on
        };
        let near = (first..start + period).step_by(count(0.0005).max(1)).find(is_burst)?;
        let edge = treble.get(near..(near + count(0.005)).min(treble.len()))?;
        let peak = edge.iter().fold(0.0, |peak, it| it.abs().max(peak));
        let burst = near + edge.iter().position(|it| it.abs() >= 0.25 * peak)?;

        let anchor = (start + period..(start + 2 * period).min(low.len()))
            .max_by(|&a, &b| low[a].abs().total_cmp(&low[b].abs()))?;
        let vowel = first_pulse(&centred, (anchor, period), burst, LEAST_PEAK * low[anchor].abs());
        let bass_db = levels_db(&smoothed(&low, count(0.001)), period);
        let prevoicing = || {
            let (from, to) =
                (burst.saturating_sub(count(PREVOICING_S.0)), burst.checked_sub(period / 2)?);
            let bar_db = at(&bass_db, from, to);
            let top = (from..to).rfind(|&it| bass_db[it] == bar_db)?;
            let begun = (0..top).rfind(|&it| bass_db[it] < bar_db - PREVOICING_DB.0)?;
            let closure = &low[begun..burst];
            let lags = period * 2 / 3..(period * 5 / 3).min(closure.len() * 2 / 3);
            let likeness = lags
                .map(|lag| correlation(&closure[lag..], &closure[..closure.len() - lag]))
                .fold(0.0, f32::max);
            let is_voice =
                bar_db > highest(&bass_db) - PREVOICING_DB.1 && likeness > LEAST_CORRELATION;
            (is_voice
                && burst - begun > count(PREVOICING_S.1)
                && vowel < burst + count(ASPIRATED_S))
            .then_some(begun + period / 2)
        };
        let [burst_s, voicing_s, vowel_s] =
            [burst, prevoicing().unwrap_or(vowel), vowel].map(|it| it as f64 / rate);
        Some(Self { burst_s, voicing_s, vowel_s })
    }
}
