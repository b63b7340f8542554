//! The lyrics as they are being typed. They reach the project, and so the sound, on the jobs' thread.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use klattice_core::formats::{self, midi};
use klattice_core::lyrics::{Lyrics, Score, SongParts, TimelineMap, count_chords};

use super::history::Memento;
use super::jobs::{Outcome, then};
use super::{Model, Notice};
use crate::project::Project;

/// While notes are sung, the scores are worked out this often.
const SCORES_S: f64 = 0.1;

#[derive(Default)]
pub struct LyricsEditor {
    pub text: String,
    /// The project's lyrics when they were last looked at.
    pub sung: Option<Arc<Lyrics>>,
    /// All that is typed until the field is left is one step of the history.
    pub is_typing: bool,
    /// Counts the edits, so that storing can skip one that is already out of date.
    revision: Arc<AtomicUsize>,
    /// With the time at which they were made.
    scores: Option<(f64, Arc<Lyrics>, Arc<[Score]>)>,
}

/// Takes the words of a text or a MIDI file, and the notes of a MIDI file.
pub(super) fn import(
    project: &Project,
    name: String,
    bytes: &[u8],
) -> Result<Outcome, Box<dyn Error>> {
    let mut notice = format!("The lyrics are now those of {name}.");
    if !midi::is_midi(bytes) {
        let text = formats::lyrics::read(bytes)?;
        return Ok(then(move |model| {
            model.change(Memento::Lyrics(text, None));
            model.notice = Some(Notice::Done(notice));
        }));
    }
    let mut song = midi::read(bytes)?;
    let parts = SongParts::of(&song);
    let (text, map) = (parts.arrange(&mut song, 0, false), TimelineMap::default());
    song.join_overlaps();
    map.learn(&song);
    if parts.verses() > 1 {
        notice += &format!(" This is the first of its {} verses.", parts.verses());
    }
    if text.starts_with("[Channel") {
        notice += " Play each part on the channel above its words.";
    }
    if text.is_empty() {
        notice =
            format!("{name} has no words. Your own are put on its {} notes.", count_chords(&song));
    }
    project.set_song(song);
    Ok(then(move |model| {
        let text = if text.is_empty() { model.lyrics.text.clone() } else { text };
        model.change(Memento::Lyrics(text, Some(map.save())));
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
        let old = self.exchange(Memento::Lyrics(text, None));
        if !std::mem::replace(&mut self.lyrics.is_typing, true) {
            self.history.keep(old);
        }
    }

    /// Changes the places in a step that can be undone. `change` says whether it could.
    pub fn change_places(&mut self, change: impl FnOnce(&TimelineMap) -> bool) {
        let (project, text) = (Arc::clone(self.project()), self.lyrics.text.clone());
        let before = project.places.save();
        if change(&project.places) {
            self.history.keep(Memento::Lyrics(text, Some(before)));
            project.changes.note();
        } else {
            self.notice = Some(Notice::Refused("There is no room for the line there.".into()));
        }
        self.lyrics.scores = None;
        project.repaint.request_repaint();
    }

    /// The lyrics, and how they lie on the notes.
    pub fn scores(&mut self) -> (Arc<Lyrics>, Arc<[Score]>) {
        let (now_s, is_moving) = (self.now_s, self.live.is_moving());
        self.lyrics.scores.take_if(|made| !is_moving || now_s - made.0 > SCORES_S);
        let (sung, places) = (&self.lyrics.sung, &self.link.params.project.places);
        let (_, lyrics, scores) = self.lyrics.scores.get_or_insert_with(|| {
            let lyrics = sung.clone().unwrap_or_else(|| Lyrics::new("").into());
            (now_s, Arc::clone(&lyrics), places.scores(&lyrics).into())
        });
        (Arc::clone(lyrics), Arc::clone(scores))
    }

    /// Returns what was there.
    pub(super) fn replace_lyrics(&mut self, text: String, places: Option<[String; 2]>) -> Memento {
        let (project, latest) = (Arc::clone(self.project()), Arc::clone(&self.lyrics.revision));
        let revision = latest.fetch_add(1, Relaxed) + 1;
        let old_text = std::mem::replace(&mut self.lyrics.text, text.clone());
        let old = Memento::Lyrics(old_text, Some(project.places.save()));
        self.jobs.run("", move || {
            if places.is_some() || latest.load(Relaxed) == revision {
                project.set_lyrics(&text);
            }
            if let Some([notes, syllables]) = places {
                project.places.load(&notes, &syllables);
                project.contents().lyrics.iter().for_each(|it| project.places.place_words(it));
                project.changes.note();
            }
            then(|model| model.lyrics.scores = None)
        });
        old
    }
}
