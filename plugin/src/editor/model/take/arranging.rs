//! What is done to the takes as wholes. Each is a step of the history.

use std::sync::Arc;

use klattice_core::params::ClipMode;

use crate::editor::model::Model;
use crate::editor::model::jobs::then;
use crate::project::Takes;

impl Model {
    /// Whether the chosen take's times are those of the song.
    pub fn is_take_in_song(&self) -> bool {
        let is_played =
            self.link.has_shim && ClipMode::of(self.knobs.patch()) == ClipMode::Timeline;
        self.clip.current().is_some_and(|it| is_played || !it.take().beats.is_empty())
    }

    /// On the jobs' thread it comes after the edits that are still being stored.
    fn rearrange(&mut self, change: impl Fn(&mut Takes) -> Result<(), String> + Send + 'static) {
        let project = Arc::clone(self.project());
        self.jobs.run("", move || {
            project.change_takes(change)?;
            then(|_| {})
        });
    }

    pub fn choose_take(&mut self, id: u64) {
        self.rearrange(move |takes| {
            takes.chosen = takes.all.iter().position(|take| take.id == id).unwrap_or(takes.chosen);
            Ok(())
        });
    }

    pub fn bring_take_to_front(&mut self) {
        self.rearrange(|takes| {
            takes.bring_chosen_to_front();
            Ok(())
        });
    }

    pub fn move_take(&mut self, shift_s: f64) {
        self.rearrange(move |takes| {
            if let Some(take) = takes.all.get_mut(takes.chosen) {
                *take = take.shifted(shift_s)?;
            }
            Ok(())
        });
    }

    pub fn delete_take(&mut self) {
        self.rearrange(|takes| {
            takes.remove_chosen();
            Ok(())
        });
    }

    /// Adds the take that was set aside, under all others.
    pub fn bring_back_take(&mut self) {
        let project = Arc::clone(self.project());
        self.jobs.run("Preparing the take…", move || {
            project.bring_back()?;
            then(Model::let_notes_play_clip)
        });
    }
}
