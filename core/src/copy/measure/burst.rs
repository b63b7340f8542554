//! Finds stop bursts, and shapes the noise around them a millisecond at a time.

use super::history::Excerpt;

/// How many pieces a hop with a burst is cut into.
pub(crate) const PIECES: usize = 4;
/// How many pieces to each side of the instant are looked at.
const REACH: usize = 9;
/// A burst is two pieces with this many times the mean power of five before them.
const RISE: f32 = 15.0;
const MAX_GAIN: f32 = 6.0;

/// Near a burst, the factors on the power of the noise at the ends of the pieces of the hop that
/// ends at the excerpt's instant. They undo the blur of a window that reaches `reach_s`.
pub(crate) fn shape(excerpt: Excerpt, hop_s: f32, reach_s: f32) -> Option<[f32; PIECES]> {
    let piece_s = hop_s / PIECES as f32;
    // The power of the signal's slope, which a voice bar or a rumble hardly has.
    let powers: [f32; 2 * REACH + PIECES] = std::array::from_fn(|index| {
        let time_s = (index as f32 - (REACH + PIECES - 1) as f32) * piece_s;
        let samples = excerpt.between(time_s - piece_s / 2.0, time_s + piece_s / 2.0);
        let energy: f32 = samples.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
        energy / samples.len().max(1) as f32 + 1e-20
    });
    let rises = |run: &[f32]| run[6] + run[7] > RISE * run[..5].iter().sum::<f32>() * 2.0 / 5.0;
    if !powers.windows(8).any(rises) {
        return None;
    }
    Some(std::array::from_fn(|piece| {
        let (mut blurred, mut total) = (0.0, 0.0);
        for (index, power) in powers[piece..=piece + 2 * REACH].iter().enumerate() {
            let distance = (index as f32 - REACH as f32) * piece_s / reach_s;
            // Close to the square of the Hann window.
            let weight = (1.0 - distance * distance).max(0.0).powi(5);
            blurred += weight * power;
            total += weight;
        }
        (powers[piece + REACH] * total / blurred).min(MAX_GAIN)
    }))
}
