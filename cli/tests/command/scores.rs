use crate::Folder;

/// A soprano on C5 and a bass on C3, who reads her word.
fn duet(word: &str) -> Folder {
    let note = |octave, lyric: &str| {
        format!(
            "<measure><note><pitch><step>C</step><octave>{octave}</octave></pitch><duration>2</duration>{lyric}</note></measure>"
        )
    };
    let (high, low) = (note(5, &format!("<lyric><text>{word}</text></lyric>")), note(3, ""));
    let list = "<part-list><score-part id='b'><part-name>Bass</part-name></score-part></part-list>";
    let folder = Folder::new();
    folder.write("a.musicxml", format!("<score-partwise>{list}<part id='s'>{high}</part><part id='b'>{low}</part></score-partwise>"));
    folder
}

/// The level near the bass's fundamental, in dB against the whole sound.
fn bass_db(folder: &Folder, flags: &str) -> f32 {
    let output = folder.launch(&format!("play a.musicxml -o a.wav {flags}"));
    let told = String::from_utf8_lossy(&output.stderr);
    assert!(told.contains("as Soprano, \"Bass\" as Bass"), "{told}");
    let sound = Vec::from_iter(folder.wav("a.wav").1.chunks(2).map(|it| it[0] + it[1]));
    // A mean over one period of the soprano leaves her out.
    let low = sound.windows(84).map(|it| (it.iter().sum::<f32>() / 84.0).powi(2));
    10.0 * (low.sum::<f32>() / sound.iter().map(|it| it * it).sum::<f32>()).log10()
}

#[test]
fn a_score_is_sung_by_voices_that_suit_it_and_one_can_be_louder() {
    let folder = duet("moon");
    let [even, bass, soprano] =
        ["", "--louder bass", "--louder Soprano"].map(|it| bass_db(&folder, it));
    assert!(bass > even + 1.5 && soprano < even - 4.0, "{even} {bass} {soprano}");
    folder.fail("play a.musicxml -o a.wav --louder Alto", &["no part \"Alto\"", "2 \"Bass\""]);
}

#[test]
fn the_language_changes_the_sound_and_kanji_are_refused() {
    let folder = duet("si");
    let sound = |flags: &str| {
        folder.run(&format!("play a.musicxml -o a.wav --preset Tenor {flags}"));
        folder.read("a.wav")
    };
    assert_eq!(sound("--language ja"), sound("--lyrics し"));
    assert_ne!(sound("--language ja"), sound("--language es"));
    folder.fail("play a.musicxml -o b.wav --lyrics 桜が", &["kanji", "桜"]);
    folder.fail("play a.musicxml -o b.wav --language xx", &["la (Latin)"]);
}
