use klattice_core::formats::midi::Song;
use klattice_core::formats::song;
use klattice_core::lyrics::{Lyrics, SongParts};

const FORWARD: &str = r#"<barline location="left"><repeat direction="forward"/></barline>"#;
const BACKWARD: &str = r#"<barline><repeat direction="backward"/></barline>"#;

/// Notes such as `C4:Hal-:A-`, a quarter each, with a syllable for each verse. `R` is a rest, `+` makes
/// a chord, `~` ties on, and `|` ends a bar. What starts with `<` is XML, with `'` for its spaces.
fn part(notes: &str) -> String {
    let note = |word: &str| {
        let (name, syllables) = word.split_once(':').unwrap_or((word, ""));
        let lyric = |(verse, text): (usize, &str)| {
            let kind = if text.ends_with('-') { "begin" } else { "end" };
            let text = text.trim_end_matches('-').replace('_', "</text><elision/><text>");
            format!(
                "<lyric number=\"{}\"><syllabic>{kind}</syllabic><text>{text}</text></lyric>",
                verse + 1
            )
        };
        let lyrics = String::from_iter(
            syllables.split(':').enumerate().filter(|it| !it.1.is_empty()).map(lyric),
        );
        let [chord, tie] = [('+', "<chord/>"), ('~', "<tie type=\"start\"/>")]
            .map(|it| if name.contains(it.0) { it.1 } else { "" });
        let pitch = match name.trim_matches(['+', '~']).split_at(1) {
            ("R", _) => "<rest/>".into(),
            (step, octave) => {
                format!("<pitch><step>{step}</step><octave>{octave}</octave></pitch>")
            }
        };
        format!("<note>{chord}{pitch}<duration>2</duration>{tie}{lyrics}</note>")
    };
    let items = notes.split(' ').map(|word| match word {
        "|" => "</measure><measure>".into(),
        "|:" => format!("</measure><measure>{FORWARD}"),
        ":|" => format!("{BACKWARD}</measure><measure>"),
        _ if word.starts_with('<') => word.replace('\'', " "),
        _ => note(word),
    });
    format!(
        "<measure><attributes><divisions>2</divisions></attributes>{}</measure>",
        String::from_iter(items)
    )
}

fn xml(parts: &[(&str, &str)]) -> String {
    let listed = parts
        .iter()
        .map(|it| format!("<score-part id=\"{0}\"><part-name>{0}</part-name></score-part>", it.0));
    let bodies = parts.iter().map(|it| format!("<part id=\"{}\">{}</part>", it.0, part(it.1)));
    let (listed, bodies) = (String::from_iter(listed), String::from_iter(bodies));
    format!(
        "<?xml version=\"1.0\"?>\n<score-partwise><part-list>{listed}</part-list>{bodies}</score-partwise>"
    )
}

fn score(parts: &[(&str, &str)]) -> Song {
    song::read(xml(parts).as_bytes()).unwrap()
}

fn text(song: &Song, verse: usize) -> String {
    SongParts::of(song).arrange(&mut song.clone(), verse, false).replace('\n', " ")
}

fn keys(song: &Song) -> Vec<u8> {
    song.notes().iter().map(|it| it.2).collect()
}

#[test]
fn ties_melismas_elisions_and_verses_keep_their_notes() {
    let song = score(&[(
        "Voice",
        "C4:Riv-:Sil- D4 E4~:er:ver | E4 F4:the_o-:moon G4:cean | A4:and B4:we C5:sing",
    )]);
    assert_eq!(song.notes()[2].0, 1.0..2.0);
    assert_eq!(text(&song, 0), "Riv-_-er the ~o-cean and we sing");
    // The second verse ends early, and what follows is a refrain.
    assert_eq!(text(&song, 1), "Sil-_-ver moon _ and we sing");
    assert_eq!(Lyrics::new(&text(&song, 0)).syllable_count(), song.notes().len());
}

#[test]
fn repeats_take_the_next_verse_and_jumps_are_followed() {
    let ending =
        |number, kind| format!("<barline><ending'number=\"{number}\"'type=\"{kind}\"/></barline>");
    let notes = format!(
        "C4:one |: D4:two:blue | {} E4:three {} :| {} F4:four {} | G4:five",
        ending(1, "start"),
        ending(1, "stop"),
        ending(2, "start"),
        ending(2, "discontinue")
    );
    assert_eq!(text(&score(&[("Voice", &notes)]), 0), "one two three blue four five");
    let da_capo = "C4 :| D4 <sound'fine=\"yes\"/> | E4 <sound'dacapo=\"yes\"/>";
    assert_eq!(keys(&score(&[("Voice", da_capo)])), [60, 60, 62, 64, 60, 62]);
    let coda = "C4 | <sound'segno=\"s\"/> D4 <sound'tocoda=\"c\"/> | E4 <sound'dalsegno=\"s\"/> | <sound'coda=\"c\"/> F4";
    assert_eq!(keys(&score(&[("Voice", coda)])), [60, 62, 64, 62, 65]);
}

#[test]
fn tempo_dynamics_and_transposition_are_followed() {
    let mark =
        |inner: &str| format!("<direction><direction-type>{inner}</direction-type></direction>");
    let slow =
        mark("<metronome><beat-unit>half</beat-unit><per-minute>30</per-minute></metronome>");
    let [soft, swell, stop] =
        ["<dynamics><p/></dynamics>", "<wedge'type=\"crescendo\"/>", "<wedge'type=\"stop\"/>"]
            .map(mark);
    let down = "<attributes><transpose><octave-change>-1</octave-change></transpose></attributes>";
    let song = score(&[(
        "Voice",
        &format!("{slow} {soft} {swell} C4 C4 {stop} | <sound'tempo=\"240\"/> {down} C4"),
    )]);
    assert_eq!(song.notes(), [(0.0..1.0, 0, 60), (1.0..2.0, 0, 60), (2.0..2.25, 0, 48)]);
    let velocities = song.events.iter().map(|it| it.message[2]).filter(|&it| it > 0);
    assert!(velocities.eq([62, 69, 76]));
}

#[test]
fn a_hymn_on_two_staves_has_four_singers_and_its_organ_is_not_sung() {
    let song = score(&[
        ("Soprano Alto", "G4:Ho- +E4 A4:ly +F4 G4:night"),
        ("Tenor Bass", "C4 +C3 C4 +F3 C4 +C3"),
        ("Organ", "C2 F2 C2"),
    ]);
    assert_eq!(song.track_names, ["Soprano", "Alto", "Tenor", "Bass", "Organ"]);
    let each = (1..=4).map(|channel| format!("[Channel {channel}] Ho-ly night"));
    assert_eq!(text(&song, 0), Vec::from_iter(each).join(" "));
}

#[test]
fn a_mark_or_the_words_themselves_choose_the_language() {
    assert_eq!(text(&score(&[("S", "C4:A- C4:gnus C4:De- C4:i")]), 0), "[Latin] A-gnus De-i");
    let marked = |code: &str| {
        let mark = format!("<defaults><lyric-language xml:lang=\"{code}\"/></defaults><part-list>");
        song::read(xml(&[("S", "C4:me C4:a- C4:ma")]).replace("<part-list>", &mark).as_bytes())
            .unwrap()
    };
    assert_eq!(text(&marked("es"), 0), "[Spanish] me a-ma");
    assert_eq!(text(&marked("en"), 0), "me a-ma");
    assert_eq!(text(&score(&[("S", "C4:は C4 C4:きゃ C4:っ C4:と")]), 0), "は-_-きゃ-っ-と");
}

#[test]
fn a_score_is_the_same_in_utf_16_and_in_an_archive() {
    let plain = xml(&[("S", "C4:caf&#233; D4:noël")]);
    let wanted = song::read(plain.as_bytes()).unwrap();
    assert_eq!(text(&wanted, 0), "café~ noël~");
    let wide = Vec::from_iter(format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(song::read(&wide).unwrap(), wanted);
    let mut packed = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut packed);
    let container = "<container><rootfiles><rootfile full-path=\"a.xml\"/></rootfiles></container>";
    for (name, text) in [("META-INF/container.xml", container), ("a.xml", &plain)] {
        let (mut entry, config) = archive.new_file(name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        std::io::Write::write_all(&mut writer, text.as_bytes()).unwrap();
        let descriptor = writer.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    assert_eq!(song::read(&packed).unwrap(), wanted);
    assert!(song::read(&packed[..packed.len() - 30]).unwrap_err().to_string().contains("cut off"));
}

#[test]
fn bad_and_endless_scores_are_refused() {
    let whole = xml(&[("S", "C4 :| D4")]);
    for (text, cause) in [
        (whole[..whole.len() - 40].to_owned(), "cut off"),
        (whole.replace("</pitch>", "</pit>"), "line 2"),
        (whole.replace("backward\"", "backward\" times=\"99999999\""), "limit of 20000 bars"),
        (whole.replace("<duration>2", "<duration>9999999"), "a duration of"),
        (whole.replace("<note>", &"<a>".repeat(100_000)), "nested"),
        (whole.replace("score-partwise", "museScore"), "export it as MusicXML"),
        (xml(&[("S", "R")]), "no notes"),
    ] {
        let error = song::read(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_line_that_does_not_fit_its_notes_is_named() {
    let song = score(&[("S", "C4 C4 C4 R | C4 C4 C4 R | C4 C4 C4")]);
    let told = |text: &str| Lyrics::new(text).misfits(&song).concat();
    assert_eq!(told("a b c\nd e f\ng h i"), "");
    assert!(told("a b c\nd e\ng h i").ends_with("line 2 (\"d e\") has 2 syllables for 3 notes"));
    assert!(
        told("a b c\nd e f x\ng h")
            .starts_with("line 2 (\"d e f x\") has 4 syllables for 3 notes, and line 3")
    );
    assert!(
        told("a b c\nd e f g h i x")
            .ends_with("line 2 (\"d e f g h i x\") has 7 syllables for 6 notes")
    );
}
