//! What becomes of a take that has ended. None is thrown away at once.

use std::sync::Arc;

use klattice_core::grid::Grid;

use super::Project;

pub(super) const TAKE_NAME: &str = "Take";

/// A take that did not become the clip, or the clip that a take replaced. It is not saved.
#[derive(Clone)]
pub(crate) struct SetAside {
    pub name: String,
    pub grid: Arc<Grid>,
    has_voice: bool,
}

impl Project {
    pub(super) fn keep_take(&self, grid: Grid) -> Result<(), String> {
        let old = self.contents().clip.clone();
        self.set_clip(TAKE_NAME, grid)?;
        let mut contents = self.contents();
        contents.has_unsaved_take = true;
        if let Some(old) = old {
            contents.set_aside = Some(SetAside { name: old.name, grid: old.grid, has_voice: true });
        }
        Ok(())
    }

    pub(super) fn set_take_aside(&self, grid: Grid, has_voice: bool) {
        let mut contents = self.contents();
        if has_voice || contents.set_aside.as_ref().is_none_or(|old| !old.has_voice) {
            contents.set_aside =
                Some(SetAside { name: TAKE_NAME.into(), grid: Arc::new(grid), has_voice });
        }
        if !has_voice {
            contents.problem = Some("No voice was heard in the take, so the clip stays.".into());
        }
    }

    /// Whether the clip is a take that no saved state holds.
    pub fn has_unsaved_take(&self) -> bool {
        self.worker.catch_up();
        self.contents().has_unsaved_take
    }
}
