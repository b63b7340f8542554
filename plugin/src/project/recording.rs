//! What becomes of a take that has ended.

use std::sync::Arc;

use klattice_core::engine::Take;
use klattice_core::grid::Grid;

use super::Project;
use super::takes::{Origin, StoredTake, TAKE_NAME};

/// How far the beats that a take keeps may stray from the host's.
const BEAT_TOLERANCE: f64 = 0.01;

/// A take that had no voice, or no place in the song. It is not saved.
#[derive(Clone)]
pub(crate) struct SetAside {
    grid: Arc<Grid>,
    origin: Origin,
    has_voice: bool,
}

fn origin_of(take: &Take) -> Origin {
    if take.syllables.is_empty() { Origin::Voice } else { Origin::Words }
}

impl Project {
    pub(super) fn keep_take(&self, take: &Take, grid: Grid, is_on_top: bool) -> Result<(), String> {
        let lyrics = self.contents().lyrics.clone();
        let text =
            |syllable| lyrics.as_ref().map_or_else(String::new, |it| it.syllable_text(syllable));
        let stored = StoredTake {
            words: Arc::new(
                take.syllables.iter().map(|&(time_s, it)| (time_s, text(it))).collect(),
            ),
            beats: take.beats.thinned(BEAT_TOLERANCE).into(),
            ..StoredTake::new(TAKE_NAME, origin_of(take), grid, None)?
        };
        self.add_take(&stored, is_on_top)?;
        self.contents().has_unsaved_take = true;
        Ok(())
    }

    fn add_take(&self, take: &StoredTake, is_on_top: bool) -> Result<(), String> {
        let added = self.change_takes(|takes| {
            takes.add(take.clone(), is_on_top);
            Ok(())
        });
        added.map(drop)
    }

    pub(super) fn set_take_aside(&self, take: &Take, grid: Grid, has_voice: bool) {
        let mut contents = self.contents();
        if has_voice || contents.set_aside.as_ref().is_none_or(|old| !old.has_voice) {
            contents.set_aside =
                Some(SetAside { grid: Arc::new(grid), origin: origin_of(take), has_voice });
        }
        if !has_voice {
            contents.problem = Some("No voice was heard, so no take was kept.".into());
        }
    }

    /// Adds the take that was set aside, under all others.
    pub fn bring_back(&self) -> Result<(), String> {
        let Some(SetAside { grid, origin, .. }) = self.contents().set_aside.clone() else {
            return Ok(());
        };
        self.add_take(&StoredTake::new(TAKE_NAME, origin, Grid::clone(&grid), None)?, false)?;
        self.contents().set_aside = None;
        Ok(())
    }

    /// Whether there is a take that no saved state holds.
    pub fn has_unsaved_take(&self) -> bool {
        self.worker.catch_up();
        self.contents().has_unsaved_take
    }
}
