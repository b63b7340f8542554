//! Maps tier values onto a frequency response.

use rustfft::num_complex::Complex64;

use super::{REFERENCE_RATE_HZ, Response};
use crate::grid::Bank;
use crate::params::{FormantParams, Param, Patch};
use crate::tiers::{FormantValues, HIGHER_FORMANTS, HigherFormants, TierValues};

/// The filters of a patch, read as the voices read them, for drawing.
#[doc(hidden)]
pub struct PatchResponse {
    tiers: TierValues,
    /// The formants that sound, with their indices in the tiers.
    sounding: Vec<(usize, FormantParams)>,
    higher: [[f32; 3]; HIGHER_FORMANTS],
}

impl PatchResponse {
    pub fn new(patch: &Patch) -> Self {
        let tiers = TierValues::of_patch(patch);
        let all = FormantParams::in_signal_order().into_iter().enumerate();
        Self {
            higher: HigherFormants::new(&tiers).of_voice(0, patch.air()),
            sounding: all.filter(|(_, formant)| formant.sounds(patch)).collect(),
            tiers,
        }
    }

    /// The formants that sound, and the frequency of each in Hz.
    pub fn formants(&self) -> impl Iterator<Item = (FormantParams, f32)> {
        let frequency_hz = |index: usize| self.tiers.formants[index].frequency_hz.get(0);
        self.sounding.iter().map(move |&(index, params)| (params, frequency_hz(index)))
    }

    /// The response of the vocal tract.
    pub fn tract(&self, frequency_hz: f32) -> Complex64 {
        let parts = self.parts(frequency_hz, |formant| formant.bank != Bank::Frication);
        if self.tiers.parallel > 0.0 {
            return parts.sum();
        }
        let at = Response::at(frequency_hz.into(), REFERENCE_RATE_HZ);
        // They are fed and signed as the parallel formants from F2 up are.
        let higher = self.higher.iter().zip(2..).map(|(formant, number)| {
            let [centre_hz, bandwidth_hz, gain] = formant.map(f64::from);
            gain * at.in_parallel(Bank::Oral, number, centre_hz, bandwidth_hz)
        });
        parts.product::<Complex64>() + higher.sum::<Complex64>()
    }

    /// The response of the frication formants and their bypass.
    pub fn frication(&self, frequency_hz: f32) -> Complex64 {
        let parts = self.parts(frequency_hz, |formant| formant.bank == Bank::Frication);
        parts.sum::<Complex64>() + f64::from(self.tiers[Param::FricationBypass].get(0))
    }

    /// The response of one formant alone.
    pub fn formant(&self, wanted: &FormantParams, frequency_hz: f32) -> Complex64 {
        self.parts(frequency_hz, |it| (it.bank, it.number) == (wanted.bank, wanted.number)).sum()
    }

    fn parts(
        &self,
        frequency_hz: f32,
        is_wanted: impl Fn(&FormantValues) -> bool,
    ) -> impl Iterator<Item = Complex64> {
        let at = Response::at(frequency_hz.into(), REFERENCE_RATE_HZ);
        let formants = self.sounding.iter().map(|&(index, _)| &self.tiers.formants[index]);
        formants.filter(move |formant| is_wanted(formant)).map(move |formant| {
            let [centre_hz, bandwidth_hz, gain] =
                [&formant.frequency_hz, &formant.bandwidth_hz, &formant.gain]
                    .map(|row| f64::from(row.get(0)));
            if formant.bank == Bank::Frication || self.tiers.parallel > 0.0 {
                gain * at.in_parallel(formant.bank, formant.number, centre_hz, bandwidth_hz)
            } else {
                at.in_cascade(formant.bank, centre_hz, bandwidth_hz)
            }
        })
    }
}
