//! One hop of a copy, live or offline: gate, measure, fit, then the playing controls.

use super::fit::fitter::Fitter;
use super::measure::burst::{self, PIECES};
use super::measure::history::Excerpt;
use super::measure::meter::{Measurement, Meter};
use super::modify::controls::Controls;
use super::tiers::{LEVELS, RINGING_S, TIERS, between, is_silent, raise, ramp, silence};
use crate::analysis::Frame;
use crate::decibels::db_of_power;
use crate::melody::Targets;
use crate::params::{Param, Patch};

/// The copy fades in over this range above the gate, so that a level near it does not chatter.
const GATE_KNEE_DB: f32 = 4.0;
const GATE_REACH_S: f32 = 0.01;

pub(super) struct Copier {
    hop_s: f32,
    meter: Meter,
    pub fitter: Fitter,
    pub targets: Targets,
    controls: Controls,
    /// The tiers before the controls.
    fitted: Patch,
    /// The tiers after them, at the start and the end of the hop.
    played: [Patch; 2],
    burst: Option<[f32; PIECES]>,
}

impl Copier {
    pub fn new(input_rate_hz: f32, synthesis_rate_hz: f64, hop_s: f32) -> Self {
        Self {
            hop_s,
            meter: Meter::new(input_rate_hz),
            fitter: Fitter::new(synthesis_rate_hz),
            targets: Targets::default(),
            controls: Controls::new(hop_s),
            fitted: silence(),
            played: [silence(), silence()],
            burst: None,
        }
    }

    pub fn reset(&mut self) {
        self.meter.reset();
        self.fitter.reset();
        self.controls.reset();
        self.fitted = silence();
        self.played = [silence(), silence()];
        self.burst = None;
    }

    /// Gates and measures the hop that ends at the excerpt's instant. There is nothing to fit while
    /// the gate is shut or the sound is frozen. `opening` is the background gate's.
    pub fn measure(
        &mut self,
        (excerpt, frame): (Excerpt, &Frame),
        opening: f32,
        knobs: &Patch,
    ) -> Option<Measurement> {
        let gate_db = knobs[Param::InputGate];
        let level_db = db_of_power(excerpt.power(GATE_REACH_S));
        let opening = opening * ramp(level_db, gate_db, gate_db + GATE_KNEE_DB);
        if opening == 0.0 {
            LEVELS.iter().for_each(|&level| self.fitted.set(level, 0.0));
        }
        (opening != 0.0 && !self.controls.is_frozen(knobs)).then(|| {
            let mut voice = self.meter.measure(excerpt, frame);
            voice.gain *= opening * opening;
            voice
        })
    }

    /// Copies the hop that was measured last, in at most `steps` steps of the fit.
    pub fn advance(
        &mut self,
        (excerpt, frame): (Excerpt, &Frame),
        voice: Option<&Measurement>,
        knobs: &Patch,
        steps: usize,
    ) {
        self.burst = None;
        if let Some(voice) = voice {
            self.fitter.fit(voice, frame, steps, &mut self.fitted);
            if voice.pitch_hz == 0.0 && voice.prominence > 0.0 && knobs[Param::CopySmoothing] == 0.0
            {
                // A burst's edge does not wait for any ringing.
                self.burst = burst::shape(excerpt.shifted(-RINGING_S), self.hop_s, voice.reach_s);
            }
        }
        self.played.swap(0, 1);
        self.played[1] =
            self.controls.apply(&self.fitted, (knobs, &self.targets), &self.fitter.sources);
    }

    pub fn is_silent(&self) -> bool {
        is_silent(&self.played[1])
    }

    /// Whether the input is let through, whatever the controls make of it.
    pub fn is_heard(&self) -> bool {
        !is_silent(&self.fitted)
    }

    /// How many equal pieces the hop is played in.
    pub fn pieces(&self) -> usize {
        if self.burst.is_some() { PIECES } else { 1 }
    }

    /// The tiers at the end of one piece of the hop.
    pub fn tiers(&self, piece: usize) -> Patch {
        let [from, to] = &self.played;
        let mut tiers = to.clone();
        if let Some(&gain) = self.burst.as_ref().and_then(|gains| gains.get(piece)) {
            let share = (piece + 1) as f32 / PIECES as f32;
            for &tier in TIERS {
                tiers.set(tier, between(tier, from[tier], to[tier], share));
            }
            for level in [Param::AspirationAmplitude, Param::FricationAmplitude] {
                raise(&mut tiers, level, db_of_power(gain));
            }
        }
        tiers
    }
}
