//! What edits of a vowel sound like with given trends, for learning them. This is not a stable interface.

use super::lanes::small;
use crate::copy::measure::envelope::POINTS;
use crate::copy::modify::vowel_edits::follow_with;
use crate::copy::plain_voice::Trends;
use crate::copy::{EDITED, LiveCopy, Sound};
use crate::params::{Param, Patch};

/// The tiers of the live copy at the end of `samples`, less its latency.
pub fn last_tiers(mut samples: &[f32], sample_rate_hz: f64) -> Vec<f32> {
    let (mut copy, knobs) = (LiveCopy::new(sample_rate_hz), Patch::default());
    while !samples.is_empty() {
        let (now, later) = samples.split_at(samples.len().min(copy.samples_until_update()));
        copy.push(now, &knobs);
        samples = later;
    }
    Param::all().map(|param| copy.latest().tiers[param]).collect()
}

/// Each edit is a row from [`last_tiers`] and then three factors on F1 to F3. For each, this gives
/// the pitch, and the powers of the first 80 harmonics through the Small set and through the Full set.
pub fn edited_harmonics(trends: &[f32], edits: &[f32]) -> Vec<f32> {
    let trends =
        Trends(std::array::from_fn(|row| std::array::from_fn(|term| trends[7 * row + term])));
    let mut rows = Vec::new();
    for edit in edits.chunks_exact(Param::COUNT + 3) {
        let mut full = Patch::default().with(Param::all().zip(edit.iter().copied()));
        let mut lanes = small::settle(&trends, &full);
        let anchors_hz = EDITED.map(|formant| full[formant]);
        for (index, ratio) in edit[Param::COUNT..].iter().enumerate() {
            lanes.formants_hz[index] *= ratio;
            full.set(EDITED[index], anchors_hz[index] * ratio);
        }
        follow_with(&trends, &mut full, anchors_hz);
        rows.push(full[Param::Pitch]);
        for tiers in [small::tiers_of(&trends, &lanes), full] {
            let sound = Sound::read(&tiers);
            let mut harmonics = sound.points();
            harmonics.count = POINTS;
            harmonics.frequency_hz =
                std::array::from_fn(|index| (index + 1) as f32 * sound.pitch_hz);
            harmonics.width_hz = [sound.pitch_hz; POINTS];
            rows.extend(sound.glottal_powers(&harmonics)[0]);
        }
    }
    rows
}
