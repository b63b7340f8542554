//! Fills tier values from the parameters.

use super::TierValues;
use crate::decibels::amplitude_of_db;
use crate::grid::{Bank, Unit};
use crate::params::{FormantParams, Param};
use crate::signal::REFERENCE_PA;

impl Unit {
    /// A value as the DSP takes it: a level in pascals, and a gain as a factor.
    pub fn for_dsp(self, value: f32) -> f32 {
        match self {
            Self::Level => REFERENCE_PA as f32 * amplitude_of_db(value),
            Self::Gain => amplitude_of_db(value),
            Self::Plain => value,
        }
    }
}

/// The same for a parameter, where the minimum of a level or a gain is silence.
pub(crate) fn param_in_dsp_units(param: Param, value: f32) -> f32 {
    let spec = param.spec();
    let own_unit = if param.is_fader() { Unit::Gain } else { Unit::Plain };
    let unit = spec.tier.map_or(own_unit, |tier| tier.properties().unit);
    if unit != Unit::Plain && value <= spec.min { 0.0 } else { unit.for_dsp(value) }
}

/// The parameters that are tiers, sorted once so that reading them is quick.
pub(crate) struct TierParams {
    sources: Vec<Param>,
    /// In the order of the values' formants.
    pub formants: Vec<FormantParams>,
    /// The deltas that each of those has.
    deltas: Vec<Option<FormantParams>>,
}

impl TierParams {
    pub fn new() -> Self {
        let formants = FormantParams::in_signal_order();
        let delta_of = |formant: &FormantParams| {
            FormantParams::of(Bank::Delta, formant.number).filter(|_| formant.bank == Bank::Oral)
        };
        Self {
            sources: Param::all().filter(|param| param.is_of_source()).collect(),
            deltas: formants.iter().map(delta_of).collect(),
            formants,
        }
    }

    /// Silent values with room for every formant of the parameter table.
    pub fn values(&self) -> TierValues {
        TierValues::new(self.formants.iter().map(|formant| (formant.bank, formant.number)))
    }

    /// Gives all voices the same values. `value` is [in the DSP's units](param_in_dsp_units).
    pub fn read(&self, value: impl Fn(Param) -> f32 + Copy, tiers: &mut TierValues) {
        for &source in &self.sources {
            let switches = source.switches().iter();
            tiers[source].share(switches.fold(value(source), |level, &on| level * value(on)));
        }
        let level = |source: Param| tiers[source].get(0);
        let glottal_noise = level(Param::BreathinessAmplitude) + level(Param::AspirationAmplitude);
        let frication = level(Param::FricationAmplitude);
        tiers.noisy = glottal_noise > 0.0;
        tiers.fricating = frication > 0.0;
        tiers.has_wide_frication = false;
        tiers.parallel = value(Param::Model);
        self.read_formants(value, tiers);
    }

    fn read_formants(&self, value: impl Fn(Param) -> f32 + Copy, tiers: &mut TierValues) {
        let mut previous_hz = [0.0; 2];
        for (index, (params, delta)) in self.formants.iter().zip(&self.deltas).enumerate() {
            let on = params.switched_on(value);
            let mut shape_hz = [value(params.frequency), value(params.bandwidth)];
            let mut gain = params.amplitude.map_or(0.0, value);
            match params.bank {
                Bank::Oral => {
                    tiers.formants[index].presence = on;
                    tiers.formants[index].matters_in_cascade = on > 0.0;
                }
                Bank::Nasal | Bank::Tracheal => gain *= on,
                // A pair is switched off by moving its antiformant onto its formant.
                Bank::NasalAnti | Bank::TrachealAnti => {
                    shape_hz = [0, 1]
                        .map(|part| previous_hz[part] + (shape_hz[part] - previous_hz[part]) * on);
                    for half in &mut tiers.formants[index - 1..=index] {
                        half.matters_in_cascade = shape_hz != previous_hz;
                    }
                }
                // Frication is switched at its source, and a delta is no filter of its own.
                Bank::Frication | Bank::Delta => {}
            }
            previous_hz = shape_hz;

            let formant = &mut tiers.formants[index];
            formant.frequency_hz.share(shape_hz[0]);
            formant.bandwidth_hz.share(shape_hz[1]);
            formant.gain.share(gain);
            formant.matters_in_parallel = gain * formant.presence > 0.0;
            if let Some(delta) = delta {
                let [frequency_hz, bandwidth_hz] = [delta.frequency, delta.bandwidth]
                    .map(|part| value(part) * delta.switched_on(value) * value(Param::VoicingOn));
                formant.delta_frequency_hz.share(frequency_hz);
                formant.delta_bandwidth_hz.share(bandwidth_hz);
                formant.coupled = frequency_hz != 0.0 || bandwidth_hz != 0.0;
            }
        }
    }
}
