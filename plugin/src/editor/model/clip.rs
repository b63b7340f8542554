//! The clip as it is being edited, with its history.
//!
//! An edit shows at once and reaches the project, and so the sound, from the jobs' thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use klattice_core::copy;
use klattice_core::grid::{Grid, Tier, TierId};
use klattice_core::instrument::{FULL_SCALE_PA, live_to_praat};
use klattice_core::params::{ClipPitch, Param};
use klattice_core::player::{Player, RenderError, RenderOptions};
use klattice_core::voices::REFERENCE_RATE_HZ;

use super::jobs::{Outcome, then};
use super::spectrum::Spectrogram;
use super::{Model, Notice};
use crate::project::Project;

/// The history is cut to this many steps, and to this many points: about 130 MB.
const MAX_STEPS: usize = 200;
const MAX_POINTS: usize = 8_000_000;
/// The spectrogram covers no more of a grid than this.
const MAX_PICTURE_S: f64 = 1200.0;

/// The spectrogram of a clip as it arrived. Edits share it, so that they have peaks to snap to.
pub type Picture = Arc<std::sync::OnceLock<Spectrogram>>;

#[derive(Clone)]
pub struct Document {
    pub name: String,
    pub grid: Arc<Grid>,
    pub picture: Picture,
}

#[derive(Default)]
pub struct ClipEditor {
    current: Option<Document>,
    undo: Vec<Option<Document>>,
    redo: Vec<Option<Document>>,
    /// The project's grid when it was last looked at or written.
    stored: Option<Arc<Grid>>,
    /// Counts the edits, so that storing can skip one that is already out of date.
    revision: Arc<AtomicUsize>,
    /// The picture that was last asked for.
    requested: Option<Picture>,
}

impl ClipEditor {
    pub fn current(&self) -> Option<&Document> {
        self.current.as_ref()
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    fn replace(&mut self, document: Option<Document>) {
        let before = std::mem::replace(&mut self.current, document);
        // The clip that a project opens with is not an edit.
        if before.is_some() || self.can_undo() {
            self.undo.push(before);
        }
        self.redo.clear();
        let size = |step: &Option<Document>| -> usize {
            let tiers = step.iter().flat_map(|document| document.grid.tiers());
            tiers.map(|(_, tier)| tier.points().len()).sum()
        };
        let mut points: usize = self.undo.iter().map(size).sum();
        while self.undo.len() > MAX_STEPS || self.undo.len() > 1 && points > MAX_POINTS {
            points -= size(&self.undo.remove(0));
        }
    }
}

fn stored_grid(project: &Project) -> Option<Arc<Grid>> {
    project.contents().clip.as_ref().map(|clip| Arc::clone(&clip.grid))
}

/// Stores a new clip, on the jobs' thread. `heard` is the recording that it was copied from.
pub fn install(project: &Project, name: String, grid: Grid, heard: Option<Spectrogram>) -> Outcome {
    project.set_clip(&name, grid)?;
    let stored = stored_grid(project);
    let picture = Arc::new(heard.map(Into::into).unwrap_or_default());
    then(move |model| {
        model.notice = Some(Notice::Done(format!("The clip is now {name}.")));
        model.clip.replace(stored.clone().map(|grid| Document { name, grid, picture }));
        model.clip.stored = stored;
        model.let_notes_play_clip();
    })
}

impl Model {
    /// Takes over a clip that came from elsewhere: a take, or a project that was loaded.
    pub(super) fn follow_stored_clip(&mut self) {
        let stored = self.project().contents().clip.clone();
        let grid = stored.as_ref().map(|clip| Arc::clone(&clip.grid));
        let is_known = grid.as_ref().map(Arc::as_ptr) == self.clip.stored.as_ref().map(Arc::as_ptr);
        if !is_known && !self.jobs.is_working() {
            self.clip.stored = grid;
            self.clip.replace(stored.map(|clip| Document {
                name: clip.name,
                grid: clip.grid,
                picture: Picture::default(),
            }));
        }
    }

    /// Has the spectrogram made, if the clip has none yet.
    pub fn request_picture(&mut self) {
        let Some(Document { grid, picture, .. }) = self.clip.current.clone() else { return };
        let is_requested = self.clip.requested.as_ref().is_some_and(|it| Arc::ptr_eq(it, &picture));
        if picture.get().is_none() && !is_requested {
            self.clip.requested = Some(Arc::clone(&picture));
            self.jobs.run("Drawing the spectrogram…", move || {
                let samples = render(&grid).map_err(|error| error.to_string())?;
                picture.get_or_init(|| Spectrogram::of(&samples, REFERENCE_RATE_HZ, grid.start_s));
                then(|_| {})
            });
        }
    }

    /// Makes a grid of live values the clip, to be sung at the pitch of each note.
    pub fn sing_from_notes(&mut self, name: &'static str, live: Grid) {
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
        let Some(document) = self.clip.current.clone() else { return };
        if *document.grid.tier(id) != tier {
            let mut grid = Grid::clone(&document.grid);
            // A take of the first release has no anchors, and needs them to follow an edit.
            copy::anchor(&mut grid);
            let grid = Arc::new(grid.with(id, tier));
            self.clip.replace(Some(Document { grid, ..document }));
            self.store_clip();
        }
    }

    pub fn clear_clip(&mut self) {
        self.clip.replace(None);
        self.store_clip();
    }

    pub fn undo(&mut self) {
        if let Some(step) = self.clip.undo.pop() {
            self.clip.redo.push(std::mem::replace(&mut self.clip.current, step));
            self.store_clip();
        }
    }

    pub fn redo(&mut self) {
        if let Some(step) = self.clip.redo.pop() {
            self.clip.undo.push(std::mem::replace(&mut self.clip.current, step));
            self.store_clip();
        }
    }

    fn store_clip(&mut self) {
        let (project, document) = (Arc::clone(self.project()), self.clip.current.clone());
        let latest = Arc::clone(&self.clip.revision);
        let revision = latest.fetch_add(1, Relaxed) + 1;
        self.jobs.run("", move || {
            if latest.load(Relaxed) != revision {
                return then(|_| {});
            }
            let mut failure = None;
            match document {
                Some(new) => failure = project.set_clip(&new.name, Grid::clone(&new.grid)).err(),
                None => project.clear_clip(),
            }
            let stored = stored_grid(&project);
            then(move |model| {
                model.clip.stored = stored;
                if let Some(cause) = failure.filter(|_| latest.load(Relaxed) == revision) {
                    model.notice = Some(Notice::Failed(format!("The edit was undone: {cause}")));
                    model.undo();
                    model.clip.redo.clear();
                }
            })
        });
    }
}

/// The sound of a grid, in the model that `Clip Model` would choose by itself.
fn render(grid: &Grid) -> Result<Vec<f32>, RenderError> {
    let grid = &*copy::follow_edits(grid)?;
    let options = RenderOptions::suiting(grid, REFERENCE_RATE_HZ);
    let (mut player, mut samples) = (Player::new(grid, &options)?, Vec::new());
    while let Some(block) = player.next_block()? {
        samples.extend(block.iter().map(|&pascals| pascals as f32 / FULL_SCALE_PA));
        if samples.len() as f64 > MAX_PICTURE_S * REFERENCE_RATE_HZ {
            break;
        }
    }
    Ok(samples)
}
