//! Finds which instants of two sounds belong together, by dynamic time warping.
//!
//! The two are meant to differ in a vowel or a consonant, so they are compared mostly by what such a
//! pair shares: how the level, the voicing and the balance of high and low sound run.

use crate::analysis::{Frame, MEL_BANDS, analyze};

/// The rate of the sounds.
pub(super) const RATE_HZ: u32 = 16_000;
/// Every this many frames of the analysis are compared, which are 4 ms apart.
const STRIDE: usize = 2;
/// Levels further than this below a sound's loudest are all silence.
const DEPTH_DB: f32 = 45.0;
/// The mel bands are summed in threes.
const BANDS: usize = MEL_BANDS / 3;
/// Against the level in dB: the weights of voicing, from 0 to 1, and of each band's level in dB.
const VOICING_WEIGHT: f32 = 10.0;
const BAND_WEIGHT: f32 = 0.15;
/// The cost of a step in which one sound stands still, in the same units.
const STRETCH_COST: f32 = 2.0;
/// Two vowels differ by this much in any feature, so following a smaller gap would only bend time.
const SLACK: f32 = 2.5;
/// The path is averaged over this many steps to each side, so that it stretches and does not stutter.
const SMOOTHING_STEPS: usize = 4;
/// The part of an even stretch that is mixed in, so that no time stands quite still.
const EVEN_SHARE: f64 = 0.002;

type Features = [f32; BANDS + 2];

fn features(frames: &[Frame]) -> Vec<Features> {
    let loudest_db = frames.iter().map(|frame| frame.level_db).fold(f32::MIN, f32::max);
    let depth = |level_db: f32| (level_db - loudest_db).max(-DEPTH_DB);
    let of_frame = |frame: &Frame| {
        let mut features = [depth(frame.level_db); _];
        // The tracker finds a pitch in the faintest hum.
        features[1] = VOICING_WEIGHT * frame.voicing * f32::from(features[0] > -DEPTH_DB);
        for (feature, bands) in features[2..].iter_mut().zip(frame.mel_db.chunks(3)) {
            let power: f32 = bands.iter().map(|db| 10f32.powf(db / 10.0)).sum();
            *feature = BAND_WEIGHT * depth(10.0 * power.log10());
        }
        features
    };
    frames.iter().step_by(STRIDE).map(of_frame).collect()
}

/// How far a step of the path moves in each sound.
const MOVES: [[usize; 2]; 3] = [[1, 1], [1, 0], [0, 1]];

/// The cheapest path of index pairs from the first frames to the last.
fn warp([from, to]: &[Vec<Features>; 2]) -> Vec<[usize; 2]> {
    let mut choices = Vec::with_capacity(from.len() * to.len());
    // Each row has an extra cell before the first frame.
    let mut above = vec![f32::INFINITY; to.len() + 1];
    above[0] = 0.0;
    for own in from {
        let mut row = vec![f32::INFINITY; to.len() + 1];
        for (column, other) in to.iter().enumerate() {
            let distance: f32 = own.iter().zip(other).map(|(a, b)| (a - b).hypot(SLACK)).sum();
            // A diagonal step counts twice, or the path would cut corners.
            let costs = [
                above[column] + 2.0 * distance,
                above[column + 1] + distance + STRETCH_COST,
                row[column] + distance + STRETCH_COST,
            ];
            let best = (0..MOVES.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
            row[column + 1] = costs[best];
            choices.push(best as u8);
        }
        above = row;
    }
    let mut path = Vec::new();
    let mut left = [from.len(), to.len()];
    while !left.contains(&0) {
        let pair = left.map(|count| count - 1);
        let step = MOVES[usize::from(choices[pair[0] * to.len() + pair[1]])];
        path.push(pair);
        left = [left[0] - step[0], left[1] - step[1]];
    }
    path.reverse();
    path
}

/// Pairs of times in seconds, from 0 to the two durations. Both rise.
pub(super) fn path(sounds: &[Vec<f32>; 2], durations_s: [f64; 2]) -> Vec<[f64; 2]> {
    let frames = sounds.each_ref().map(|sound| analyze(sound, RATE_HZ.into()));
    let steps = warp(&frames.each_ref().map(|frames| features(frames)));
    let last = steps.len().saturating_sub(1);
    let smoothed = |index: usize| {
        let reach = SMOOTHING_STEPS.min(index).min(last - index);
        let near = &steps[index - reach..=index + reach];
        [0, 1].map(|end| {
            let sum_s: f64 = near.iter().map(|pair| frames[end][STRIDE * pair[end]].time_s).sum();
            let even_s = durations_s[end] * index as f64 / steps.len() as f64;
            (1.0 - EVEN_SHARE) * (sum_s / near.len() as f64).min(durations_s[end])
                + EVEN_SHARE * even_s
        })
    };
    [[0.0; 2]].into_iter().chain((1..steps.len()).map(smoothed)).chain([durations_s]).collect()
}
