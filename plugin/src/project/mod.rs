//! What a DAW project stores besides the parameters: the takes, the lyrics, the tuning, learned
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
mod recording;
mod saved_takes;
mod takes;
mod worker;

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use klattice_core::formats::midi::Song;
use klattice_core::formats::scala::{self, KeyFrequencies};
use klattice_core::grid::Grid;
use klattice_core::lyrics::{Lyrics, TimelineMap};
use nice_plug_egui::RepaintNotifier;

use bindings::Bindings;
pub(crate) use bindings::{is_learnable, value_at_rest};
use changes::Changes;
pub(crate) use delivery::Delivery;
use delivery::Mailboxes;
pub(crate) use fields::Fields;
pub(crate) use loads::{Loads, RECORDING_SWITCHES};
pub(crate) use migration::{Delays, migrate, with_anchors};
use recording::SetAside;
pub(crate) use takes::{Origin, StoredTake, SungWords, Takes};
use worker::Worker;

/// A Scala tuning, as the text of its files.
#[derive(Clone)]
pub(crate) struct StoredTuning {
    pub name: String,
    pub scl: String,
    pub kbm: Option<String>,
    pub keys_hz: KeyFrequencies,
}

#[derive(Default)]
pub(crate) struct Contents {
    pub preset_name: String,
    pub takes: Arc<Takes>,
    /// The MIDI file that the app plays. It is not saved.
    pub song: Option<Arc<Song>>,
    pub lyrics: Option<Arc<Lyrics>>,
    pub tuning: Option<StoredTuning>,
    /// Saved fields that this module does not interpret, such as those of a newer version.
    pub other_fields: Fields,
    /// Single takes that could not be loaded.
    unread_entries: Vec<serde_json::Value>,
    /// The fields of the takes and of a tuning that could not be loaded, until they change.
    unread_takes: Option<Fields>,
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

pub(crate) struct Project {
    contents: Mutex<Contents>,
    mailboxes: Arc<Mailboxes>,
    pub worker: Worker,
    /// Wakes the editor. It only sets a flag, so any thread may use it.
    pub repaint: RepaintNotifier,
    /// Whether this instance has written lanes. They are as late as the copy.
    pub has_lanes: AtomicBool,
    /// Whether the host's position and automation trail its notes by the latency.
    pub host_trails: AtomicBool,
    /// In quarter notes, as the bits of an `f32`.
    beats_per_bar: AtomicU32,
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
            host_trails: false.into(),
            beats_per_bar: 4f32.to_bits().into(),
            changes: Changes::default(),
            bindings: Bindings::new(),
            places: Arc::default(),
        })
    }

    pub fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Prepares the takes, the lyrics and the tuning for a new engine.
    pub fn activate(&self, rate_hz: f64) -> Delivery {
        let mut contents = self.contents();
        contents.rate_hz = Some(rate_hz);
        let clip = contents.takes.prepare(Some(rate_hz));
        if let Err(cause) = &clip {
            contents.problem = Some(format!("The saved takes cannot be played: {cause}."));
        }
        self.mailboxes.clips.send(clip.unwrap_or(None));
        self.mailboxes.lyrics.send(contents.lyrics.clone());
        self.mailboxes.songs.send(contents.song.clone());
        self.mailboxes.send_tuning(contents.tuning.as_ref().map(|tuning| tuning.keys_hz));
        Delivery::new(Arc::clone(&self.mailboxes), self.worker.start())
    }

    pub fn beats_per_bar(&self) -> f64 {
        f32::from_bits(self.beats_per_bar.load(Relaxed)).into()
    }

    pub fn set_beats_per_bar(&self, beats: f64) {
        if (0.25..=64.0).contains(&beats) {
            self.beats_per_bar.store((beats as f32).to_bits(), Relaxed);
        }
    }

    pub fn set_song(&self, song: Song) {
        let mut contents = self.contents();
        contents.song = Some(song.into());
        self.mailboxes.songs.send(contents.song.clone());
    }

    /// Replaces the imported clip. A grid that cannot be played changes nothing.
    pub fn import_clip(
        &self,
        name: &str,
        origin: Origin,
        grid: Grid,
    ) -> Result<Arc<Takes>, String> {
        let clip = StoredTake::new(name, origin, grid, None)?;
        self.change_takes(|takes| {
            takes.add(clip.clone(), true);
            Ok(())
        })
    }

    /// Changes the takes, unless they could not be played then. Returns them as they are now.
    pub fn change_takes(
        &self,
        change: impl Fn(&mut Takes) -> Result<(), String>,
    ) -> Result<Arc<Takes>, String> {
        loop {
            // Long takes need a while to prepare, so the lock is not held meanwhile.
            let (before, rate_hz) = {
                let contents = self.contents();
                (Arc::clone(&contents.takes), contents.rate_hz)
            };
            let mut takes = Takes::clone(&before);
            change(&mut takes)?;
            let (clip, takes) = (takes.prepare(rate_hz)?, Arc::new(takes));
            let mut contents = self.contents();
            if contents.rate_hz == rate_hz && Arc::ptr_eq(&contents.takes, &before) {
                self.mailboxes.clips.send(clip);
                contents.takes = Arc::clone(&takes);
                // The list needs their field now, so they are saved as an entry of it.
                let unread = contents.unread_takes.take().map(serde_json::Value::from_iter);
                contents.unread_entries.extend(unread);
                drop(contents);
                self.changes.note();
                return Ok(takes);
            }
        }
    }

    /// Replaces the lyrics. With no text there are none.
    pub fn set_lyrics(&self, text: &str) {
        // Hosts load the state for every undo step; the same words sing on undisturbed.
        if self.contents().lyrics.as_ref().map_or("", |lyrics| lyrics.text()) == text {
            return;
        }
        let lyrics = (!text.is_empty()).then(|| Arc::new(Lyrics::new(text)));
        let (mut contents, none) = (self.contents(), Lyrics::new(""));
        let [old, new] = [&contents.lyrics, &lyrics].map(|it| it.as_deref().unwrap_or(&none));
        self.places.follow_text(old, new);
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
