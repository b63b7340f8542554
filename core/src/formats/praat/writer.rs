//! Tracks as Praat's short text files, which it opens over their sound.

use std::fmt::Write;

use crate::analysis::{FORMANTS, Frame};
use crate::formats::praat_syntax::TEXT_MARK;

/// Praat refuses an object with no span, and a Formant with no frames.
const LEAST_DURATION_S: f64 = 0.001;

fn header(class: &str, duration_s: f64) -> String {
    let end_s = duration_s.max(LEAST_DURATION_S);
    format!("File type = \"{TEXT_MARK}\"\nObject class = \"{class}\"\n\n0\n{end_s}\n")
}

/// A Formant, from the evenly spaced frames of a recording of this length.
pub fn write_formant(frames: &[Frame], duration_s: f64) -> String {
    let first_s = frames.first().map_or(0.0, |frame| frame.time_s);
    let step_s = match frames {
        [_, .., last] => (last.time_s - first_s) / (frames.len() - 1) as f64,
        _ => LEAST_DURATION_S,
    };
    let mut text = header("Formant 2", duration_s);
    // Writing to a `String` cannot fail.
    let _ = writeln!(text, "{}\n{step_s}\n{first_s}\n{FORMANTS}", frames.len().max(1));
    for frame in frames {
        // Praat leaves weak frames out of a drawing by this power.
        let _ = writeln!(text, "{:e}\n{FORMANTS}", 10f32.powf(frame.level_db / 10.0));
        for formant in &frame.formants {
            let _ = writeln!(text, "{:.1}\n{:.1}", formant.frequency_hz, formant.bandwidth_hz);
        }
    }
    text + if frames.is_empty() { "0\n0\n" } else { "" }
}

/// A PitchTier, with a point for each voiced frame of a recording of this length.
pub fn write_pitch_tier(frames: &[Frame], duration_s: f64) -> String {
    let voiced = frames.iter().filter(|frame| frame.pitch_hz > 0.0);
    let mut text = format!("{}{}\n", header("PitchTier", duration_s), voiced.clone().count());
    for frame in voiced {
        let _ = writeln!(text, "{:.6}\n{:.2}", frame.time_s, frame.pitch_hz);
    }
    text
}
