//! The clip as it is being edited.
//!
//! An edit shows at once. On the jobs' thread it is then worked out exactly, and reaches the project
//! and so the sound.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use klattice_core::copy;
use klattice_core::edit::{Edit, Span};
use klattice_core::grid::{Grid, Live, Tier, TierId};
use klattice_core::instrument::live_to_praat;
use klattice_core::params::{ClipPitch, Param};
use klattice_core::player::RenderError;

use crate::editor::model::document::Document;
use crate::editor::model::history::Memento;
use crate::editor::model::jobs::{Outcome, then};
use crate::editor::model::spectrum::Spectrogram;
use crate::editor::model::{Model, Notice};
use crate::project::{Origin, Project, Takes};

#[derive(Default)]
pub struct ClipEditor {
    current: Option<Document>,
    /// The project's takes when they were last looked at or written.
    stored: Option<Arc<Takes>>,
    /// The ID of the newest take that has been seen. Storing keeps any that is newer.
    newest_id: u64,
    /// Counts the edits, so that storing can skip one that is already out of date.
    revision: Arc<AtomicUsize>,
}

impl ClipEditor {
    pub fn current(&self) -> Option<&Document> {
        self.current.as_ref()
    }

    /// Returns whether any had been seen before.
    fn see(&mut self, takes: &Arc<Takes>) -> bool {
        self.newest_id = takes.all.iter().map(|take| take.id).fold(self.newest_id, u64::max);
        self.stored.replace(Arc::clone(takes)).is_some()
    }
}

/// Stores a new clip, on the jobs' thread. `heard` is the recording that it was copied from.
pub fn install(project: &Project, name: String, grid: Grid, heard: Option<Spectrogram>) -> Outcome {
    let origin = if heard.is_some() { Origin::Audio } else { Origin::File };
    let takes = project.import_clip(&name, origin, grid)?;
    then(move |model| {
        model.notice = Some(Notice::Done(format!("The clip is now {name}.")));
        let old = model.show_clip(Document::new(&takes, heard), None);
        model.history.keep(old);
        model.clip.see(&takes);
        model.let_notes_play_clip();
    })
}

impl Model {
    /// Takes over a clip that came from elsewhere: a take, or a project that was loaded.
    pub(crate) fn follow_stored_clip(&mut self) {
        if let Some(document) = &mut self.clip.current {
            document.grid = Arc::clone(document.best_grid());
        }
        if self.jobs.is_working() {
            return;
        }
        let takes = Arc::clone(&self.project().contents().takes);
        if !self.clip.stored.as_ref().is_some_and(|stored| Arc::ptr_eq(stored, &takes)) {
            let old = self.show_clip(Document::new(&takes, None), None);
            // The takes that a project opens with are not an edit.
            if self.clip.see(&takes) {
                self.history.keep(old);
            }
        }
    }

    /// Exchanges the clip in the editor alone.
    pub(crate) fn show_clip(
        &mut self,
        document: Option<Document>,
        selection: Option<Span>,
    ) -> Memento {
        let mut old = std::mem::replace(&mut self.clip.current, document);
        old.iter_mut().for_each(|old| old.grid = Arc::clone(old.best_grid()));
        Memento::Clip(old, std::mem::replace(&mut self.selection, selection))
    }

    /// Makes a grid of live values the clip, to be sung at the pitch of each note.
    pub fn sing_from_notes(&mut self, name: &'static str, live: Grid<Live>) {
        let project = Arc::clone(self.project());
        self.jobs.run("Preparing the clip…", move || {
            let grid = live_to_praat(&live).map_err(|error| error.to_string())?;
            let finish = install(&project, name.to_owned(), grid, None)?;
            then(|model| {
                finish(model);
                model.knobs.set(Param::ClipPitch, ClipPitch::Note.into());
            })
        });
    }

    pub fn edit_tier(&mut self, id: TierId, tier: Tier) {
        let Some(document) = self.clip.current.clone().filter(|it| *it.grid.tier(id) != tier)
        else {
            return;
        };
        if id == TierId::Pitch && copy::is_anchored(&document.grid) && !tier.is_empty() {
            return self.edit_span(Edit::Pitch(tier), 0.0..0.0, self.selection.clone());
        }
        let with_tier = move |grid: &Grid| grid.clone().with(id, tier.clone());
        let (sketch, selection) = (with_tier(&document.grid), self.selection.clone());
        self.revise(document, sketch, selection, move |grid| Ok(with_tier(grid)));
    }

    /// Edits a stretch, and leaves this `selection`.
    pub(crate) fn edit_span(&mut self, edit: Edit, span: Span, selection: Option<Span>) {
        let Some(mut document) = self.clip.current.clone() else { return };
        document.time_offsets.extend(edit.time_offsets(&span).map(Arc::new));
        let sketch = edit.sketch(&document.grid, &span);
        self.revise(document, sketch, selection, move |grid| edit.apply(grid, &span));
    }

    fn revise(
        &mut self,
        before: Document,
        sketch: Grid,
        selection: Option<Span>,
        work_out: impl FnOnce(&Grid) -> Result<Grid, RenderError> + Send + 'static,
    ) {
        let after = Document { grid: Arc::new(sketch), exact: Arc::default(), ..before.clone() };
        let (exact, sketch) = (Arc::clone(&after.exact), Arc::clone(&after.grid));
        self.jobs.run("", move || {
            // A grid that fails here fails again when it is stored, and is undone then.
            exact.get_or_init(|| work_out(before.best_grid()).map_or(sketch, Arc::new));
            then(|_| {})
        });
        self.change(Memento::Clip(Some(after), selection));
    }

    pub(crate) fn store_clip(&mut self) {
        let (project, document) = (Arc::clone(self.project()), self.clip.current.clone());
        let (latest, newest_id) = (Arc::clone(&self.clip.revision), self.clip.newest_id);
        let revision = latest.fetch_add(1, Relaxed) + 1;
        self.jobs.run("", move || {
            if latest.load(Relaxed) != revision {
                return then(|_| {});
            }
            let edited = document.as_ref().map_or(Ok(Takes::default()), Document::edited_takes);
            let stored = edited.and_then(|edited| {
                project.change_takes(|takes| {
                    let unseen =
                        Vec::from_iter(takes.all.drain(..).filter(|take| take.id > newest_id));
                    *takes = Takes { all: [&edited.all[..], &unseen].concat(), ..edited };
                    Ok(())
                })
            });
            then(move |model| {
                let failure = stored.as_ref().err();
                if let Some(takes) =
                    stored.iter().find(|it| it.all.iter().all(|take| take.id <= newest_id))
                {
                    model.clip.see(takes);
                }
                if let Some(cause) = failure.filter(|_| latest.load(Relaxed) == revision) {
                    model.notice = Some(Notice::Failed(format!("The edit was undone: {cause}")));
                    if let Some(before) = model.history.withdraw_clip() {
                        model.exchange(before);
                    }
                }
            })
        });
    }
}
