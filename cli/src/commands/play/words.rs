//! Which words `play` sings.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use klattice_core::formats::midi::Song;
use klattice_core::formats::{self, midi};
use klattice_core::lyrics::{Lyrics, MAX_CHARACTERS, SongParts, count_chords};

use super::channels::list_tracks;
use crate::files::input;
use crate::job::Job;

const EXTENSIONS: [&str; 5] = ["txt", "lrc", "mid", "midi", "kar"];
/// The most guessed words that a note lists.
const MAX_LISTED: usize = 8;

#[derive(clap::Args)]
#[group(id = "words", multiple = false)]
pub struct Args {
    /// Words to sing, a syllable to a note [default: the song's own]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "clip")]
    lyrics: Option<String>,
    /// The same from a text file, or from another MIDI file's words
    #[arg(long, value_name = "FILE", conflicts_with = "clip")]
    lyrics_file: Option<PathBuf>,
    /// Sing the preset's vowel, even if the song has words
    #[arg(long)]
    no_lyrics: bool,
}

impl Args {
    /// The name of a file is not worth singing, so `--lyrics` reads that too.
    pub fn file(&self) -> Option<PathBuf> {
        let is_text = |path: &PathBuf| {
            let is_known =
                |it: &OsStr| EXTENSIONS.iter().any(|known| it.eq_ignore_ascii_case(known));
            path.extension().is_some_and(|it| is_known(it) || path.is_file())
        };
        self.lyrics_file.clone().or(self.lyrics.as_ref().map(PathBuf::from).filter(is_text))
    }

    /// `None` leaves it to each song.
    pub fn load(&self) -> Result<Option<Arc<Lyrics>>> {
        let text = match self.file() {
            Some(path) => Some(read(&path)?),
            None => self.lyrics.clone().or(self.no_lyrics.then(String::new)),
        };
        Ok(text.map(|text| Lyrics::new(&text).into()))
    }
}

fn read(path: &Path) -> Result<String> {
    input::parse(path, midi::MAX_BYTES.max(formats::lyrics::MAX_BYTES), |bytes| {
        if !midi::is_midi(bytes) {
            return formats::lyrics::read(bytes);
        }
        let mut song = midi::read(bytes)?;
        Ok(SongParts::of(&song).arrange(&mut song, 0, false))
    })
}

/// A verse of the song's own words, from 1. Unless it `keeps_all`, only the parts that have words stay.
pub fn of_song(
    job: &Job,
    (song, parts): (&mut Song, &SongParts),
    verse: usize,
    keeps_all: bool,
) -> Result<Arc<Lyrics>> {
    let (verses, before) = (parts.verses(), song.parts().len());
    ensure!(verse <= verses.max(1), "there is no verse {verse}: the song has {verses}");
    if verses > 1 {
        job.note(&format!("this is verse {verse} of {verses}; --verse sings another"));
    }
    let text = parts.arrange(song, verse - 1, keeps_all);
    if song.parts().len() < before {
        let channels = Vec::from_iter(song.parts().into_keys().map(|part| part.channel + 1));
        job.note(&format!(
            "only channels {channels:?} of tracks {} go with the song's words; --tracks, --channels or --no-lyrics sings others",
            list_tracks(song)
        ));
    }
    Ok(Lyrics::new(&text).into())
}

/// Refuses words that cannot be sung, and tells what a user could not know without listening.
pub fn check(job: &Job, lyrics: &Lyrics, song: &Song) -> Result<()> {
    let (syllables, notes) = (lyrics.syllable_count(), count_chords(song));
    let has_parts = lyrics.words().iter().any(|word| word.part > 0);
    ensure!(
        !lyrics.is_cut_short() || syllables >= notes && !has_parts,
        "the lyrics are past the limit of {MAX_CHARACTERS} characters; split the song"
    );
    match syllables {
        0 if !lyrics.text().trim().is_empty() => {
            bail!("the lyrics have no words; --no-lyrics sings the preset's vowel")
        }
        0 => {}
        // Each part has its own count.
        _ if has_parts => {}
        _ if syllables > notes => job.note(&format!(
            "there are more syllables ({syllables}) than notes ({notes}), so the last are not sung"
        )),
        _ if syllables < notes => job.note(&format!(
            "there are fewer syllables ({syllables}) than notes ({notes}), so the words start again"
        )),
        _ => {}
    }
    let mut guesses = Vec::new();
    for word in lyrics.words().iter().filter(|word| word.is_guessed) {
        let guess = format!("{} [{}]", &lyrics.text()[word.span.clone()], word.syllables.join(" "));
        if !guesses.contains(&guess) && guesses.len() < MAX_LISTED {
            guesses.push(guess);
        }
    }
    if !guesses.is_empty() {
        job.note(&format!("not in the dictionary, and guessed: {}", guesses.join(", ")));
    }
    Ok(())
}
