//! What the editor knows and does, apart from how it looks.

pub mod bars;
pub mod document;
pub mod export;
pub mod files;
pub mod history;
pub mod jobs;
pub mod knobs;
pub mod live;
mod lyrics;
pub mod preset_files;
pub mod presets;
pub mod settings;
pub mod spectrum;
pub mod take;
pub mod trajectory;

use std::path::PathBuf;
use std::sync::Arc;

use crossbeam_queue::SegQueue;
use klattice_core::edit::Span;
use klattice_core::grid::{self, Grid};
use klattice_core::melody::Tuning;
use klattice_core::params::{ClipMode, Param, Patch};

use crate::feed::Feed;
use crate::link::Link;
use crate::platform::SystemWindow;
use crate::project::Project;
use crate::state::without_lanes;
use document::Document;
use files::Request;
use history::History;
use jobs::Jobs;
use knobs::Knobs;
use live::Live;
use lyrics::LyricsEditor;
use presets::Presets;
use take::clip::ClipEditor;
use take::picture::Pictures;
use take::playback::Playback;

/// The outcome of the last thing that the user asked for.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    Done(String),
    /// It did nothing, or less than was asked, and no harm.
    Refused(String),
    Failed(String),
}

/// All that the views share.
pub struct Model {
    pub link: Arc<Link>,
    pub feed: Arc<Feed>,
    pub knobs: Knobs,
    pub live: Live,
    pub clip: ClipEditor,
    /// A stretch of the clip. An empty one is the cursor.
    pub selection: Option<Span>,
    /// Whether an edit that changes a length moves all that comes after it.
    pub ripples: bool,
    pub clipboard: Option<(Document, Span)>,
    pub lyrics: LyricsEditor,
    pub pictures: Pictures,
    pub playback: Playback,
    pub history: History,
    pub presets: Presets,
    pub jobs: Jobs,
    pub notice: Option<Notice>,
    /// A file that has to be named by typing, because the system has no file dialog.
    pub unnamed_file: Option<Request>,
    /// The open window, which file dialogs stay in front of.
    pub window: Option<SystemWindow>,
    /// The size of the screen in points before the zoom, if it is known.
    pub screen: Option<egui::Vec2>,
    /// The files of each drop on the window.
    pub dropped: Arc<SegQueue<Vec<PathBuf>>>,
    now_s: f64,
}

impl Model {
    pub fn new(link: &Arc<Link>, feed: &Arc<Feed>) -> Self {
        Self {
            link: Arc::clone(link),
            feed: Arc::clone(feed),
            knobs: Knobs::new(link),
            live: Live::default(),
            clip: ClipEditor::default(),
            selection: None,
            ripples: false,
            clipboard: None,
            lyrics: LyricsEditor::default(),
            pictures: Pictures::default(),
            playback: Playback::default(),
            history: History::default(),
            presets: Presets::default(),
            jobs: Jobs::new(link.params.project.repaint.clone()),
            notice: None,
            unnamed_file: None,
            window: None,
            screen: None,
            dropped: Arc::default(),
            now_s: 0.0,
        }
    }

    pub fn project(&self) -> &Arc<Project> {
        &self.link.params.project
    }

    pub fn tuning(&self) -> Tuning {
        Tuning::new(self.project().contents().tuning.as_ref().map(|it| &it.keys_hz))
    }

    /// Takes in what has happened since the last frame.
    pub fn catch_up(&mut self, now_s: f64) {
        self.now_s = now_s;
        self.knobs.begin_frame();
        self.live.read(&self.feed, now_s);
        while let Some(outcome) = self.jobs.next_outcome() {
            match outcome {
                Ok(finish) => finish(self),
                Err(cause) => self.notice = Some(Notice::Failed(cause)),
            }
        }
        self.follow_stored_clip();
        self.follow_stored_lyrics();
        let problem = self.project().contents().problem.take();
        if let Some(problem) = problem {
            self.notice = Some(Notice::Failed(problem));
        }
    }

    pub fn end_frame(&mut self) {
        self.knobs.end_frame();
        self.close_step();
        if let Some(notice) = self.knobs.notice.take() {
            self.notice = Some(notice);
            self.project().repaint.request_repaint();
        }
    }

    /// Makes sure that a new clip is heard.
    pub(super) fn let_notes_play_clip(&mut self) {
        if ClipMode::of(self.knobs.patch()) == ClipMode::Off {
            self.knobs.set(Param::ClipMode, ClipMode::Once.into());
        }
    }

    /// The parameters, without what lanes have set where the playhead stands.
    fn user_patch(&self) -> Patch {
        without_lanes(self.knobs.patch(), &self.link.params.loads.user_patch())
    }

    /// The parameters as a steady grid of live values.
    pub fn sound_as_grid(&self, duration_s: f64) -> Grid<grid::Live> {
        klattice_core::instrument::patch_as_grid(&self.user_patch(), 0.0, duration_s)
    }
}
