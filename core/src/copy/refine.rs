//! Analysis by synthesis: copies a recording, listens to the copy, and aims off by its errors.

use super::collector::Collector;
use super::copier::Copier;
use super::fit::fitter::Memory;
use super::measure::background;
use super::measure::envelope::{POINTS, Row};
use super::measure::history::Whole;
use super::measure::meter::{Measurement, Meter};
use super::render;
use super::tiers::RINGING_S;
use crate::analysis::{Frame, analyze};
use crate::grid::Grid;
use crate::melody::Tuning;
use crate::params::{Param, Patch};
use crate::player::RenderError;
use crate::voices::REFERENCE_RATE_HZ;

const PASSES: usize = 4;
/// The most steps of each fit.
const STEPS: usize = 4;
/// The tiers are smoothed from both sides and so do not lag, which lets the priors weigh more.
const EVIDENCE_WEIGHT: f32 = 0.4;
/// The part of each correction that a voiced spectrum takes. More makes a held note flicker.
const VOICED_STEP_SIZE: f32 = 0.7;
/// The largest ratio of powers that one pass acts on.
const MAX_ERROR: f32 = 3.0;
/// Points under this density, in a sound of power 1, are left alone. Their errors are the chance of
/// a faint noise, and chasing that would fill the tiers of a steady vowel with points.
const LEAST_DENSITY: f32 = 1e-9;

/// What one frame carries from pass to pass.
#[derive(Clone)]
struct Correction {
    /// The factors on the measured envelope.
    envelope_gains: Row,
    /// The factor on its power.
    gain: f32,
    fitted: Memory,
}

pub(super) fn copy(
    samples: &[f32],
    rate_hz: f64,
    (controls, tuning): (&Patch, &Tuning),
    progress: &dyn Fn(f64),
) -> Result<Grid, RenderError> {
    let duration_s = samples.len() as f64 / rate_hz;
    let frames = analyze(samples, rate_hz);
    let original = Whole::new(samples, rate_hz);
    let mut corrections =
        vec![
            Correction { envelope_gains: [1.0; POINTS], gain: 1.0, fitted: Memory::default() };
            frames.len()
        ];
    // The copy is compared with the original as it is, and is played with only in the last pass.
    let plain = Patch::default().with([(Param::InputGate, controls[Param::InputGate])]);
    let openings = match controls.is_on(Param::BackgroundGate) {
        true => background::openings(&frames),
        false => vec![1.0; frames.len()],
    };
    let mut heard = None;

    for done in 1..PASSES {
        let recording =
            pass(&original, heard.as_ref(), &frames, &openings, &mut corrections, (&plain, tuning));
        let rate_hz = rate_hz.round();
        heard = Some(Whole::new(
            &render(&recording.into_grid(0.0..duration_s)?, rate_hz as u32)?,
            rate_hz,
        ));
        progress(done as f64 / PASSES as f64);
    }
    pass(&original, heard.as_ref(), &frames, &openings, &mut corrections, (controls, tuning))
        .into_grid(0.0..duration_s)
}

fn pass(
    original: &Whole,
    heard: Option<&Whole>,
    frames: &[Frame],
    openings: &[f32],
    corrections: &mut [Correction],
    (controls, tuning): (&Patch, &Tuning),
) -> Collector {
    let hop_s = frames.get(1).map_or(0.004, |second| second.time_s - frames[0].time_s);
    let mut copier = Box::new(Copier::new(original.rate_hz(), REFERENCE_RATE_HZ, hop_s as f32));
    copier.fitter.trust = EVIDENCE_WEIGHT;
    copier.targets.tuning = *tuning;
    let mut meter = Meter::new(original.rate_hz());
    let mut collector = Collector::of_copy(controls).fine();
    let lead_s = f64::from(RINGING_S);
    for (index, frame) in frames.iter().enumerate() {
        if let Some(next) = corrections.get(index + 1) {
            copier.fitter.meet(&next.fitted);
        }
        let (correction, excerpt) = (&mut corrections[index], original.around(frame.time_s));
        let mut voice = copier.measure((excerpt, frame), openings[index], controls);
        if let (Some(voice), Some(heard)) = (&mut voice, heard) {
            let [wanted, got] = [excerpt, heard.around(frame.time_s)]
                .map(|excerpt| meter.envelope(excerpt, voice.pitch_hz, voice.reach_s).density);
            correct(voice, &wanted, &got, correction);
        }
        copier.advance((excerpt, frame), voice.as_ref(), controls, STEPS);
        correction.fitted = copier.fitter.memory();
        let pieces = copier.pieces();
        for piece in 0..pieces {
            let early_s = hop_s * (pieces - 1 - piece) as f64 / pieces as f64;
            collector.add(frame.time_s - lead_s - early_s, copier.tiers(piece));
        }
    }
    collector
}

/// Adds up to half of the last copy's error in decibels to the correction, and aims the voice off by that.
fn correct(voice: &mut Measurement, wanted: &Row, got: &Row, correction: &mut Correction) {
    let step =
        |wanted: f32, got: f32| (wanted / (got + 1e-30)).clamp(1.0 / MAX_ERROR, MAX_ERROR).sqrt();
    let envelope = &mut voice.envelope;
    let measured = envelope.power_above(0.0);
    let step_size = if voice.pitch_hz > 0.0 { VOICED_STEP_SIZE } else { 1.0 };
    for point in 0..envelope.count {
        if wanted[point] > LEAST_DENSITY * measured {
            correction.envelope_gains[point] *=
                step(wanted[point] * voice.gain, got[point]).powf(step_size);
        }
        envelope.density[point] *= correction.envelope_gains[point];
    }
    // The level is corrected on its own, since errors that cancel in decibels do not in power.
    correction.gain *= step(envelope.integrate(wanted) * voice.gain, envelope.integrate(got));
    voice.gain *= correction.gain * measured / (envelope.power_above(0.0) + 1e-30);
}
