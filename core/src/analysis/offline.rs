//! Analysis of a whole signal: the live stream, then passes that look both ways.

use super::RATE_HZ;
use super::formants::{self, Estimate, continuity};
use super::frame::{FORMANTS, Frame};
use super::network::Models;
use super::options::{Method, Options, OptionsError};
use super::papers::{cepstrum, curves};
use super::pitch::low::add_low_pitches;
use super::pitch::path::{Costs, Path};
use super::stream::Evidence;
use super::tracker::{Tracker, usable_rate_hz};

const COSTS: Costs = Costs { start: 1.0, stop: 1.0, jump: 6.0, held_jump: 15.0 };

/// The frames of a whole signal, at the live tracker's instants from 0 to the signal's end.
pub fn analyze(samples: &[f32], sample_rate_hz: f64) -> Vec<Frame> {
    run(samples, sample_rate_hz, &Options::default())
}

/// [`analyze`] with a choice of method.
pub fn analyze_with(
    samples: &[f32],
    sample_rate_hz: f64,
    options: &Options,
) -> Result<Vec<Frame>, OptionsError> {
    options.check(false).map(|()| run(samples, sample_rate_hz, options))
}

fn run(samples: &[f32], sample_rate_hz: f64, options: &Options) -> Vec<Frame> {
    let mut tracker = Tracker::unchecked(sample_rate_hz, options, Models::built_in());
    let (mut frames, mut evidence, mut spectrogram) = (Vec::new(), Vec::new(), Vec::new());
    let padding = vec![0.0; tracker.look_ahead_samples()];
    let (hops, rest) = samples.split_at(samples.len() - samples.len() % tracker.hop_samples());
    let tail = [rest, &padding].concat();
    for hop in hops.chunks(tracker.hop_samples()).chain(tail.chunks(tracker.hop_samples())) {
        let Some(frame) = tracker.push(hop) else { break };
        if frame.time_s >= 0.0 {
            frames.push(frame);
        }
        if tracker.stream.is_past_start() {
            evidence.push(tracker.stream.evidence());
            if options.method == Method::Curves {
                spectrogram
                    .push(curves::Column::new(&tracker.stream.spectrum, frame.bridged_pitch_hz));
            }
        }
    }
    evidence.truncate(frames.len());
    spectrogram.truncate(frames.len());

    let scale = tracker.stream.frequency_scale;
    match options.method {
        Method::Auto => smooth_formants(&mut frames, &evidence, scale),
        _ => bridge_formants(&mut frames),
    }
    if options.method == Method::Curves {
        curves::deform(&mut frames, &spectrogram, scale);
    }
    match options.method {
        Method::Cepstrum => cepstrum::smooth(&mut frames),
        _ => {
            trace_pitch(&mut frames, &evidence, scale);
            add_low_pitches(&mut frames, samples, usable_rate_hz(sample_rate_hz));
        }
    }
    for frame in frames.iter_mut().filter(|frame| frame.pitch_hz > 0.0) {
        frame.bridged_pitch_hz = frame.pitch_hz;
    }
    bridge(&mut frames, |frame| frame.pitch_hz > 0.0, |frame| &mut frame.bridged_pitch_hz);
    frames.iter_mut().for_each(|frame| formants::keep_in_order(&mut frame.formants));
    frames
}

/// Replaces the live choices of pitch with the best path through the whole signal.
fn trace_pitch(frames: &mut [Frame], evidence: &[Evidence], frequency_scale: f32) {
    let mut path = Path::new(COSTS);
    let origins: Vec<_> = evidence.iter().map(|evidence| path.step(&evidence.choices)).collect();
    let mut state = path.best();
    for ((frame, evidence), origins) in frames.iter_mut().zip(evidence).zip(origins).rev() {
        frame.voicing = evidence.choices.voicing(state);
        frame.pitch_hz = match state {
            0 => 0.0,
            _ => frequency_scale * RATE_HZ / evidence.choices.periods[state],
        };
        state = usize::from(origins[state]);
    }
}

fn smooth_formants(frames: &mut [Frame], evidence: &[Evidence], frequency_scale: f32) {
    for index in 0..FORMANTS {
        let estimates: Vec<Estimate> = evidence.iter().map(|each| each.estimates[index]).collect();
        for (frame, formant) in frames.iter_mut().zip(continuity::smooth(index, &estimates)) {
            frame.formants[index] = formant;
            frame.formants[index].frequency_hz *= frequency_scale;
        }
    }
}

fn bridge_formants(frames: &mut [Frame]) {
    for index in 0..FORMANTS {
        let is_found = |frame: &Frame| frame.formants[index].confidence > 0.0;
        bridge(frames, is_found, |frame| &mut frame.formants[index].frequency_hz);
    }
}

/// Draws straight lines between the known values, and level ones beyond the first and the last.
fn bridge(
    frames: &mut [Frame],
    is_known: impl Fn(&Frame) -> bool,
    value: impl Fn(&mut Frame) -> &mut f32,
) {
    let known: Vec<usize> = (0..frames.len()).filter(|&index| is_known(&frames[index])).collect();
    let (Some(&first), Some(&last)) = (known.first(), known.last()) else { return };
    for (end, beyond) in [(first, 0..first), (last, last + 1..frames.len())] {
        let level = *value(&mut frames[end]);
        frames[beyond].iter_mut().for_each(|frame| *value(frame) = level);
    }
    for pair in known.windows(2) {
        let (from, to) = (*value(&mut frames[pair[0]]), *value(&mut frames[pair[1]]));
        let slope = (to - from) / (pair[1] - pair[0]) as f32;
        for (step, frame) in frames[pair[0]..pair[1]].iter_mut().enumerate() {
            *value(frame) = from + slope * step as f32;
        }
    }
}
