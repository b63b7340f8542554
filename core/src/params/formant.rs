//! The parameters that make one formant, and the switches that silence it.

use super::{Param, Patch, table};
use crate::grid::{Aspect, Bank, TierId};

/// The highest number that a formant with parameters can have.
const MAX_FORMANTS: usize = 8;

/// The parameters of one formant or antiformant.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FormantParams {
    pub bank: Bank,
    pub number: usize,
    pub frequency: Param,
    pub bandwidth: Param,
    /// Antiformants and deltas have none.
    pub amplitude: Option<Param>,
}

const fn find(bank: Bank, aspect: Aspect, number: usize) -> Option<Param> {
    let mut index = 0;
    while index < Param::COUNT {
        if let Some(TierId::Formant(own_bank, own_aspect, own_number)) = table::SPECS[index].tier
            && own_bank as u8 == bank as u8
            && own_aspect as u8 == aspect as u8
            && own_number == number
        {
            return Some(Param::ALL[index]);
        }
        index += 1;
    }
    None
}

impl FormantParams {
    /// Those of formant `number`, if the table has it.
    pub const fn of(bank: Bank, number: usize) -> Option<Self> {
        let (Some(frequency), Some(bandwidth)) =
            (find(bank, Aspect::Frequency, number), find(bank, Aspect::Bandwidth, number))
        else {
            return None;
        };
        let amplitude = find(bank, Aspect::Amplitude, number);
        Some(Self { bank, number, frequency, bandwidth, amplitude })
    }

    /// Every formant of a bank, in the order of their numbers.
    pub fn in_bank(bank: Bank) -> impl Iterator<Item = Self> {
        (1..=MAX_FORMANTS).filter_map(move |number| Self::of(bank, number))
    }

    /// Every formant that is a filter, in cascade order. Each antiformant follows its formant at
    /// once, which keeps the signal between them within the precision of `f32`.
    pub(crate) fn in_signal_order() -> Vec<Self> {
        let groups: [&[Bank]; 4] = [
            &[Bank::Nasal, Bank::NasalAnti],
            &[Bank::Tracheal, Bank::TrachealAnti],
            &[Bank::Oral],
            &[Bank::Frication],
        ];
        let numbered = |banks: &'static [Bank]| {
            (1..=MAX_FORMANTS).flat_map(move |number| {
                banks.iter().filter_map(move |&bank| Self::of(bank, number))
            })
        };
        groups.into_iter().flat_map(numbered).collect()
    }

    /// How far its switch lets it sound, from 0 to 1. Switches fade, so `value` may be between.
    pub(crate) fn switched_on(&self, value: impl Fn(Param) -> f32) -> f32 {
        match self.bank {
            Bank::Oral => (value(Param::OralFormants) + 1.0 - self.number as f32).clamp(0.0, 1.0),
            Bank::Nasal | Bank::NasalAnti => value(Param::NasalOn),
            Bank::Tracheal | Bank::TrachealAnti => value(Param::TrachealOn),
            Bank::Delta => value(Param::DeltaOn),
            Bank::Frication => value(Param::FricationOn),
        }
    }

    /// Whether it stands in a parallel bank in this patch, and not in the cascade.
    pub fn is_parallel(&self, patch: &Patch) -> bool {
        self.bank == Bank::Frication || patch.is_on(Param::Model)
    }

    /// Whether it is switched on, and has a place in the patch's model.
    pub fn sounds(&self, patch: &Patch) -> bool {
        let has_place = match self.is_parallel(patch) {
            true => !matches!(self.bank, Bank::NasalAnti | Bank::TrachealAnti),
            false => !self.frequency.is_parallel_only(),
        };
        has_place && self.switched_on(|switch| patch[switch]) > 0.0
    }
}
