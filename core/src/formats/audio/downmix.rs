//! How much of each channel goes into the mono signal.

use super::packets::Packets;
use crate::formats::Error;

/// A channel with less than this share of the loudest one's energy is unused: −30 dB.
const UNUSED_ENERGY_SHARE: f64 = 1e-3;
/// A channel that correlates with the loudest one below this is wired the wrong way round.
const INVERTED_CORRELATION: f64 = -0.5;

pub(super) fn weights(mut packets: Packets) -> Result<Vec<f32>, Error> {
    let channels = packets.header.channels;
    if channels == 1 {
        return Ok(vec![1.0]);
    }
    // The lower triangle of the sums of products of two channels.
    let mut sums: Vec<Vec<f64>> = (1..=channels).map(|len| vec![0.0; len]).collect();
    while let Some(interleaved) = packets.next()? {
        for (a, row) in sums.iter_mut().enumerate() {
            for (b, sum) in row.iter_mut().enumerate() {
                let product = |frame: &[f32]| f64::from(frame[a]) * f64::from(frame[b]);
                *sum += interleaved.chunks_exact(channels).map(product).sum::<f64>();
            }
        }
    }
    let energy = |channel: usize| sums[channel][channel];
    // Of equally loud channels the first sets the polarity.
    let loudest = (0..channels).rev().max_by(|&a, &b| energy(a).total_cmp(&energy(b))).unwrap_or(0);
    let sign = |channel: usize| {
        let shared = sums[channel.max(loudest)][channel.min(loudest)];
        if energy(channel) < UNUSED_ENERGY_SHARE * energy(loudest) {
            0.0
        } else if shared < INVERTED_CORRELATION * (energy(channel) * energy(loudest)).sqrt() {
            -1.0
        } else {
            1.0f32
        }
    };
    let used: f32 = (0..channels).map(|channel| sign(channel).abs()).sum();
    Ok((0..channels).map(|channel| sign(channel) / used).collect())
}
