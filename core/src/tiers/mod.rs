//! The tier values of the voices at an instant: the one road from any producer to sound.
//!
//! A producer fills a [`TierValues`]: the parameters through [`TierParams`], which is also the way
//! of the copy and of lanes, and a clip from its grid. The instrument's `Section` turns it into
//! targets for the vector voices, and `voices::PatchResponse` into a frequency response.

mod from_params;
mod higher;
mod row;

use std::ops::{Index, IndexMut, Range};

pub(crate) use from_params::{TierParams, param_in_dsp_units};
pub(crate) use higher::{FEED_PER_HZ, HIGHER_FORMANTS, HigherFormants, higher_sign};
pub use row::VOICES;
pub(crate) use row::{Row, for_first_voices, voices_in};

use crate::grid::{Aspect, Bank, TierId};
use crate::params::{Param, Patch};

/// One formant or antiformant.
#[derive(Clone)]
pub(crate) struct FormantValues {
    pub bank: Bank,
    pub number: usize,
    pub frequency_hz: Row,
    pub bandwidth_hz: Row,
    /// Its peak gain in a parallel bank.
    pub gain: Row,
    pub delta_frequency_hz: Row,
    pub delta_bandwidth_hz: Row,
    /// From 1 to 0 the filter melts into a wire in cascade, and into silence in parallel.
    pub presence: f32,
    /// It is no oral formant, but balances them, and so must be scaled with the tract as they are.
    pub balances_tract: bool,
    /// False promises that the deltas are zero.
    pub coupled: bool,
    /// False promises that leaving the filter out of the cascade changes nothing.
    pub matters_in_cascade: bool,
    /// False promises that the gain is zero.
    pub matters_in_parallel: bool,
}

impl FormantValues {
    pub fn new((bank, number): (Bank, usize)) -> Self {
        Self {
            bank,
            number,
            frequency_hz: Row::all(1000.0),
            bandwidth_hz: Row::all(100.0),
            gain: Row::all(0.0),
            delta_frequency_hz: Row::all(0.0),
            delta_bandwidth_hz: Row::all(0.0),
            presence: 1.0,
            balances_tract: false,
            coupled: false,
            matters_in_cascade: true,
            matters_in_parallel: true,
        }
    }
}

/// Where [`TierValues`] keeps a tier.
#[derive(Clone, Copy)]
pub(crate) enum Address {
    /// A tier of a source, by its parameter.
    Source(Param),
    /// A tier of the formant at this index.
    Formant(usize, Aspect),
    /// What is added to that while the glottis is open.
    Delta(usize, Aspect),
}

/// Every tier at one instant, for each voice. Levels are in pascals and gains are factors.
///
/// The tiers of the sources are indexed by their parameters, so a new row in the parameter table
/// needs no field here.
#[derive(Clone)]
pub(crate) struct TierValues {
    sources: Box<[Row; Param::COUNT]>,
    pub formants: Vec<FormantValues>,
    /// From 0 for the cascade to 1 for the parallel model.
    pub parallel: f32,
    /// False promises that breathiness and aspiration are zero.
    pub noisy: bool,
    /// False promises that frication is zero.
    pub fricating: bool,
    /// True promises that no frication formant is narrower than 200 Hz.
    pub has_wide_frication: bool,
    /// Where in `formants` the oral ones are, side by side.
    pub oral: Range<usize>,
    /// Those of `sources` that are used.
    source_params: Vec<Param>,
}

impl TierValues {
    /// Silence through these formants, with values that are safe to render. No other comes between
    /// two oral ones.
    pub fn new(formants: impl IntoIterator<Item = (Bank, usize)>) -> Self {
        let formants: Vec<_> = formants.into_iter().map(FormantValues::new).collect();
        let neutral = |param: Param| param.spec().tier.and_then(|tier| tier.properties().neutral);
        let is_oral = |formant: &&FormantValues| formant.bank == Bank::Oral;
        let first_oral = formants.iter().take_while(|formant| !is_oral(formant)).count();
        Self {
            oral: first_oral..first_oral + formants.iter().filter(is_oral).count(),
            sources: Box::new(std::array::from_fn(|index| {
                Row::all(neutral(Param::ALL[index]).unwrap_or(0.0) as f32)
            })),
            source_params: Param::all().filter(|param| param.is_of_source()).collect(),
            formants,
            parallel: 0.0,
            noisy: false,
            fricating: false,
            has_wide_frication: false,
        }
    }

    /// The values of a patch at rest, with its tract size.
    pub fn of_patch(patch: &Patch) -> Self {
        let params = TierParams::new();
        let mut tiers = params.values();
        params.read(|param| param_in_dsp_units(param, patch[param]), &mut tiers);
        for formant in &mut tiers.formants[tiers.oral.clone()] {
            formant.frequency_hz.share(formant.frequency_hz.get(0) * patch.tract_scale());
        }
        tiers
    }

    /// The index of a formant in `formants`.
    pub fn find(&self, bank: Bank, number: usize) -> Option<usize> {
        self.formants.iter().position(|formant| (formant.bank, formant.number) == (bank, number))
    }

    /// `None` for the pitch, which each voice makes from its note, and for a tier that is not here.
    pub fn address_of(&self, tier: TierId) -> Option<Address> {
        match tier {
            TierId::Formant(Bank::Delta, aspect, number) => {
                Some(Address::Delta(self.find(Bank::Oral, number)?, aspect))
            }
            TierId::Formant(bank, aspect, number) => {
                Some(Address::Formant(self.find(bank, number)?, aspect))
            }
            _ => Param::for_tier(tier).filter(|param| param.is_of_source()).map(Address::Source),
        }
    }

    /// Takes every value of `other`, which has the same formants, without allocating.
    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        for &source in &other.source_params {
            self[source].copy_from(&other[source]);
        }
        for (formant, other) in self.formants.iter_mut().zip(&other.formants) {
            formant.frequency_hz.copy_from(&other.frequency_hz);
            formant.bandwidth_hz.copy_from(&other.bandwidth_hz);
            formant.gain.copy_from(&other.gain);
            if formant.coupled || other.coupled {
                formant.delta_frequency_hz.copy_from(&other.delta_frequency_hz);
                formant.delta_bandwidth_hz.copy_from(&other.delta_bandwidth_hz);
            }
            formant.presence = other.presence;
            formant.coupled = other.coupled;
            formant.matters_in_cascade = other.matters_in_cascade;
            formant.matters_in_parallel = other.matters_in_parallel;
        }
        self.parallel = other.parallel;
        self.noisy = other.noisy;
        self.fricating = other.fricating;
        self.has_wide_frication = other.has_wide_frication;
    }
}

impl Index<Param> for TierValues {
    type Output = Row;

    #[inline(always)]
    fn index(&self, source: Param) -> &Row {
        &self.sources[source as usize]
    }
}

impl IndexMut<Param> for TierValues {
    fn index_mut(&mut self, source: Param) -> &mut Row {
        &mut self.sources[source as usize]
    }
}

impl Index<Address> for TierValues {
    type Output = Row;

    fn index(&self, address: Address) -> &Row {
        match address {
            Address::Source(param) => &self[param],
            Address::Formant(index, Aspect::Frequency) => &self.formants[index].frequency_hz,
            Address::Formant(index, Aspect::Bandwidth) => &self.formants[index].bandwidth_hz,
            Address::Formant(index, Aspect::Amplitude) => &self.formants[index].gain,
            Address::Delta(index, Aspect::Frequency) => &self.formants[index].delta_frequency_hz,
            Address::Delta(index, _) => &self.formants[index].delta_bandwidth_hz,
        }
    }
}

impl IndexMut<Address> for TierValues {
    #[inline(always)]
    fn index_mut(&mut self, address: Address) -> &mut Row {
        let formants = &mut self.formants;
        match address {
            Address::Source(param) => &mut self.sources[param as usize],
            Address::Formant(index, Aspect::Frequency) => &mut formants[index].frequency_hz,
            Address::Formant(index, Aspect::Bandwidth) => &mut formants[index].bandwidth_hz,
            Address::Formant(index, Aspect::Amplitude) => &mut formants[index].gain,
            Address::Delta(index, Aspect::Frequency) => &mut formants[index].delta_frequency_hz,
            Address::Delta(index, _) => &mut formants[index].delta_bandwidth_hz,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_tier_of_the_parameter_table_arrives() {
        let params = TierParams::new();
        let mut values = params.values();
        for param in Param::all().filter(|&param| param != Param::Pitch) {
            let Some(tier) = param.spec().tier else { continue };
            let patch = Patch::default().with([(param, param.spec().denormalize(0.63))]);
            params.read(|param| param_in_dsp_units(param, patch[param]), &mut values);
            let mut copy = params.values();
            copy.copy_from(&values);
            let arrived = copy[copy.address_of(tier).unwrap()].get(5);
            let wanted = tier.properties().unit.for_dsp(patch[param]);
            assert!((arrived / wanted - 1.0).abs() < 1e-5, "{tier}");
        }
    }
}
