//! What a DAW project stores besides the parameters: the clip, the lyrics, the tuning, learned
//! controllers and the preset's name.
//!
//! The audio thread uses only [`Delivery`], [`Bindings`], [`TimelineMap`], [`Loads`] and
//! [`Worker::record`]; it never takes the lock here.

mod bindings;
mod changes;
mod delivery;
mod fields;
mod loads;
mod migration;
mod packing;
mod takes;
mod worker;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use klattice_core::formats::scala::{self, KeyFrequencies};
use klattice_core::grid::Grid;
use klattice_core::instrument::{Clip, ClipLevels};
use klattice_core::lyrics::{Lyrics, TimelineMap};
use nice_plug_egui::RepaintNotifier;

use bindings::Bindings;
pub(crate) use bindings::{is_learnable, value_at_rest};
use changes::Changes;
pub(crate) use delivery::Delivery;
use delivery::Mailboxes;
pub(crate) use fields::Fields;
pub(crate) use loads::{Loads, RECORDING_SWITCHES};
pub(crate) use migration::{migrate, with_anchors};
pub(crate) use takes::SetAside;
use worker::Worker;

/// The grid that notes or the timeline play.
#[derive(Clone)]
pub(crate) struct StoredClip {
    pub name: String,
    pub grid: Arc<Grid>,
    /// The grid as it is saved, kept so that saving a long take is quick.
    encoded: Arc<str>,
    levels: ClipLevels,
}

impl StoredClip {
    fn prepare(&self, rate_hz: f64) -> Result<Box<Clip>, String> {
        Clip::with_levels(&self.grid, &self.levels, rate_hz).map_err(|error| error.to_string())
    }
}

/// A Scala tuning, as the text of its files.
#[derive(Clone)]
pub(crate) struct StoredTuning {
    pub name: String,
    pub scl: String,
    pub kbm: Option<String>,
    keys_hz: KeyFrequencies,
}

#[derive(Default)]
pub(crate) struct Contents {
    pub preset_name: String,
    pub clip: Option<StoredClip>,
    pub lyrics: Option<Arc<Lyrics>>,
    pub tuning: Option<StoredTuning>,
    /// Saved fields that this module does not interpret, such as those of a newer version.
    pub other_fields: Fields,
    /// The fields of a clip and of a tuning that could not be loaded, until the user replaces them.
    unread_clip: Option<Fields>,
    unread_tuning: Option<Fields>,
    /// All else of the last state that means nothing here.
    pub unread_state: serde_json::Map<String, serde_json::Value>,
    has_unsaved_take: bool,
    pub set_aside: Option<SetAside>,
    /// Why the last project or take could not be loaded whole.
    pub problem: Option<String>,
    /// Known once the plugin has been activated.
    pub rate_hz: Option<f64>,
}

impl Contents {
    fn replace_clip(&mut self, clip: Option<StoredClip>) {
        (self.clip, self.unread_clip, self.has_unsaved_take) = (clip, None, false);
    }
}

pub(crate) struct Project {
    contents: Mutex<Contents>,
    mailboxes: Arc<Mailboxes>,
    pub worker: Worker,
    /// Wakes the editor. It only sets a flag, so any thread may use it.
    pub repaint: RepaintNotifier,
    /// Whether this instance has written lanes. They are as late as the copy.
    pub has_lanes: AtomicBool,
    pub changes: Changes,
    pub bindings: Bindings,
    pub places: Arc<TimelineMap>,
}

impl Project {
    pub fn new() -> Arc<Self> {
        Arc::new_cyclic(|project| Self {
            contents: Mutex::default(),
            mailboxes: Arc::default(),
            worker: Worker::new(project.clone()),
            repaint: RepaintNotifier::new(),
            has_lanes: false.into(),
            changes: Changes::default(),
            bindings: Bindings::new(),
            places: Arc::default(),
        })
    }

    pub fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Prepares the clip, the lyrics and the tuning for a new engine.
    pub fn activate(&self, rate_hz: f64) -> Delivery {
        let mut contents = self.contents();
        contents.rate_hz = Some(rate_hz);
        let clip = contents.clip.as_ref().map(|clip| clip.prepare(rate_hz)).transpose();
        if let Err(cause) = &clip {
            contents.problem = Some(format!("The saved clip cannot be played: {cause}."));
        }
        self.mailboxes.clips.send(clip.unwrap_or(None));
        self.mailboxes.lyrics.send(contents.lyrics.clone());
        self.mailboxes.send_tuning(contents.tuning.as_ref().map(|tuning| tuning.keys_hz));
        Delivery::new(Arc::clone(&self.mailboxes), self.worker.start())
    }

    /// Replaces the clip. A grid that cannot be played changes nothing.
    pub fn set_clip(&self, name: &str, grid: Grid) -> Result<(), String> {
        let encoded = packing::pack(&grid)?.into();
        let levels = ClipLevels::measure(&grid).map_err(|error| error.to_string())?;
        self.store_clip(StoredClip {
            name: name.to_owned(),
            grid: Arc::new(grid),
            encoded,
            levels,
        })?;
        self.changes.note();
        Ok(())
    }

    fn store_clip(&self, stored: StoredClip) -> Result<(), String> {
        loop {
            // A long clip takes a while to prepare, so the lock is not held meanwhile.
            let rate_hz = self.contents().rate_hz;
            let clip = rate_hz.map(|rate_hz| stored.prepare(rate_hz)).transpose()?;
            let mut contents = self.contents();
            if contents.rate_hz == rate_hz {
                self.mailboxes.clips.send(clip);
                contents.replace_clip(Some(stored));
                return Ok(());
            }
        }
    }

    pub fn clear_clip(&self) {
        let mut contents = self.contents();
        contents.replace_clip(None);
        self.mailboxes.clips.send(None);
        drop(contents);
        self.changes.note();
    }

    /// Replaces the lyrics. With no text there are none.
    pub fn set_lyrics(&self, text: &str) {
        // Hosts load the state for every undo step; the same words sing on undisturbed.
        if self.contents().lyrics.as_ref().map_or("", |lyrics| lyrics.text()) == text {
            return;
        }
        let lyrics = (!text.is_empty()).then(|| Arc::new(Lyrics::new(text)));
        let mut contents = self.contents();
        self.mailboxes.lyrics.send(lyrics.clone());
        contents.lyrics = lyrics;
        drop(contents);
        self.changes.note();
    }

    /// Replaces the tuning, and returns the old one. Files that cannot be read change nothing.
    pub fn set_tuning(
        &self,
        name: &str,
        scl: String,
        kbm: Option<String>,
    ) -> Result<Option<StoredTuning>, String> {
        let keys_hz = scala::read(scl.as_bytes(), kbm.as_ref().map(String::as_bytes))
            .map_err(|error| error.to_string())?;
        Ok(self.replace_tuning(Some(StoredTuning { name: name.to_owned(), scl, kbm, keys_hz })))
    }

    pub fn replace_tuning(&self, tuning: Option<StoredTuning>) -> Option<StoredTuning> {
        let mut contents = self.contents();
        self.mailboxes.send_tuning(tuning.as_ref().map(|tuning| tuning.keys_hz));
        contents.unread_tuning = None;
        let old = std::mem::replace(&mut contents.tuning, tuning);
        drop(contents);
        self.changes.note();
        old
    }
}
