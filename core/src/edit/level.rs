//! Keeps a stretch as loud as it was at another pitch, where its harmonics meet other formants.

use super::{Edit, Span, render};
use crate::exchange::live_to_praat;
use crate::grid::{Grid, Live, Tier, TierId};
use crate::player::{RenderError, RenderOptions};
use crate::voices::REFERENCE_RATE_HZ;

const VOICED: [TierId; 2] = [TierId::VoicingAmplitude, TierId::BreathinessAmplitude];
const UNVOICED: [TierId; 2] = [TierId::AspirationAmplitude, TierId::FricationAmplitude];
const MAX_DB: f64 = 18.0;
/// Of a longer stretch, only this much is measured.
const MEASURED_S: f64 = 30.0;

/// Gives the voiced sound of `after` the energy that it has in `before`.
pub(super) fn match_voicing(
    after: &mut Grid<Live>,
    before: &Grid<Live>,
    span: &Span,
) -> Result<(), RenderError> {
    let ratio = voiced_energy(before, span)? / voiced_energy(after, span)?;
    let correction = Edit::Amplify((10.0 * ratio.log10()).clamp(-MAX_DB, MAX_DB));
    for id in VOICED {
        if let Some(tier) = correction.tier(after, span, id) {
            *after.tier_mut(id) = tier;
        }
    }
    Ok(())
}

fn voiced_energy(live: &Grid<Live>, span: &Span) -> Result<f64, RenderError> {
    let end_s = span.end.min(span.start + MEASURED_S);
    let mut stretch = Edit::Delete.sketch(live, &(end_s..live.end_s));
    stretch = Edit::Delete.sketch(&stretch, &(live.start_s..span.start));
    stretch = UNVOICED.into_iter().fold(stretch, |grid, id| grid.with(id, Tier::new()));
    let stretch = live_to_praat(&stretch)?;
    let model = RenderOptions::suiting(&stretch, REFERENCE_RATE_HZ).model;
    let samples = render(&stretch, model, REFERENCE_RATE_HZ as u32)?;
    Ok(samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() + 1e-20)
}
