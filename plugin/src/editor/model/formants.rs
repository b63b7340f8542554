//! The formants that the parameters describe, and their frequency response.

use klattice_core::grid::{Bank, TierId};
use klattice_core::params::{Param, Patch};
use klattice_core::voices::{REFERENCE_RATE_HZ, Response};
use realfft::num_complex::Complex64;

/// A formant or antiformant that has parameters.
#[derive(Clone, Copy)]
pub struct Formant {
    pub bank: Bank,
    pub number: usize,
    pub frequency: Param,
    pub bandwidth: Param,
    pub amplitude: Option<Param>,
}

pub fn formants(bank: Bank) -> impl Iterator<Item = Formant> {
    (1..=8).filter_map(move |number| {
        Some(Formant {
            bank,
            number,
            frequency: Param::for_tier(TierId::frequency(bank, number))?,
            bandwidth: Param::for_tier(TierId::bandwidth(bank, number))?,
            amplitude: Param::for_tier(TierId::amplitude(bank, number)),
        })
    })
}

/// The factor of a gain parameter, whose minimum is off.
fn gain(patch: &Patch, param: Param) -> f64 {
    if patch[param] > param.spec().min { 10f64.powf(f64::from(patch[param]) / 20.0) } else { 0.0 }
}

impl Formant {
    pub fn is_parallel(&self, patch: &Patch) -> bool {
        self.bank == Bank::Frication || patch.is_on(Param::Model)
    }

    pub fn sounds(&self, patch: &Patch) -> bool {
        match self.bank {
            Bank::NasalAnti | Bank::TrachealAnti if self.is_parallel(patch) => false,
            _ if self.frequency.is_parallel_only() && !self.is_parallel(patch) => false,
            Bank::Oral => self.number <= patch.choice(Param::OralFormants),
            Bank::Nasal | Bank::NasalAnti => patch.is_on(Param::NasalOn),
            Bank::Tracheal | Bank::TrachealAnti => patch.is_on(Param::TrachealOn),
            Bank::Delta => patch.is_on(Param::DeltaOn),
            Bank::Frication => patch.is_on(Param::FricationOn),
        }
    }

    /// What Tract Size does to its frequency.
    pub fn scale(&self, patch: &Patch) -> f32 {
        if self.bank == Bank::Oral { 100.0 / patch[Param::TractSize] } else { 1.0 }
    }

    pub fn response(&self, at: &Response, patch: &Patch) -> Complex64 {
        let frequency_hz = (patch[self.frequency] * self.scale(patch)).into();
        let bandwidth_hz = patch[self.bandwidth].into();
        match self.amplitude.filter(|_| self.is_parallel(patch)) {
            Some(amplitude) => {
                at.in_parallel(self.bank, self.number, frequency_hz, bandwidth_hz)
                    * gain(patch, amplitude)
            }
            None => at.in_cascade(self.bank, frequency_hz, bandwidth_hz),
        }
    }
}

/// The formants of the vocal tract, or of frication.
pub struct Filter<'a> {
    patch: &'a Patch,
    pub formants: Vec<Formant>,
    is_frication: bool,
}

impl<'a> Filter<'a> {
    pub fn new(patch: &'a Patch, is_frication: bool) -> Self {
        let banks = Bank::ALL
            .into_iter()
            .filter(|&bank| bank != Bank::Delta && (bank == Bank::Frication) == is_frication);
        let formants = banks.flat_map(formants).filter(|formant| formant.sounds(patch)).collect();
        Self { patch, formants, is_frication }
    }

    pub fn gain_db(&self, frequency_hz: f32) -> f32 {
        let at = Response::at(frequency_hz.into(), REFERENCE_RATE_HZ);
        let parts = self.formants.iter().map(|formant| formant.response(&at, self.patch));
        let whole: Complex64 = match self.is_frication {
            true => parts.sum::<Complex64>() + gain(self.patch, Param::FricationBypass),
            false if self.patch.is_on(Param::Model) => parts.sum(),
            false => parts.product(),
        };
        10.0 * (whole.norm_sqr() as f32).max(1e-12).log10()
    }
}
