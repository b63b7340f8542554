use super::*;

pub(super) fn with_words(text: &str) -> Rig {
    let mut rig = Rig::hosted();
    rig.click(Role::Tab, "Lyrics");
    rig.click(Role::MultilineTextInput, "Words");
    for letter in text.chars() {
        rig.ui.event(Event::Text(letter.into()));
        rig.ui.step();
    }
    rig.finish_jobs();
    rig.listen(0.05);
    rig
}

fn stored_text(rig: &Rig) -> Option<String> {
    rig.link.params.project.save().remove("lyrics")
}

#[test]
fn typed_words_are_shown_followed_saved_and_undone() {
    let mut rig = with_words("go zorp now");
    assert_eq!(stored_text(&rig).unwrap(), "go zorp now");
    assert!(rig.says("g ow, next") && rig.says("z ao r p") && rig.says("not in the dictionary"));
    rig.render(|_| 0.0, &[[0x90, 50, 100]]);
    assert!(rig.listen(0.3) > 0.02);
    assert!(rig.says("g ow, being sung") && rig.says("z ao r p, next"));
    rig.click(Role::Button, "n aw");
    rig.listen(0.05);
    assert!(rig.says("n aw, next"));

    rig.click(Role::Button, "Undo");
    assert_eq!(stored_text(&rig), None);
    rig.click(Role::Button, "Redo");
    assert_eq!(rig.model().lyrics.text, "go zorp now");
}

#[test]
fn files_give_words_and_places_and_a_bad_one_changes_nothing() {
    let mut rig = with_words("old");
    let track = b"\x00\xff\x05\x03new\x00\x90\x39\x64\x60\x80\x39\x00\x00\xff\x2f\x00";
    let song =
        [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0"[..], &[track.len() as u8], track].concat();
    for (name, bytes) in [("a.kar", &song[..]), ("cut.mid", &song[..30]), ("a.txt", b"caf\xe9")] {
        std::fs::write(rig.folder.path().join(name), bytes).unwrap();
    }
    assert!(rig.use_file(Request::LoadLyrics, "cut.mid").unwrap_err().contains("cut off"));
    assert_eq!(stored_text(&rig).unwrap(), "old");
    rig.use_file(Request::LoadLyrics, "a.kar").unwrap();
    assert_eq!(stored_text(&rig).unwrap(), "new");
    assert!(rig.says("Note at 1: new") && rig.says("Line 1 at 1"));
    let path = rig.folder.path().join("a.txt");
    rig.model().dropped.push(vec![path]);
    rig.finish_jobs();
    assert_eq!(stored_text(&rig).unwrap(), "café");
    rig.click(Role::Button, "Forget the timeline");
    assert!(rig.link.params.project.places.is_empty());
}

#[test]
fn a_sung_phrase_is_kept_as_a_take_and_the_words_can_be_sung_again() {
    let mut rig = with_words("sea");
    rig.click(Role::Switch, "Keep Take");
    rig.render(|_| 0.0, &[[0x90, 50, 100]]);
    rig.listen(0.5);
    rig.click(Role::Switch, "Keep Take");
    rig.render(|_| 0.0, &[[0x80, 50, 0]]);
    rig.link.params.project.save();
    rig.finish_jobs();
    assert!((0.4..0.7).contains(&rig.stored().duration_s()));
    rig.automate(Param::ClipMode, 1.0);
    rig.click(Role::Button, "Sing the words");
    assert_eq!(rig.value(Param::ClipMode), 0.0);
}

/// Loads a song of eight quarter notes.
pub(super) fn load_song(rig: &mut Rig) {
    let notes = (50..58).flat_map(|key| [0, 0x90, key, 100, 0x60, 0x80, key, 0]);
    let track = Vec::from_iter(notes.chain(*b"\0\xff\x2f\0"));
    let head = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0";
    std::fs::write(
        rig.folder.path().join("a.mid"),
        [&head[..], &[track.len() as u8], &track].concat(),
    )
    .unwrap();
    rig.use_file(Request::LoadLyrics, "a.mid").unwrap();
}

#[test]
fn a_line_is_started_on_a_note_moved_removed_and_brought_back() {
    let mut rig = with_words("");
    rig.model().type_lyrics("one two\nfive six".into());
    load_song(&mut rig);
    assert!(rig.says("Note at 2: one") && rig.says("Line 2 at 2.3"));
    rig.click(Role::Button, "Note at 2: one");
    rig.click(Role::CheckBox, "The lines after it follow");
    rig.click(Role::Button, "2  five six");
    assert!(rig.says("Note at 2: five") && rig.says("Note at 2.3: five"));

    let line = rig.place(Role::Splitter, "Line 2 at 2.3").center();
    rig.drag(line, line + vec2(48.0, 0.0));
    assert!(
        rig.says("Note at 2.3: spare")
            && rig.says("1 spare note")
            && rig.says("1 syllable has no note")
    );
    rig.click(Role::Splitter, "Line 1 at 1");
    rig.click(Role::Button, "Remove from here");
    assert!(rig.says("1 line has no place"));
    (0..3).for_each(|_| rig.click(Role::Button, "Undo"));
    assert!(rig.says("Note at 1: one") && rig.says("Note at 2: one") && !rig.says("spare"));
}

#[test]
fn one_click_takes_a_words_other_reading_and_a_menu_its_language() {
    let mut rig = with_words("wind dei");
    rig.click(Role::Button, "Other reading of wind");
    rig.finish_jobs();
    assert!(rig.says("w ay n d"));
    rig.click(Role::Button, "Undo");
    rig.finish_jobs();
    rig.click(Role::ComboBox, "English");
    rig.click(Role::Button, "Latin");
    rig.finish_jobs();
    assert_eq!(stored_text(&rig).unwrap(), "[Latin]\nwind dei");
    assert!(rig.says("d e"));
}

#[test]
fn a_scores_verse_and_part_can_be_chosen() {
    let mut rig = with_words("old");
    let part = |id: &str, [first, second]: [&str; 2]| {
        let lyrics =
            format!("<lyric><text>{first}</text></lyric><lyric><text>{second}</text></lyric>");
        let pitch = "<pitch><step>C</step><octave>4</octave></pitch><duration>1</duration>";
        format!("<part id='{id}'><measure><note>{pitch}{lyrics}</note></measure></part>")
    };
    let parts = part("a", ["one", "two"]) + &part("b", ["red", "blue"]);
    std::fs::write(
        rig.folder.path().join("a.xml"),
        format!("<score-partwise>{parts}</score-partwise>"),
    )
    .unwrap();
    rig.use_file(Request::LoadLyrics, "a.xml").unwrap();
    assert_eq!(stored_text(&rig).unwrap(), "[Channel 1]\none\n[Channel 2]\nred");
    for [menu, item] in [["Verse 1", "Verse 2"], ["All sung parts", "Track 2"]] {
        rig.click(Role::ComboBox, menu);
        rig.click(Role::Button, item);
        rig.finish_jobs();
    }
    assert_eq!(stored_text(&rig).unwrap(), "blue");
}
