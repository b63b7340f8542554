//! The clip as it is being edited.
//!
//! An edit shows at once. On the jobs' thread it is then worked out exactly, and reaches the project
//! and so the sound.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use klattice_core::edit::{Edit, Span};
use klattice_core::grid::{Grid, Live, Tier, TierId};
use klattice_core::instrument::live_to_praat;
use klattice_core::params::{ClipPitch, Param};
use klattice_core::player::RenderError;

use crate::editor::model::history::Memento;
use crate::editor::model::jobs::{Outcome, then};
use crate::editor::model::spectrum::Spectrogram;
use crate::editor::model::{Model, Notice};
use crate::project::{Project, SetAside};

/// A clip as it arrived.
pub struct Original {
    pub grid: Arc<Grid>,
    /// The spectrogram of the audio file that it was copied from.
    pub heard: Option<Arc<Spectrogram>>,
}

#[derive(Clone)]
pub struct Document {
    pub name: String,
    /// A sketch, until `exact` is there.
    pub grid: Arc<Grid>,
    exact: Arc<OnceLock<Arc<Grid>>>,
    pub original: Arc<Original>,
    /// Of each edit that moved something in time, oldest first.
    time_offsets: Vec<Arc<Tier>>,
}

impl Document {
    fn new(name: String, grid: Arc<Grid>, heard: Option<Spectrogram>) -> Self {
        let original = Arc::new(Original { grid: Arc::clone(&grid), heard: heard.map(Arc::new) });
        Self {
            name,
            exact: Arc::new(Arc::clone(&grid).into()),
            grid,
            original,
            time_offsets: vec![],
        }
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

#[derive(Default)]
pub struct ClipEditor {
    current: Option<Document>,
    /// The project's grid when it was last looked at or written.
    stored: Option<Arc<Grid>>,
    has_looked: bool,
    /// Counts the edits, so that storing can skip one that is already out of date.
    revision: Arc<AtomicUsize>,
}

impl ClipEditor {
    pub fn current(&self) -> Option<&Document> {
        self.current.as_ref()
    }
}

fn stored_grid(project: &Project) -> Option<Arc<Grid>> {
    project.contents().clip.as_ref().map(|clip| Arc::clone(&clip.grid))
}

/// Stores a new clip, on the jobs' thread. `heard` is the recording that it was copied from.
pub fn install(project: &Project, name: String, grid: Grid, heard: Option<Spectrogram>) -> Outcome {
    project.set_clip(&name, grid)?;
    let stored = stored_grid(project);
    then(move |model| {
        model.notice = Some(Notice::Done(format!("The clip is now {name}.")));
        let old =
            model.show_clip(stored.clone().map(|grid| Document::new(name, grid, heard)), None);
        model.history.keep(old);
        model.clip.stored = stored;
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
        let stored = self.project().contents().clip.clone();
        let grid = stored.as_ref().map(|clip| Arc::clone(&clip.grid));
        let has_looked = std::mem::replace(&mut self.clip.has_looked, true);
        if grid.as_ref().map(Arc::as_ptr) != self.clip.stored.as_ref().map(Arc::as_ptr) {
            self.clip.stored = grid;
            let old = self.show_clip(stored.map(|it| Document::new(it.name, it.grid, None)), None);
            // The clip that a project opens with is not an edit.
            if has_looked {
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

    /// Makes a take that was set aside the clip. Undo brings the other back.
    pub fn bring_back(&mut self, SetAside { name, grid, .. }: SetAside) {
        let project = Arc::clone(self.project());
        self.jobs.run("Preparing the clip…", move || {
            install(&project, name, Grid::clone(&grid), None)
        });
    }

    pub fn edit_tier(&mut self, id: TierId, tier: Tier) {
        let Some(document) = self.clip.current.clone().filter(|it| *it.grid.tier(id) != tier)
        else {
            return;
        };
        let with_tier = move |grid: &Grid| grid.clone().with(id, tier.clone());
        let (sketch, selection) = (with_tier(&document.grid), self.selection.clone());
        self.revise(document, sketch, selection, move |grid| Ok(with_tier(grid)));
    }

    /// Edits a stretch, which is then selected.
    pub(crate) fn edit_span(&mut self, edit: Edit, span: Span) {
        let Some(mut document) = self.clip.current.clone() else { return };
        document.time_offsets.extend(edit.time_offsets(&span).map(Arc::new));
        let (sketch, selection) = (edit.sketch(&document.grid, &span), edit.span_after(&span));
        self.revise(document, sketch, Some(selection), move |grid| edit.apply(grid, &span));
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

    pub fn clear_clip(&mut self) {
        self.change(Memento::Clip(None, None));
    }

    pub(crate) fn store_clip(&mut self) {
        let (project, document) = (Arc::clone(self.project()), self.clip.current.clone());
        let latest = Arc::clone(&self.clip.revision);
        let revision = latest.fetch_add(1, Relaxed) + 1;
        self.jobs.run("", move || {
            if latest.load(Relaxed) != revision {
                return then(|_| {});
            }
            let mut failure = None;
            match document {
                Some(new) => {
                    failure = project.set_clip(&new.name, Grid::clone(new.best_grid())).err()
                }
                None => project.clear_clip(),
            }
            let stored = stored_grid(&project);
            then(move |model| {
                model.clip.stored = stored;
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
