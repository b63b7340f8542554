//! The lyrics as they are being typed. They reach the project, and so the sound, on the jobs' thread.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use klattice_core::formats::{self, midi::Song, song};
use klattice_core::lyrics::{Language, Lyrics, Score, SongParts, TimelineMap, count_chords};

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
    /// The song that the words were last taken from.
    pub source: Option<Source>,
    /// Counts the edits, so that storing can skip one that is already out of date.
    revision: Arc<AtomicUsize>,
    /// With the time at which they were made.
    scores: Option<(f64, Arc<Lyrics>, Arc<[Score]>)>,
}

/// A loaded song, and what is sung of it.
#[derive(Clone)]
pub struct Source {
    name: String,
    song: Arc<Song>,
    parts: Arc<SongParts>,
    /// From 0.
    pub verse: usize,
    /// `None` is all that have words.
    pub track: Option<usize>,
}

impl Source {
    pub fn verses(&self) -> usize {
        self.parts.verses()
    }

    /// The number and the name of each track that has notes.
    pub fn tracks(&self) -> Vec<(usize, String)> {
        let mut tracks = Vec::from_iter(self.parts.tracks());
        tracks.dedup();
        let named = |track: usize| match self.song.track_names[track - 1].as_str() {
            "" => (track, format!("Track {track}")),
            name => (track, name.chars().take(24).collect()),
        };
        tracks.into_iter().map(named).collect()
    }

    fn arrange(self, project: &Project) -> Outcome {
        let (mut song, name) = (Song::clone(&self.song), &self.name);
        self.track.inspect(|&track| song.keep_parts(|part| part.track == track));
        let text = self.parts.arrange(&mut song, self.verse, self.track.is_some());
        let map = TimelineMap::default();
        song.join_overlaps();
        map.learn(&song);
        let mut notice = format!("The lyrics are now those of {name}.");
        if self.verses() > 1 {
            notice += &format!(" This is verse {} of {}.", self.verse + 1, self.verses());
        }
        if text.starts_with("[Channel") {
            notice += " Play each part on the channel above its words.";
        }
        if text.is_empty() {
            notice = format!(
                "{name} has no words. Your own are put on its {} notes.",
                count_chords(&song)
            );
        }
        project.set_song(song);
        then(move |model| {
            let text = if text.is_empty() { model.lyrics.text.clone() } else { text };
            model.change(Memento::Lyrics(text, Some(map.save())));
            (model.notice, model.lyrics.source) = (Some(Notice::Done(notice)), Some(self));
        })
    }
}

/// Takes the words of a text or a song, and the notes of a song.
pub(super) fn import(
    project: &Project,
    name: String,
    bytes: &[u8],
) -> Result<Outcome, Box<dyn Error>> {
    if !song::is_song(bytes) {
        let text = formats::lyrics::read(bytes)?;
        return Ok(then(move |model| {
            model.change(Memento::Lyrics(text, None));
            model.notice = Some(Notice::Done(format!("The lyrics are now those of {name}.")));
            model.lyrics.source = None;
        }));
    }
    let song = song::read(bytes)?;
    let parts = SongParts::of(&song).into();
    Ok(Source { name, song: song.into(), parts, verse: 0, track: None }.arrange(project))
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

    /// Sings another verse or part of the song that was loaded.
    pub fn arrange_song(&mut self, source: Source) {
        let project = Arc::clone(self.project());
        self.jobs.run("Arranging…", move || source.arrange(&project));
    }

    /// Puts the language's heading above the text, in the place of the others.
    pub fn choose_language(&mut self, language: Language) {
        let is_heading = |line: &str| {
            line.trim()
                .strip_prefix('[')
                .and_then(|it| Language::named(it.strip_suffix(']')?))
                .is_some()
        };
        let heading = (language != Language::ENGLISH).then(|| format!("[{}]\n", language.name()));
        let lines = self.lyrics.text.split_inclusive('\n').filter(|it| !is_heading(it));
        let text = heading.as_deref().into_iter().chain(lines).collect();
        self.change(Memento::Lyrics(text, None));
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
