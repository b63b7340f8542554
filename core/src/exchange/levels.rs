//! Converts between the levels of Praat's grids and those of the live voices.
//!
//! Praat scales the source by its steepest pulse, so the others are weaker, and scales the feed of
//! the parallel formants by the whole sound's extremes. A live voice gives every pulse its full
//! level and has a fixed feed. The same sound therefore has different numbers in the two.

use crate::decibels::db_of_amplitude_f64;
use crate::grid::{Aspect, Bank, Grid, Live, Tier, TierId};
use crate::player::{Model, Player, RenderError, RenderOptions};
use crate::signal::{Place, PulseShape};
use crate::voices::{REFERENCE_RATE_HZ, parallel_place};

/// The most that the corrected voicing tier strays between its points.
const TOLERANCE_DB: f64 = 0.05;

/// Praat's two whole-sound gains.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WholeGains {
    pub derivative: f64,
    pub slope: f64,
}

impl WholeGains {
    /// It plays the whole source.
    pub fn of(grid: &Grid) -> Result<Self, RenderError> {
        let player = Player::new(grid, &options(grid, Model::Parallel))?;
        Ok(Self { derivative: player.derivative_gain(), slope: player.slope_gain() })
    }
}

/// A grid of live tier values, changed so that Praat renders the same sound at 44.1 kHz.
pub fn live_to_praat(live: &Grid<Live>) -> Result<Grid, RenderError> {
    let mut grid = live.clone().relabelled();
    let derivative_gain = Player::new(&grid, &options(&grid, Model::Cascade))?.derivative_gain();
    shift_voicing(&mut grid, derivative_gain, -1.0);
    let slope_gain_db = db_of_amplitude_f64(WholeGains::of(&grid)?.slope);
    shift_sloped_formants(&mut grid, -slope_gain_db);
    Ok(grid)
}

/// The inverse of [`live_to_praat`].
pub fn praat_to_live(grid: &Grid) -> Result<Grid<Live>, RenderError> {
    Ok(to_live(grid, WholeGains::of(grid)?))
}

/// The same for a grid whose gains are known.
pub(crate) fn to_live(grid: &Grid, gains: WholeGains) -> Grid<Live> {
    let mut live = grid.clone();
    shift_voicing(&mut live, gains.derivative, 1.0);
    shift_sloped_formants(&mut live, db_of_amplitude_f64(gains.slope));
    live.relabelled()
}

/// Makes up for the gains of `grid` not being those of `original`, of which it is a near copy. They
/// hang on single samples, and the least change of pitch can move them by a decibel. Levels move by
/// whole numbers of `step_db`.
pub(crate) fn match_gains(
    grid: &mut Grid,
    original: &Grid,
    step_db: f64,
) -> Result<(), RenderError> {
    let [wanted, own] = [WholeGains::of(original)?, WholeGains::of(grid)?];
    let shift_db = |ratio: f64| {
        Some((db_of_amplitude_f64(ratio) / step_db).round() * step_db)
            .filter(|it| it.abs() < 20.0)
            .unwrap_or(0.0)
    };
    shift(grid.tier_mut(TierId::VoicingAmplitude), shift_db(wanted.derivative / own.derivative));
    shift_sloped_formants(grid, shift_db(wanted.slope / own.slope));
    Ok(())
}

fn shift(tier: &mut Tier, shift_db: f64) {
    *tier = tier.points().iter().map(|point| (point.time_s, point.value + shift_db)).collect();
}

/// Praat's settings, with voicing off if the grid has none.
pub(crate) fn options(grid: &Grid, model: Model) -> RenderOptions {
    let mut options = RenderOptions::suiting(grid, REFERENCE_RATE_HZ);
    options.model = model;
    options
}

fn shift_sloped_formants(grid: &mut Grid, shift_db: f64) {
    for bank in [Bank::Oral, Bank::Tracheal] {
        for number in 1..=grid.slots(bank, Aspect::Amplitude) {
            if parallel_place(bank, number).0 == Place::Sloped {
                shift(grid.tier_mut(TierId::amplitude(bank, number)), shift_db);
            }
        }
    }
}

/// Adds `direction` times the level of each of Praat's pulses to the voicing tier.
fn shift_voicing(grid: &mut Grid, gain: f64, direction: f64) {
    if !options(grid, Model::Cascade).voicing {
        return;
    }
    let pulse_db = |time_s| {
        let read =
            |id: TierId| grid.tier(id).value_at(time_s).or(id.properties().neutral).unwrap_or(0.0);
        let power1 = read(TierId::Power1).max(1.0);
        let shape = PulseShape::new(
            power1,
            read(TierId::Power2).max(power1 + 0.1),
            read(TierId::CollisionPhase),
        );
        let open_samples =
            REFERENCE_RATE_HZ * read(TierId::OpenPhase).max(0.05) / read(TierId::Pitch);
        db_of_amplitude_f64(gain * shape.steepest_slope() / open_samples)
    };
    let times_s = |id| grid.tier(id).points().iter().map(|point| point.time_s);
    let shaping =
        [TierId::Pitch, TierId::OpenPhase, TierId::CollisionPhase, TierId::Power1, TierId::Power2];
    let voicing = grid.tier(TierId::VoicingAmplitude);
    let shifted =
        |time_s| (time_s, voicing.value_at(time_s).unwrap_or(0.0) + direction * pulse_db(time_s));
    let all_times_s = shaping.into_iter().chain([TierId::VoicingAmplitude]).flat_map(times_s);
    let corrected: Tier = all_times_s.map(shifted).collect();
    *grid.tier_mut(TierId::VoicingAmplitude) = corrected.thinned(TOLERANCE_DB);
}
