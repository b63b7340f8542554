//! The sound of a patch as a grid.

use crate::grid::{Aspect, Bank, Grid, Tier, TierId};
use crate::params::{Param, Patch};

/// The tiers of `patch` as a steady grid of live values, without the parts that are off.
///
/// Pass it through [`live_to_praat`](super::live_to_praat) before rendering or saving it. Only a
/// parallel patch gets amplitude tiers for its vocal tract.
pub fn patch_as_grid(patch: &Patch, start_s: f64, end_s: f64) -> Grid {
    let mut grid = Grid::new(start_s, end_s);
    for param in Param::all().filter(|&param| sounds(patch, param)) {
        let Some(id) = param.spec().tier else { continue };
        let value = match param {
            Param::VoicingAmplitude if !patch.is_on(Param::VoicingOn) => 0.0,
            Param::Power2 => patch[param].max(patch[Param::Power1] + 0.1),
            Param::F1
            | Param::F2
            | Param::F3
            | Param::F4
            | Param::F5
            | Param::F6
            | Param::F7
            | Param::F8 => patch[param] * 100.0 / patch[Param::TractSize],
            _ => patch[param],
        };
        // Through text, so that 0.7 is written as 0.7 and not as its nearest `f32`.
        let value = value.to_string().parse().unwrap_or(value.into());
        *grid.tier_mut(id) = Tier::from_iter([(start_s, value)]);
    }
    cancel_spare_formants(&mut grid);
    grid
}

/// Puts an antiformant on each formant that is [parallel only](Param::is_parallel_only), so that a
/// grid's cascade leaves them out too.
pub(crate) fn cancel_spare_formants(grid: &mut Grid) {
    let spare = Param::all().filter(|param| param.is_parallel_only());
    for id in spare.filter_map(|param| param.spec().tier) {
        if let TierId::Formant(_, aspect, number) = id
            && aspect != Aspect::Amplitude
            && !grid.tier(id).is_empty()
        {
            let anti = TierId::Formant(Bank::TrachealAnti, aspect, number);
            *grid.tier_mut(anti) = grid.tier(id).clone();
        }
    }
}

fn sounds(patch: &Patch, param: Param) -> bool {
    let audible = |level: Param| patch[level] > level.spec().min;
    let fricating = patch.is_on(Param::FricationOn) && audible(Param::FricationAmplitude);
    let has_gain =
        |bank, number| Param::for_tier(TierId::amplitude(bank, number)).is_some_and(audible);
    match param.spec().tier {
        Some(TierId::Formant(bank, _, number)) if param.is_parallel_only() => {
            patch.is_on(Param::Model) && patch.is_on(Param::TrachealOn) && has_gain(bank, number)
        }
        // Patches that do not use it export as they did before it was added.
        Some(TierId::Formant(bank @ Bank::Frication, _, 8)) => fricating && has_gain(bank, 8),
        Some(TierId::BreathinessAmplitude) => {
            audible(param) && patch.is_on(Param::BreathinessOn) && patch.is_on(Param::VoicingOn)
        }
        Some(TierId::AspirationAmplitude) => audible(param) && patch.is_on(Param::AspirationOn),
        Some(TierId::FricationBypass) => fricating && audible(param),
        Some(TierId::FricationAmplitude | TierId::Formant(Bank::Frication, ..)) => fricating,
        Some(TierId::Formant(_, Aspect::Amplitude, _)) if !patch.is_on(Param::Model) => false,
        Some(TierId::Formant(Bank::Oral, _, number)) => number <= patch.choice(Param::OralFormants),
        Some(TierId::Formant(Bank::Nasal | Bank::NasalAnti, ..)) => patch.is_on(Param::NasalOn),
        Some(TierId::Formant(Bank::Tracheal | Bank::TrachealAnti, ..)) => {
            patch.is_on(Param::TrachealOn)
        }
        // A delta on a formant that is missing crashes Praat.
        Some(TierId::Formant(Bank::Delta, _, number)) => {
            patch.is_on(Param::DeltaOn)
                && patch[param] != 0.0
                && number <= patch.choice(Param::OralFormants)
        }
        _ => true,
    }
}
