//! What the editor knows and does, apart from how it looks.

pub mod clip;
pub mod files;
pub mod formants;
pub mod jobs;
pub mod knobs;
pub mod live;
pub mod presets;
pub mod settings;
pub mod spectrum;
pub mod tracks;
pub mod trajectory;

use std::sync::Arc;

use klattice_core::grid::Grid;
use klattice_core::params::{ClipMode, Param};

use super::system::SystemWindow;
use crate::feed::Feed;
use crate::link::Link;
use crate::project::Project;
use clip::ClipEditor;
use files::Request;
use jobs::Jobs;
use knobs::Knobs;
use live::Live;
use presets::Presets;

/// The outcome of the last thing that the user asked for.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    Done(String),
    Failed(String),
}

/// All that the views share.
pub struct Model {
    pub link: Arc<Link>,
    pub feed: Arc<Feed>,
    pub knobs: Knobs,
    pub live: Live,
    pub clip: ClipEditor,
    pub presets: Presets,
    pub jobs: Jobs,
    pub notice: Option<Notice>,
    /// A file that has to be named by typing, because the system has no file dialog.
    pub unnamed_file: Option<Request>,
    /// The open window, which file dialogs stay in front of.
    pub window: Option<SystemWindow>,
}

impl Model {
    pub fn new(link: &Arc<Link>, feed: &Arc<Feed>) -> Self {
        Self {
            link: Arc::clone(link),
            feed: Arc::clone(feed),
            knobs: Knobs::new(link),
            live: Live::default(),
            clip: ClipEditor::default(),
            presets: Presets::default(),
            jobs: Jobs::new(link.params.project.repaint.clone()),
            notice: None,
            unnamed_file: None,
            window: None,
        }
    }

    pub fn project(&self) -> &Arc<Project> {
        &self.link.params.project
    }

    /// Takes in what has happened since the last frame.
    pub fn catch_up(&mut self, now_s: f64) {
        self.knobs.begin_frame();
        self.live.read(&self.feed, now_s);
        while let Some(outcome) = self.jobs.next_outcome() {
            match outcome {
                Ok(finish) => finish(self),
                Err(cause) => self.notice = Some(Notice::Failed(cause)),
            }
        }
        self.follow_stored_clip();
        let problem = self.project().contents().problem.take();
        if let Some(problem) = problem {
            self.notice = Some(Notice::Failed(problem));
        }
    }

    /// Makes sure that a new clip is heard.
    fn let_notes_play_clip(&mut self) {
        if ClipMode::of(self.knobs.patch()) == ClipMode::Off {
            self.knobs.set(Param::ClipMode, ClipMode::Once.into());
        }
    }

    /// The parameters as a steady grid of live values.
    pub fn sound_as_grid(&self, duration_s: f64) -> Grid {
        klattice_core::instrument::patch_as_grid(self.knobs.patch(), 0.0, duration_s)
    }
}
