//! Which words `play` sings.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use klattice_core::formats::midi::Song;
use klattice_core::formats::{self, midi, song};
use klattice_core::lyrics::{
    Language, Lyrics, MAX_CHARACTERS, SongParts, Word, count_chords, is_kanji,
};

use super::channels::list_tracks;
use crate::files::input;
use crate::job::Report;

const EXTENSIONS: [&str; 2] = ["txt", "lrc"];
/// The most words that a note lists.
const MAX_LISTED: usize = 8;

#[derive(clap::Args)]
#[group(id = "words", multiple = false)]
pub struct Args {
    /// Words to sing, a syllable to a note [default: the song's own]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "clip")]
    lyrics: Option<String>,
    /// The same from a text file, or from another song's words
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
            let is_known = |it: &OsStr| {
                EXTENSIONS
                    .iter()
                    .chain(&song::EXTENSIONS)
                    .any(|known| it.eq_ignore_ascii_case(known))
            };
            path.extension().is_some_and(|it| is_known(it) || path.is_file())
        };
        self.lyrics_file.clone().or(self.lyrics.as_ref().map(PathBuf::from).filter(is_text))
    }

    /// `None` leaves it to each song.
    pub fn load(&self, language: Option<Language>) -> Result<Option<Arc<Lyrics>>> {
        let text = match self.file() {
            Some(path) => Some(read(&path, language)?),
            None => self.lyrics.clone().or(self.no_lyrics.then(String::new)),
        };
        Ok(text.map(|text| Lyrics::in_language(&text, language.unwrap_or_default()).into()))
    }
}

pub fn parse_language(name: &str) -> Result<Language, String> {
    let known = Vec::from_iter(Language::all().map(|it| format!("{} ({})", it.code(), it.name())));
    Language::named(name).ok_or(format!("expected one of {}", known.join(", ")))
}

fn read(path: &Path, language: Option<Language>) -> Result<String> {
    input::parse(path, midi::MAX_BYTES.max(formats::lyrics::MAX_BYTES), |bytes| {
        if !song::is_song(bytes) {
            return formats::lyrics::read(bytes);
        }
        let mut song = song::read(bytes)?;
        let mut parts = SongParts::of(&song);
        parts.language = language;
        Ok(parts.arrange(&mut song, 0, false))
    })
}

/// A verse of the song's own words, from 1, and the song as it goes with them. Unless it `keeps_all`,
/// only the parts that have words stay.
pub fn of_song(
    report: &dyn Report,
    (song, parts): (&Song, &SongParts),
    verse: usize,
    keeps_all: bool,
) -> Result<(String, Song)> {
    let (verses, mut arranged) = (parts.verses(), song.clone());
    ensure!(verse <= verses.max(1), "there is no verse {verse}: the song has {verses}");
    if verses > 1 {
        report.note(&format!("this is verse {verse} of {verses}; --verse sings another"));
    }
    let text = parts.arrange(&mut arranged, verse - 1, keeps_all);
    if arranged.parts().len() < song.parts().len() {
        let channels = Vec::from_iter(arranged.parts().into_keys().map(|part| part.channel + 1));
        report.note(&format!(
            "only channels {channels:?} of tracks {} go with the song's words; --tracks, --channels or --no-lyrics sings others",
            list_tracks(&arranged)
        ));
    }
    if parts.language.is_none() {
        let named = Language::all().filter(|it| text.contains(&format!("[{}]", it.name())));
        if let Some(names) = listed(named.map(|it| it.name().into())) {
            report.note(&format!("the words are sung in {names}; --language chooses another"));
        }
        let marks = song.lyrics.iter().filter_map(|it| it.language.clone());
        if let Some(marks) = listed(marks.filter(|it| Language::named(it).is_none())) {
            report.warn(&format!(
                "the score's language ({marks}) cannot be sung; --language chooses the nearest"
            ));
        }
    }
    Ok((text, arranged))
}

/// The first few that differ, if there are any.
fn listed(items: impl Iterator<Item = String>) -> Option<String> {
    let mut kept = Vec::new();
    for item in items {
        kept.extend((kept.len() < MAX_LISTED && !kept.contains(&item)).then_some(item));
    }
    (!kept.is_empty()).then(|| kept.join(", "))
}

/// Refuses words that cannot be sung, and tells what a user could not know without listening.
/// Each singer has words and notes. A song's own words cannot be mended, so they only get a warning.
pub fn check<'a>(
    report: &dyn Report,
    singers: impl Iterator<Item = (&'a Lyrics, &'a Song)>,
    are_own: bool,
) -> Result<()> {
    let mut words = Vec::new();
    for (lyrics, song) in singers {
        let has_parts = lyrics.words().iter().any(|word| word.part > 0);
        ensure!(
            !lyrics.is_cut_short() || lyrics.syllable_count() >= count_chords(song) && !has_parts,
            "the lyrics are past the limit of {MAX_CHARACTERS} characters; split the song"
        );
        if lyrics.syllable_count() == 0 && !lyrics.text().trim().is_empty() {
            bail!("the lyrics have no words; --no-lyrics sings the preset's vowel")
        }
        if !are_own || !has_parts && lyrics.syllable_count() != count_chords(song) {
            lyrics.misfits(song).iter().for_each(|misfit| report.note(misfit));
        }
        let typed = |word: &Word| lyrics.text()[word.span.clone()].trim_end_matches([' ', '_']);
        words.extend(lyrics.words().iter().map(|word| (typed(word), word)));
    }
    let unread = words.iter().map(|it| it.1.unread.clone()).filter(|it| !it.is_empty());
    let (kanji, others): (Vec<_>, Vec<_>) = unread.partition(|it| it.contains(is_kanji));
    let kanji = listed(kanji.into_iter())
        .map(|it| format!("kanji cannot be read ({it}); write them in kana or romaji"));
    let others = listed(others.into_iter())
        .map(|it| format!("the language has no reading for {it}; spell that out in its letters"));
    for fault in kanji.into_iter().chain(others) {
        ensure!(are_own, fault);
        report.warn(&fault);
    }
    if words.iter().any(|(typed, word)| word.unread.is_empty() && typed.contains(is_kanji)) {
        report.warn("kanji and Chinese characters are only guessed, as Mandarin; write Japanese in kana or romaji");
    }
    let with_sounds = |is_meant: fn(&Word) -> bool| {
        let meant = words.iter().filter(|it| is_meant(it.1));
        listed(meant.map(|(typed, word)| format!("{typed} [{}]", word.syllables.join(" "))))
    };
    if let Some(guesses) = with_sounds(|word| word.is_guessed) {
        report.note(&format!("not in the dictionary, and guessed: {guesses}"));
    }
    if let Some(doubts) = with_sounds(|word| word.has_two_readings).filter(|_| !are_own) {
        report.note(&format!(
            "these have two readings, and (2) after a word takes the other: {doubts}"
        ));
    }
    Ok(())
}
