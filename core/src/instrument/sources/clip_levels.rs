//! What has to be known of a clip's whole sound before any of it can be played.

use std::fmt;
use std::str::FromStr;

use crate::copy::follow_edits;
use crate::exchange::FULL_SCALE_PA;
use crate::exchange::levels::{self, WholeGains};
use crate::grid::Grid;
use crate::player::{Model, Player, RenderError, RenderOptions};
use crate::voices::REFERENCE_RATE_HZ;

/// A clip played from a note peaks here, since Praat too scales a sound before playing it.
const NOTE_PEAK: f32 = 0.35;

/// A project keeps these as text, so that opening it renders nothing.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClipLevels {
    pub(crate) whole_gains: WholeGains,
    /// The gains that bring the cascade and the parallel model to [`NOTE_PEAK`].
    pub(crate) note_gains: [f32; 2],
}

impl ClipLevels {
    /// Renders the grid in both models.
    pub fn measure(grid: &Grid) -> Result<Self, RenderError> {
        let grid = &*follow_edits(grid)?;
        let player = |model| Player::new(grid, &levels::options(grid, model));
        let parallel = player(Model::Parallel)?;
        let whole_gains =
            WholeGains { derivative: parallel.derivative_gain(), slope: parallel.slope_gain() };
        let [cascade_gain, parallel_gain] =
            [note_gain(player(Model::Cascade)?), note_gain(parallel)];
        // Only the model that the grid is meant for has to render.
        let note_gains = match RenderOptions::suiting(grid, REFERENCE_RATE_HZ).model {
            Model::Parallel => [cascade_gain.unwrap_or(0.0), parallel_gain?],
            _ => [cascade_gain?, parallel_gain.unwrap_or(0.0)],
        };
        Ok(Self { whole_gains, note_gains })
    }
}

fn note_gain(mut player: Player) -> Result<f32, RenderError> {
    let mut peak_pa = 1e-3f64;
    while let Some(block) = player.next_block()? {
        peak_pa = block.iter().fold(peak_pa, |peak, sample| peak.max(sample.abs()));
    }
    Ok(NOTE_PEAK * FULL_SCALE_PA / peak_pa as f32)
}

impl fmt::Display for ClipLevels {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (WholeGains { derivative, slope }, [cascade, parallel]) =
            (self.whole_gains, self.note_gains);
        write!(out, "{derivative:e} {slope:e} {:e} {:e}", f64::from(cascade), f64::from(parallel))
    }
}

impl FromStr for ClipLevels {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let gain = |word: &str| word.parse().ok().filter(|gain| (0.0..1e9).contains(gain));
        let gains: Vec<f64> = text.split(' ').map(gain).collect::<Option<_>>().ok_or(())?;
        let [derivative, slope, cascade, parallel] = gains[..] else { return Err(()) };
        Ok(Self {
            whole_gains: WholeGains { derivative, slope },
            note_gains: [cascade as f32, parallel as f32],
        })
    }
}
