use klattice_core::lyrics::{Language, Lyrics};

use crate::text::sung;

#[track_caller]
fn assert_reads(code: &str, words: &[(&str, &str)]) {
    for (word, sounds) in words {
        assert_eq!(sung(&format!("[{code}] {word}")), *sounds, "{word}");
    }
}

/// A word for each rule of Roman usage.
#[test]
fn church_latin_follows_its_published_rules() {
    #[rustfmt::skip]
    assert_reads("la", &[
        ("Dei", "d e|i"), ("filii", "f i|l i|i"), ("ait", "a|i t"), ("martyr", "m a r|t i r"), ("caelum", "ch e|l u m"),
        ("cœli", "ch e|l i"), ("lauda", "l a w|d a"), ("euge", "e w|jh e"), ("Deus", "d e|u s"), ("qui", "k w i"),
        ("cui", "k u|i"), ("sanguis", "s a ng|g w i s"), ("ecce", "e t|ch e"), ("descendit", "d e|sh e n|d i t"),
        ("Pascha", "p a s|k a"), ("agnus", "a|ny u s"), ("mihi", "m i|k i"), ("nihil", "n i|k i l"), ("hodie", "o|d i|e"),
        ("Jesu", "y e|z u"), ("alleluia", "a l|l e|l u|y a"), ("etiam", "e|ts i|a m"), ("hostia", "o s|t i|a"),
        ("Thomas", "t o|m a s"), ("excelsis", "e k|sh e l|s i s"), ("pax", "p a k s"), ("zelum", "dz e|l u m"),
        ("Michael", "m i|k a|e l"), ("Kýrie", "k i|r i|e"), ("e-ti-am", "e|ts i|a m"), ("ia-cet", "y a|ch e t"),
    ]);
}

#[test]
fn italian_and_spanish_are_read_by_their_spelling() {
    #[rustfmt::skip]
    assert_reads("it", &[
        ("cielo", "ch e|l o"), ("occhi", "o k|k i"), ("figlia", "f i|ly y a"), ("lascia", "l a|sh a"), ("mio", "m i|o"),
        ("miei", "m y e y"), ("più", "p y u"), ("c’è", "ch eh"), ("l' amo", "l a|m o"), ("Lu-ci-a", "l u|ch i|a"),
        ("poe-ta", "p o e|t a"), ("dol-ce~a-mo", "d o l|ch e a|m o"), ("a - mo - re", "a|m o|r e"),
    ]);
    #[rustfmt::skip]
    assert_reads("Spanish", &[
        ("quiero", "k y e|r o"), ("perro", "p e r r|r o"), ("niño", "n i|ny o"), ("nin\u{303}o", "n i|ny o"), ("día", "d i|a"),
        ("hoy", "o y"), ("y", "i"), ("gente", "kh e n|t e"), ("agua", "a|gh w a"), ("calle", "k a|yy e"), ("cie-_-lo", "s y e|_|l o"),
    ]);
}

#[test]
fn kana_and_romaji_give_a_note_to_each_mora() {
    for (kana, romaji, sounds) in [
        ("さくら", "sakura", "s a|k u|r a"),
        ("キョウ", "kyō", "k y o|_"),
        ("ｶﾞｯｺｰ", "gakkou", "g a|_ q|k o|_"),
        ("しんぶん", "shimbun", "sh i|mm|b u|nng"),
        ("わたしは", "watashi wa", "w a|t a|sh i|w a"),
        ("は る", "haru", "hh a|r u"),
        ("ちゃふぁ", "chafa", "ch a|f a"),
    ] {
        assert_eq!(sung(kana), sounds);
        assert_eq!(sung(&format!("[ja] {romaji}")), sounds);
    }
    let lyrics = Lyrics::new("桜 が さく love");
    assert_eq!(lyrics.words()[0].unread, "桜");
    assert_eq!(lyrics.words()[3].syllables, ["l ah v"]);
}

#[test]
fn a_language_holds_for_a_line_or_from_its_heading_on_and_for_one_channel() {
    let text = "[Latin] me\nme\n[Spanish]\nme\n[Channel 1]\n[en]\nme\n[Channel 2]\nme";
    let codes = |lyrics: Lyrics| Vec::from_iter(lyrics.words().iter().map(|it| it.language.code()));
    assert_eq!(codes(Lyrics::new(text)), ["la", "en", "es", "en", "es"]);
    assert_eq!(
        codes(Lyrics::in_language(text, Language::named("it-IT").unwrap()))[..2],
        ["la", "it"]
    );
    assert_eq!(sung("[a] [x 2] go"), "g ow");
}

#[test]
fn a_word_with_two_readings_can_take_the_other_and_back() {
    let lyrics = Lyrics::new("the Wind _ blows");
    assert_eq!(lyrics.with_other_reading(&lyrics.words()[0]), None);
    let other = Lyrics::new(&lyrics.with_other_reading(&lyrics.words()[1]).unwrap());
    assert_eq!(other.words()[1].syllables, ["w ay", "_ n d"]);
    assert_eq!(other.with_other_reading(&other.words()[1]).unwrap(), lyrics.text());
}
