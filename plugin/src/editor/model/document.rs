//! One state of the clip's edits, as the history keeps it.

use std::sync::{Arc, OnceLock};

use klattice_core::grid::{Grid, Tier};

use super::bars::inverse;
use super::spectrum::Spectrogram;
use crate::project::{StoredTake, SungWords, Takes};

const DELETED_S: f64 = 0.02;

/// A clip as it arrived.
pub struct Original {
    pub grid: Arc<Grid>,
    /// The spectrogram of the audio file that it was copied from.
    pub heard: Option<Arc<Spectrogram>>,
}

#[derive(Clone)]
pub struct Document {
    pub name: String,
    /// All takes as they were when this, the chosen one, arrived.
    pub takes: Arc<Takes>,
    /// A sketch, until `exact` is there.
    pub grid: Arc<Grid>,
    pub(super) exact: Arc<OnceLock<Arc<Grid>>>,
    pub original: Arc<Original>,
    /// Of each edit that moved something in time, oldest first.
    pub(super) time_offsets: Vec<Arc<Tier>>,
}

impl Document {
    pub(super) fn new(takes: &Arc<Takes>, heard: Option<Spectrogram>) -> Option<Self> {
        let StoredTake { name, grid, .. } = takes.chosen()?.clone();
        let original = Arc::new(Original { grid: Arc::clone(&grid), heard: heard.map(Arc::new) });
        Some(Self {
            name,
            takes: Arc::clone(takes),
            exact: Arc::new(Arc::clone(&grid).into()),
            grid,
            original,
            time_offsets: vec![],
        })
    }

    /// The take as it arrived.
    pub fn take(&self) -> &StoredTake {
        &self.takes.all[self.takes.chosen]
    }

    /// Its syllables, where the edits have put them.
    pub fn words(&self) -> SungWords {
        let now_s = |time_s| inverse(|it| self.original_time_s(it), time_s);
        let moved = self.take().words.iter().map(|(time_s, text)| (now_s(*time_s), text.clone()));
        let mut words = Vec::from_iter(moved.rev());
        // Those of a stretch that was deleted fall on the time of the next.
        words.dedup_by(|earlier, later| later.0 - earlier.0 < DELETED_S);
        words.into_iter().rev().filter(|word| word.0 < self.grid.end_s).collect()
    }

    /// The takes with the edits of this one.
    pub(super) fn edited_takes(&self) -> Result<Takes, String> {
        let mut takes = Takes::clone(&self.takes);
        if !Arc::ptr_eq(self.best_grid(), &self.take().grid) {
            takes.all[takes.chosen] =
                self.take().revised(Grid::clone(self.best_grid()), self.words())?;
        }
        Ok(takes)
    }

    /// On the jobs' thread, this is never a sketch.
    pub fn best_grid(&self) -> &Arc<Grid> {
        self.exact.get().unwrap_or(&self.grid)
    }

    pub fn is_exact(&self) -> bool {
        self.exact.get().is_some_and(|exact| Arc::ptr_eq(exact, &self.grid))
    }

    /// Where the sound at a time was in the original.
    pub fn original_time_s(&self, time_s: f64) -> f64 {
        let back =
            |time_s: f64, offsets: &Arc<Tier>| time_s + offsets.value_at(time_s).unwrap_or(0.0);
        self.time_offsets.iter().rev().fold(time_s, back)
    }
}
