use klattice_core::lyrics::{MAX_CHARACTERS, with_hyphens_as_holds};
use proptest::prelude::*;

use crate::rig::lyrics;

/// The notes of a text, with a bar between them.
pub fn sung(text: &str) -> String {
    lyrics(text)
        .words()
        .iter()
        .flat_map(|word| word.syllables.clone())
        .collect::<Vec<_>>()
        .join("|")
}

#[test]
fn words_are_divided_into_notes_with_or_without_hyphens() {
    for text in ["river", "riv-er", "RIV- er", "“River,”", "ri\u{ad}ver"] {
        assert_eq!(sung(text), "r ih|v er", "{text}");
    }
    assert_eq!(sung("extra strengths"), "eh k|s t r ax|s t r eh ng k th s");
    assert_eq!(sung("don’t"), sung("don't"));
    assert_eq!(sung("la-la-la"), "l aa|l aa|l aa");
    assert_eq!(sung("wait--no"), sung("wait no"));
    assert_eq!(sung("mm shh"), "m|sh");
}

#[test]
fn words_have_as_many_notes_as_singers_give_them_unless_hyphens_say_otherwise() {
    #[rustfmt::skip]
    let cases = [
        ("our", 1), ("fire", 1), ("fi-re", 2), ("flower", 2), ("every", 2), ("ev-e-ry", 3), ("memory", 3),
        ("mem-ory", 2), ("lo-ove", 2), ("twenty-one", 3), ("singin'", 2), ("looove", 1),
    ];
    for (text, notes) in cases {
        assert_eq!(lyrics(text).syllable_count(), notes, "{text}: {}", sung(text));
    }
}

#[test]
fn a_hold_takes_the_coda_along_and_a_tie_joins_two_syllables() {
    for text in ["night _ _", "night - -", "night__"] {
        assert_eq!(sung(text), "n ay|_|_ t", "{text}");
    }
    for text in ["riv-_-er", "riv- _ er", "riv- - er"] {
        assert_eq!(sung(text), "r ih|_|v er", "{text}");
    }
    assert_eq!(sung("_ go"), "aa|g ow");
    assert_eq!(sung("the old~ man"), "dh ax ow l d|m ae n");
    assert_eq!(sung("flower~"), "f l aw er");
}

#[test]
fn brackets_give_phones_and_a_heading_in_them_is_not_sung() {
    assert_eq!(sung("[hh ah l ow]"), "hh ah|l ow");
    assert_eq!(sung("[HH AH0 L OW1]"), sung("hello"));
    assert_eq!(sung("[Verse 1]\n[00:12.50] go"), "g ow");
    assert_eq!(sung("[f s k t p aa]"), "f s k t p aa");
    assert!(lyrics("[hh ah loo]").words()[0].is_guessed);
}

#[test]
fn numbers_accents_and_unknown_words_are_read() {
    #[rustfmt::skip]
    let cases = [
        ("42", "forty two"), ("1999", "nineteen ninety nine"), ("3rd", "third"), ("1,000", "one thousand"),
        ("2.5", "two point five"), ("007", "zero zero seven"), ("R&B", "r and b"), ("50%", "fifty percent"),
        ("café", "cafe"), ("cafe\u{301}", "cafe"), ("naïve", "naive"),
    ];
    for (text, words) in cases {
        assert_eq!(sung(text), sung(words), "{text}");
    }
    assert_eq!(sung("slithy zorping blate"), "s l ih|th iy|z ao r|p ix ng|b l ey t");
    assert_eq!(sung("starfall"), sung("star fall"));
    let guessed: Vec<bool> =
        lyrics("a frumious cat's toves don't").words().iter().map(|it| it.is_guessed).collect();
    assert_eq!(guessed, [false, true, false, true, false]);
    assert_eq!(sung("toves"), "t ow v z");
}

#[track_caller]
fn assert_sung_as(cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter(|(text, plain)| sung(text) != sung(plain));
    let wrong = Vec::from_iter(wrong.map(|(text, plain)| (text, sung(text), sung(plain))));
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn spaced_hyphens_join_syllables_and_hold_between_words() {
    assert_sung_as(&[
        ("Hal -- le -- lu -- jah", "hallelujah"),
        ("Hal - le - lu - jah", "hallelujah"),
        ("Lit -- tle riv -- er, sil - ver wa - ter", "little river silver water"),
        ("love - ly - night", "lovely _ night"),
        ("to - me - on - a - hill", "to _ me _ on _ a _ hill"),
        ("wait -- no", "wait no"),
        ("a - - way", "a _ _ way"),
    ]);
    assert_eq!(with_hyphens_as_holds("a - way -- to riv-er -"), "a _ way __ to riv-er -");
}

#[test]
fn poets_spellings_titles_and_times_are_read() {
    assert_sung_as(&[
        ("O’er heav’n lov’d callʼd", "[ao r] [hh eh v n] loved called"),
        ("bless-ed wing-ed blessèd", "[b l eh s ix d] [w ih ng ix d] [b l eh s ix d]"),
        ("e'er pow'r wand'ring ev'ry", "[eh r] [p aw r] [w aa n d r ix ng] every"),
        ("Dr. Moon at 9:00 now", "doctor moon at nine o'clock now"),
        (
            "St. Paul on Main St. at 12:05 or 9:30",
            "saint paul on main street at twelve oh five or nine thirty",
        ),
        ("lived reading saviour", "[l ih v d] [r iy d ix ng] savior"),
    ]);
}

#[test]
fn the_headings_chords_and_times_of_a_song_sheet_are_not_sung() {
    for sheet in [
        "Verse 1:\n[G]Moon is [D]high above\nChorus:\n[F]we see (x2)",
        "{title: Night}\n1. Moon is high a[C#m7]bove\n(Chorus)\nwe see 2x",
        "G    D/F#  Em\nMoon is high above\n\nChorus\nC\nwe see",
        "[ar:ow]\n[00:01.00]Moon <00:01.50>is high above\n[00:04.00]we see",
    ] {
        assert_sung_as(&[(sheet, "moon is high above we see")]);
        assert_eq!(lyrics(sheet).lines().len(), 2, "{sheet}");
    }
    for (text, notes) in [("bridge", 1), ("A B C D\njoin the chorus (ooh)", 9), ("Am\nI", 2)] {
        assert_eq!(lyrics(text).syllable_count(), notes, "{text}");
    }
}

#[test]
fn lines_without_words_are_not_counted() {
    let lyrics = lyrics("\n[Chorus]\none two\r\n\r\n...\rthree _\n");
    assert_eq!(lyrics.lines(), [0..2, 2..4]);
    assert_eq!(&lyrics.text()[lyrics.words()[2].span.clone()], "three _");
}

#[test]
fn a_text_past_the_limit_is_kept_whole_and_sung_in_part() {
    let text = "é ".repeat(MAX_CHARACTERS);
    let long = lyrics(&text);
    assert!(long.is_cut_short() && long.text() == text);
    assert_eq!(long.syllable_count(), MAX_CHARACTERS / 2);
    assert!(!lyrics("short").is_cut_short());
}

proptest! {
    #[test]
    fn no_text_fails(text in r"([a-z0-9 _~'$&.,:()<>{}×G\[\]\n-]| - | -- |è|é|ß|歌|\PC){0,60}") {
        let lyrics = lyrics(&text);
        let mut notes = 0;
        for word in lyrics.words() {
            prop_assert!(text.get(word.span.clone()).is_some());
            prop_assert_eq!(word.first_syllable, notes);
            notes += word.syllables.len();
        }
        prop_assert_eq!(notes, lyrics.syllable_count());
        prop_assert!(lyrics.lines().iter().all(|line| !line.is_empty()));
    }
}
