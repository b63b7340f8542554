//! The lyrics as they are being typed. They reach the project, and so the sound, on the jobs' thread.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use klattice_core::formats::{self, midi};
use klattice_core::lyrics::{Lyrics, count_chords, text_of_song};

use super::history::Memento;
use super::jobs::{Outcome, then};
use super::{Model, Notice};
use crate::feed::Command;
use crate::project::Project;

#[derive(Default)]
pub struct LyricsEditor {
    pub text: String,
    /// The project's lyrics when they were last looked at.
    pub sung: Option<Arc<Lyrics>>,
    /// All that is typed until the field is left is one step of the history.
    pub is_typing: bool,
    /// Counts the edits, so that storing can skip one that is already out of date.
    revision: Arc<AtomicUsize>,
}

/// Takes the words of a text or a MIDI file, and the places of a MIDI file's notes.
pub(super) fn import(
    project: &Project,
    name: String,
    bytes: &[u8],
) -> Result<Outcome, Box<dyn Error>> {
    let (is_song, mut notice) =
        (midi::is_midi(bytes), format!("The lyrics are now those of {name}."));
    let text = if is_song {
        let mut song = midi::read(bytes)?;
        song.keep_channels(song.sung_channels());
        project.places.learn(&song);
        project.changes.note();
        if song.lyrics.is_empty() {
            let notes = count_chords(&song);
            notice = format!(
                "{name} has no words. Your own will keep their place in its {notes} notes."
            );
        }
        text_of_song(&song)
    } else {
        formats::lyrics::read(bytes)?
    };
    Ok(then(move |model| {
        if !text.is_empty() || !is_song {
            model.change(Memento::Lyrics(text));
        }
        model.feed.send(Command::Syllable(0));
        model.notice = Some(Notice::Done(notice));
    }))
}

impl Model {
    /// Shows the project's lyrics, which a loaded project may have changed.
    pub(super) fn follow_stored_lyrics(&mut self) {
        let stored = self.project().contents().lyrics.clone();
        let text = stored.as_ref().map_or("", |lyrics| lyrics.text());
        if !self.jobs.is_working() && text != self.lyrics.text {
            self.lyrics.text = text.into();
        }
        self.lyrics.sung = stored;
    }

    pub fn type_lyrics(&mut self, text: String) {
        let old = self.exchange(Memento::Lyrics(text));
        if !std::mem::replace(&mut self.lyrics.is_typing, true) {
            self.history.keep(old);
        }
    }

    /// Returns the text that was there.
    pub(super) fn replace_lyrics(&mut self, text: String) -> String {
        let (project, latest) = (Arc::clone(self.project()), Arc::clone(&self.lyrics.revision));
        let (revision, old) = (
            latest.fetch_add(1, Relaxed) + 1,
            std::mem::replace(&mut self.lyrics.text, text.clone()),
        );
        self.jobs.run("", move || {
            if latest.load(Relaxed) == revision {
                project.set_lyrics(&text);
            }
            then(|_| {})
        });
        old
    }
}
