//! Edits of a stretch of a grid: its pitch, loudness, vowel and length.
//!
//! ```
//! use klattice_core::edit::Edit;
//! use klattice_core::grid::TierId;
//! use klattice_core::instrument::{live_to_praat, patch_as_grid};
//! use klattice_core::params::Patch;
//!
//! let vowel = live_to_praat(&patch_as_grid(&Patch::default(), 0.0, 1.0))?;
//! let higher = Edit::Transpose(12.0).apply(&vowel, &(0.5..1.0))?;
//! let shorter = Edit::Delete.apply(&higher, &(0.0..0.25))?;
//! let pitch_hz = |time_s| shorter.tier(TierId::Pitch).value_at(time_s);
//! assert_eq!([pitch_hz(0.1), pitch_hz(0.5)], [Some(120.0), Some(240.0)]);
//! assert_eq!(shorter.duration_s(), 0.75);
//! # Ok::<(), klattice_core::player::RenderError>(())
//! ```

mod contour;
mod intonation;
mod level;
mod syllables;
mod time;
mod timing;
mod values;
mod vowel;

use std::ops::Range;
use std::sync::Arc;

pub use contour::Contour;
pub use intonation::Movement;
pub use timing::Piece;
pub use vowel::VowelChange;

use crate::copy;
use crate::exchange::{levels, live_to_praat, praat_to_live};
use crate::grid::{Grid, MAX_DURATION_S, Tier, TierId, Unit};
use crate::player::{Model, RenderError};

/// A stretch of a grid's time, in seconds.
pub type Span = Range<f64>;

/// What an edit can make of a pitch.
const PITCH_HZ: [f64; 2] = [20.0, 5000.0];

/// A change to a stretch of a grid. Changes of value ease in and out within the stretch; a change of
/// length moves all that comes after it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Edit {
    /// Moves the pitch by this many semitones, and keeps its contour and its loudness.
    Transpose(f64),
    /// Adds contours to the pitch and to the level of every source, within the times of their points.
    /// [`Contour::snap`] and [`Contour::scale`] make them.
    Inflect {
        /// What is added to the pitch.
        semitones: Tier,
        /// What is added to the levels.
        decibels: Tier,
    },
    /// Gives the whole grid this pitch tier, and keeps its loudness.
    Pitch(Tier),
    /// Raises every source by this many dB.
    Amplify(f64),
    /// Adds to one tier.
    Shift {
        /// The tier.
        tier: TierId,
        /// How much is added, in the tier's unit.
        by: f64,
        /// The lowest and highest value that a point is moved to.
        limits: [f64; 2],
    },
    /// Gives the stretch another vowel.
    Vowel(VowelChange),
    /// Makes the stretch longer or shorter.
    Resize {
        /// Its new length, in seconds.
        duration_s: f64,
        /// From 0 to 1, as [`Contour::vowels`] gives it: added time goes mostly where this is high.
        /// If it is empty, all parts grow alike.
        vowels: Tier,
    },
    /// Puts pieces of the grid in the place of the stretch, as [`Contour::retime`] gives them.
    Retime(Vec<Piece>),
    /// Removes the stretch.
    Delete,
    /// Puts a stretch of another grid, or of the same, in the place of this one, which may be empty.
    Paste(Arc<Grid>, Span),
}

impl Edit {
    /// The edited grid, in which all else is as loud as it was.
    pub fn apply(&self, grid: &Grid, span: &Span) -> Result<Grid, RenderError> {
        // Praat's levels depend on the whole sound; live values do not.
        let live_edit = match self {
            Self::Shift { .. } | Self::Vowel(_) => return Ok(self.sketch(grid, span)),
            // A sketch takes the pasted numbers as they are, so they must be live ones too.
            Self::Paste(source, from) => {
                &Self::Paste(praat_to_live(source)?.relabelled().into(), from.clone())
            }
            _ => self,
        };
        let before = praat_to_live(grid)?;
        let mut after = live_edit.sketch(&before, span);
        // A copy's anchor does that for each instant.
        if matches!(self, Self::Transpose(_)) && !copy::is_anchored(grid) {
            level::match_voicing(&mut after, &before, span)?;
        }
        live_to_praat(&after)
    }

    /// [`Self::apply`] without its correction of the levels, which takes a pass through the sound.
    #[doc(hidden)]
    pub fn sketch<Levels: Clone>(&self, grid: &Grid<Levels>, span: &Span) -> Grid<Levels> {
        let mut edited = grid.clone();
        let moves_pitch = match self {
            Self::Paste(source, _) => !source.tier(copy::PITCH_ANCHOR).is_empty(),
            _ => matches!(self, Self::Transpose(_) | Self::Inflect { .. } | Self::Pitch(_)),
        };
        if moves_pitch && copy::is_anchored(grid) {
            *edited.tier_mut(copy::PITCH_ANCHOR) = sung_pitch(grid).clone();
        }
        let mut ids: Vec<TierId> = edited.tiers().map(|(id, _)| id).collect();
        if let Self::Paste(source, _) = self {
            let brought = source.tiers().map(|(id, _)| id).filter(|&id| is_source_level(id));
            ids.extend(brought.filter(|&id| grid.tier(id).is_empty()));
        }
        ids.extend(matches!(self, Self::Pitch(_)).then_some(TierId::Pitch));
        let changed = |id| Some((id, self.tier(&edited, span, id)?));
        for (id, tier) in ids.into_iter().filter_map(changed).collect::<Vec<_>>() {
            *edited.tier_mut(id) = tier;
        }
        edited.end_s += self.span_after(span).end - span.end;
        edited
    }

    /// One tier of the [sketch](Self::sketch), if the edit changes it.
    #[doc(hidden)]
    pub fn tier<Levels>(&self, grid: &Grid<Levels>, span: &Span, id: TierId) -> Option<Tier> {
        let tier = grid.tier(id);
        let eased = |change: &dyn Fn(f64, f64) -> f64| {
            values::changed(tier, &values::easing(grid, span), |_, value, share| {
                change(value, share)
            })
        };
        Some(match self {
            Self::Transpose(semitones) if id == TierId::Pitch => eased(&|hz, share| {
                values::kept_within(hz, hz * (share * semitones / 12.0).exp2(), PITCH_HZ)
            }),
            Self::Inflect { semitones, .. } if id == TierId::Pitch => {
                values::changed(tier, semitones, |_, hz, by| {
                    values::kept_within(hz, hz * (by / 12.0).exp2(), PITCH_HZ)
                })
            }
            Self::Inflect { decibels, .. } if is_source_level(id) => {
                values::changed(tier, decibels, |_, db, by| db + by)
            }
            Self::Pitch(pitch) if id == TierId::Pitch => pitch.clone(),
            Self::Amplify(by_db) if is_source_level(id) => eased(&|db, share| db + share * by_db),
            Self::Shift { tier, by, limits } if id == *tier => {
                eased(&|value, share| values::kept_within(value, value + share * by, *limits))
            }
            Self::Vowel(change) => change.tier(grid, span, id)?,
            Self::Resize { duration_s, vowels } => {
                time::warped(tier, &time::delays(span, *duration_s, vowels))
            }
            Self::Retime(pieces) => time::rearranged(tier, span, pieces),
            Self::Delete => time::spliced(tier, span, None),
            Self::Paste(source, from) => {
                // A source that only one of the two grids has is silent in the other.
                let silence = Tier::constant(time::SILENT_DB);
                let piece = if id == copy::PITCH_ANCHOR && copy::is_anchored(source) {
                    sung_pitch(source)
                } else {
                    source.tier(id)
                };
                let [tier, piece] = [tier, piece]
                    .map(|it| if it.is_empty() && is_source_level(id) { &silence } else { it });
                time::spliced(tier, span, Some((piece, from)))
            }
            _ => return None,
        })
    }

    /// Where a stretch lies once it has been edited.
    pub fn span_after(&self, span: &Span) -> Span {
        span.start..match self {
            Self::Resize { duration_s, .. } => span.start + duration_s,
            Self::Retime(pieces) => span.start + pieces.iter().map(|piece| piece.1).sum::<f64>(),
            Self::Delete => span.start,
            Self::Paste(_, from) => span.start + (from.end - from.start),
            _ => span.end,
        }
    }

    /// For each time of the edited grid, how much later the same sound came before the edit. `None`
    /// if nothing moves.
    #[doc(hidden)]
    pub fn time_offsets(&self, span: &Span) -> Option<Tier> {
        let after = self.span_after(span);
        match self {
            Self::Resize { duration_s, vowels } => {
                let delays = time::delays(span, *duration_s, vowels);
                Some(delays.points().iter().map(|it| (it.time_s + it.value, -it.value)).collect())
            }
            Self::Retime(pieces) => {
                let times = Tier::from_iter(
                    [-1.0, 1.0].map(|side| side * MAX_DURATION_S).map(|it| (it, it)),
                );
                let moved = time::rearranged(&times, span, pieces);
                Some(moved.points().iter().map(|it| (it.time_s, it.value - it.time_s)).collect())
            }
            Self::Delete | Self::Paste(..) => {
                let ends = [(span.start - 1e-9, 0.0), (after.end + 1e-9, span.end - after.end)];
                Some(Tier::from_iter(ends))
            }
            _ => None,
        }
    }
}

fn sung_pitch<Levels>(copy: &Grid<Levels>) -> &Tier {
    Some(copy.tier(copy::PITCH_ANCHOR))
        .filter(|it| !it.is_empty())
        .unwrap_or(copy.tier(TierId::Pitch))
}

fn is_source_level(id: TierId) -> bool {
    id.properties().unit == Unit::Level
}

/// The sound of any grid as Praat renders it at 44.1 kHz, brought to `rate_hz`, in units of full
/// scale. In a copy, edits of F1 to F3 and the pitch are [followed](copy::follow_edits).
pub fn render(grid: &Grid, model: Model, rate_hz: u32) -> Result<Vec<f32>, RenderError> {
    let grid = &*copy::follow_edits(grid)?;
    copy::render_with(grid, &levels::options(grid, model), rate_hz)
}
