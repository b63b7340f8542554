//! What the networks see, for training them. This is not a stable interface.

use super::network::Models;
use super::pitch::candidates::{CANDIDATES, FEATURES};
use super::{Options, Tracker};

/// A row for each frame from time 0, with these pitch, coarse and fine networks in use:
/// the candidates' periods and features, the coarse features, the rough formants, and the fine
/// features. `eval/train/server.py` reads this layout.
pub fn network_inputs(networks: [&[u8]; 3], samples: &[f32], sample_rate_hz: f64) -> Vec<f32> {
    let mut tracker =
        Tracker::unchecked(sample_rate_hz, &Options::default(), Models::new(networks));
    let mut rows = Vec::new();
    for hop in samples.chunks_exact(tracker.hop_samples()) {
        tracker.push(hop);
        let stream = &tracker.stream;
        if stream.is_past_start() {
            let peaks = &stream.pitch.candidates.peaks;
            rows.extend(
                (0..CANDIDATES).map(|index| peaks.get(index).map_or(0.0, |peak| peak.period)),
            );
            let candidates: &[[f32; FEATURES]; CANDIDATES] = &stream.pitch.candidates.features;
            rows.extend(candidates.as_flattened());
            rows.extend(&stream.formants.coarse.features);
            rows.extend(stream.formants.rough.map(|estimate| estimate.frequency_hz));
            rows.extend(stream.formants.fine.features.as_flattened());
        }
    }
    rows
}
