//! The stored grids that an instrument plays: one for notes, and any number on the timeline.

use std::ops::Range;

use super::clip_levels::ClipLevels;
use super::layer::Layer;
use crate::copy::follow_edits;
use crate::grid::Grid;
use crate::player::RenderError;
use crate::timeline::comp;

/// One of the grids of [`Clip::of_takes`].
#[doc(hidden)]
pub struct ClipTake<'a> {
    pub grid: &'a Grid,
    pub levels: ClipLevels,
    /// Notes made it, so on the timeline it takes their place and keeps its own pitch.
    pub is_sung: bool,
}

/// Grids that are ready to be played.
///
/// Making and dropping one allocates, so do both away from the audio thread.
pub struct Clip {
    pub(crate) layers: Vec<Layer>,
    /// The layer that notes play away from the timeline.
    pub(crate) chosen: usize,
    /// What is heard on the timeline, in order, each with its layer.
    spans_s: Vec<(Range<f64>, usize)>,
}

impl Clip {
    /// Prepares a grid as Praat would render it, for an instrument at this sample rate. In a copy,
    /// edits of F1 to F3 are [followed](follow_edits).
    pub fn new(grid: &Grid, sample_rate_hz: f64) -> Result<Box<Self>, RenderError> {
        let grid = &*follow_edits(grid)?;
        let take = ClipTake { grid, levels: ClipLevels::measure(grid)?, is_sung: false };
        Self::of_takes(&[take], 0, sample_rate_hz)
    }

    /// Prepares takes that [cover](comp) each other, without rendering them.
    #[doc(hidden)]
    pub fn of_takes(
        takes: &[ClipTake],
        chosen: usize,
        sample_rate_hz: f64,
    ) -> Result<Box<Self>, RenderError> {
        let mut spans_s =
            comp(&Vec::from_iter(takes.iter().map(|it| it.grid.start_s..it.grid.end_s)));
        let mut used = Vec::from_iter(spans_s.iter().map(|span| span.1).chain([chosen]));
        used.sort_unstable();
        used.dedup();
        let layer_of = |take: usize| used.partition_point(|&it| it < take);
        spans_s.iter_mut().for_each(|span| span.1 = layer_of(span.1));
        let layer =
            |take: &ClipTake| Layer::new(take.grid, &take.levels, take.is_sung, sample_rate_hz);
        let layers = used.iter().map(|&take| layer(&takes[take])).collect::<Result<_, _>>()?;
        Ok(Box::new(Self { layers, chosen: layer_of(chosen), spans_s }))
    }

    /// The layer that is heard at a time on the host's timeline.
    pub(crate) fn layer_at(&self, position_s: f64) -> Option<usize> {
        let next = self.spans_s.partition_point(|span| span.0.end <= position_s);
        self.spans_s.get(next).filter(|span| span.0.contains(&position_s)).map(|span| span.1)
    }
}
