//! Lists what each singer of a song sings: `song_notes SONG`.
//!
//! A row has the track, the note's start in quarter notes, its key, its sounds, and the word that starts on it.

use std::error::Error;

use klattice_core::formats::song;
use klattice_core::lyrics::{Lyrics, SongParts, TimelineMap};

fn main() -> Result<(), Box<dyn Error>> {
    let song = song::read(&std::fs::read(std::env::args().nth(1).ok_or("name a song")?)?)?;
    let (parts, _keeps_dictionary) = (SongParts::of(&song), Lyrics::new("ah"));
    for track in &song.singers {
        let mut alone = song.clone();
        alone.keep_parts(|part| part.track == *track);
        let lyrics = Lyrics::new(&parts.arrange(&mut alone, 0, true));
        let places = TimelineMap::default();
        places.learn(&alone);
        places.place_words(&lyrics);
        for note in places.scores(&lyrics).iter().flat_map(|score| &score.notes) {
            let is_sung = |it: &&klattice_core::lyrics::Word| {
                note.syllable.is_some_and(|at| {
                    (it.first_syllable..it.first_syllable + it.syllables.len()).contains(&at)
                })
            };
            let (sounds, word) = lyrics.words().iter().find(is_sung).zip(note.syllable).map_or(
                ("", ""),
                |(word, at)| {
                    let typed = if at == word.first_syllable {
                        &lyrics.text()[word.span.clone()]
                    } else {
                        ""
                    };
                    (&word.syllables[at - word.first_syllable], typed)
                },
            );
            println!("{track}\t{}\t{}\t{sounds}\t{word}", note.beats.start, note.key.unwrap_or(0));
        }
    }
    Ok(())
}
