//! The settings of Praat's "To Sound (special)".

use std::ops::RangeInclusive;

use crate::grid::{Bank, Grid, MAX_FORMANTS, Tier, TierId};

/// How the formants of the vocal tract are connected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Model {
    /// In series. Amplitude tiers are unused.
    #[default]
    Cascade,
    /// Side by side, each with its amplitude tier. Antiformants are unused.
    Parallel,
}

/// Where the powers of the glottal pulse come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FlowFunction {
    /// The power1 and power2 tiers.
    #[default]
    Tiers,
    /// `t^2 - t^3`.
    Powers23,
    /// `t^3 - t^4`.
    Powers34,
}

/// How to render a grid. The default is Praat's "To Sound"; a switch that is off empties its tier.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RenderOptions {
    /// From 1,000 to 1,536,000.
    pub sample_rate_hz: f64,
    /// Cascade or parallel.
    pub model: Model,
    /// Glottal pulses. Off also removes breathiness and the delta formants.
    pub voicing: bool,
    /// The flutter tier.
    pub flutter: bool,
    /// The double pulsing tier.
    pub double_pulsing: bool,
    /// The collision phase tier.
    pub collision_phase: bool,
    /// The spectral tilt tier.
    pub spectral_tilt: bool,
    /// The shape of the pulse.
    pub flow_function: FlowFunction,
    /// Whether the source is the derivative of the flow, or the flow itself.
    pub flow_derivative: bool,
    /// The aspiration tier.
    pub aspiration: bool,
    /// The breathiness tier.
    pub breathiness: bool,
    /// The frication amplitude tier, and with it all frication.
    pub frication: bool,
    /// The frication bypass tier.
    pub frication_bypass: bool,
    /// Selects the noise. The same seed gives the same sound.
    pub seed: u64,
    ranges: [RangeInclusive<usize>; Bank::ALL.len()],
}

impl Default for RenderOptions {
    fn default() -> Self {
        Self {
            sample_rate_hz: 44_100.0,
            model: Model::Cascade,
            voicing: true,
            flutter: true,
            double_pulsing: true,
            collision_phase: true,
            spectral_tilt: true,
            flow_function: FlowFunction::Tiers,
            flow_derivative: true,
            aspiration: true,
            breathiness: true,
            frication: true,
            frication_bypass: true,
            seed: 0,
            ranges: Bank::ALL.map(|_| 1..=MAX_FORMANTS),
        }
    }
}

impl RenderOptions {
    /// The defaults, at another rate and with a choice of model.
    pub fn new(sample_rate_hz: f64, model: Model) -> Self {
        Self { sample_rate_hz, model, ..Self::default() }
    }

    /// The settings that a grid is meant for: parallel if its F1 has an amplitude tier, and with
    /// voicing only if it has the tiers for that.
    pub fn suiting(grid: &Grid, sample_rate_hz: f64) -> Self {
        let has = |id| !grid.tier(id).is_empty();
        let model =
            if has(TierId::amplitude(Bank::Oral, 1)) { Model::Parallel } else { Model::Cascade };
        let voicing = has(TierId::Pitch) && has(TierId::VoicingAmplitude);
        Self { voicing, ..Self::new(sample_rate_hz, model) }
    }

    /// The numbers of the formants of `bank` that are used.
    pub fn range(&self, bank: Bank) -> RangeInclusive<usize> {
        self.ranges[bank as usize].clone()
    }

    /// Uses only these formants of `bank`; an empty range uses none. Praat ignores the delta range.
    pub fn set_range(&mut self, bank: Bank, numbers: RangeInclusive<usize>) {
        self.ranges[bank as usize] = numbers;
    }

    /// A tier as these switches leave it.
    pub(super) fn tier<'a>(&self, grid: &'a Grid, id: TierId) -> &'a Tier {
        static EMPTY: Tier = Tier::new();
        let on = match id {
            TierId::Pitch | TierId::VoicingAmplitude | TierId::OpenPhase => self.voicing,
            TierId::Flutter => self.voicing && self.flutter,
            TierId::DoublePulsing => self.voicing && self.double_pulsing,
            TierId::CollisionPhase => self.voicing && self.collision_phase,
            TierId::Power1 | TierId::Power2 => {
                self.voicing && self.flow_function == FlowFunction::Tiers
            }
            TierId::SpectralTilt => self.spectral_tilt,
            TierId::AspirationAmplitude => self.aspiration,
            TierId::BreathinessAmplitude => self.voicing && self.breathiness,
            TierId::FricationAmplitude => self.frication,
            TierId::FricationBypass => self.frication_bypass,
            TierId::Gain => false,
            TierId::Formant(Bank::Delta, _, number) => {
                self.voicing && self.range(Bank::Delta).contains(&number)
            }
            TierId::Formant(..) => true,
        };
        if on { grid.tier(id) } else { &EMPTY }
    }

    /// The two powers of the pulse where their tiers are empty.
    pub(super) fn usual_powers(&self) -> [f64; 2] {
        if self.flow_function == FlowFunction::Powers23 { [2.0, 3.0] } else { [3.0, 4.0] }
    }
}
