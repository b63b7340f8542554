//! The sound of a patch as a grid.

use crate::grid::{Aspect, Bank, Grid, Live, Tier, TierId};
use crate::params::{FormantParams, Param, Patch};

/// The tiers of `patch` as a steady grid of live values, without the parts that are off.
///
/// Pass it through [`live_to_praat`](super::live_to_praat) before rendering or saving it. Only a
/// parallel patch gets amplitude tiers for its vocal tract. Of what `Human` adds, a grid gets the
/// top octaves, as more formants and antiformants.
pub fn patch_as_grid(patch: &Patch, start_s: f64, end_s: f64) -> Grid<Live> {
    let mut grid = plain_grid(patch, start_s, end_s);
    super::higher::add_higher_formants(&mut grid, patch);
    grid
}

/// The same without the top octaves.
pub(crate) fn plain_grid(patch: &Patch, start_s: f64, end_s: f64) -> Grid<Live> {
    let mut grid = Grid::new(start_s, end_s).relabelled();
    for param in Param::all().filter(|&param| is_exported(patch, param)) {
        let Some(id) = param.spec().tier else { continue };
        let value = match param {
            Param::VoicingAmplitude if !patch.is_on(Param::VoicingOn) => 0.0,
            Param::Power2 => patch[param].max(patch[Param::Power1] + 0.1),
            _ if matches!(id, TierId::Formant(Bank::Oral, Aspect::Frequency, _)) => {
                patch[param] * 100.0 / patch[Param::TractSize]
            }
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
pub(crate) fn cancel_spare_formants(grid: &mut Grid<Live>) {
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

/// Whether a parameter's tier belongs in the grid.
fn is_exported(patch: &Patch, param: Param) -> bool {
    let is_up = |level: Param| {
        patch[level] > level.spec().min && level.switches().iter().all(|&on| patch.is_on(on))
    };
    let fricating = is_up(Param::FricationAmplitude);
    let (formant, aspect) = match param.spec().tier {
        Some(TierId::Formant(bank, aspect, number)) => (FormantParams::of(bank, number), aspect),
        Some(TierId::FricationBypass) => return fricating && is_up(param),
        // Praat needs a voicing tier, even a silent one.
        _ => {
            return param == Param::VoicingAmplitude || param.switches().is_empty() || is_up(param);
        }
    };
    let is_on = |formant: FormantParams| formant.switched_on(|switch| patch[switch]) > 0.0;
    let Some(formant) = formant.filter(|&formant| is_on(formant)) else { return false };
    let has_gain = formant.amplitude.is_some_and(is_up);
    match formant.bank {
        _ if param.is_parallel_only() => formant.sounds(patch) && has_gain,
        Bank::Frication => fricating && (formant.number < 8 || has_gain),
        // A delta on a formant that is missing crashes Praat.
        Bank::Delta => {
            patch[param] != 0.0 && FormantParams::of(Bank::Oral, formant.number).is_some_and(is_on)
        }
        _ => aspect != Aspect::Amplitude || formant.is_parallel(patch),
    }
}
