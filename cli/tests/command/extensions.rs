//! An extension gets its own format, or an error.

use crate::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.run("render vowel.csv -o vowel.wav --rate 16000");
    folder.run("convert vowel.csv -o song.mid");
    folder
}

#[test]
fn an_extension_of_another_format_is_refused_and_its_file_is_kept() {
    let folder = folder();
    for (command, extensions) in [
        ("convert vowel.csv", "wav WAV flac Pitch Formant TextGrid xlsx"),
        ("convert vowel.csv --to csv", "wav tsv KlattGrid mid"),
        ("convert vowel.csv --to binary", "csv txt"),
        ("track vowel.wav", "wav mp3 Pitch kar KlattGrid"),
        ("track vowel.wav --to formant", "csv PitchTier"),
        ("render vowel.csv", "csv KlattGrid mid wma txt"),
        ("copy vowel.wav", "csv KlattGrid caf"),
        ("play song.mid", "mid kar au"),
    ] {
        for extension in extensions.split(' ') {
            let name = format!("mine.{extension}");
            folder.write(&name, "precious");
            folder.fail(&format!("{command} -o {name}"), &[&name, "is written as ."]);
            assert_eq!(folder.read(&name), b"precious");
        }
    }
}

#[test]
fn a_folder_is_not_made_under_the_name_of_a_file() {
    let folder = folder();
    folder.fail("convert vowel.csv vowel.tsv -o all.csv", &["all.csv", "-o is a folder"]);
    folder.fail("morph vowel.csv vowel.csv --steps 2 -o all.wav", &["all.wav", "-o is a folder"]);
    folder.fail("morph vowel.csv vowel.csv --steps 2 -o -", &["standard output"]);
    assert_eq!(folder.names(""), ["song.mid", "vowel.csv", "vowel.wav"]);
    folder.run("morph vowel.csv vowel.csv --steps 2 -o run.2");
    folder.run("convert vowel.csv -o all.csv/");
    assert_eq!(folder.names("all.csv"), ["vowel.KlattGrid"]);
}

#[test]
fn a_track_has_tabs_in_a_tsv_file_and_a_txt_file_takes_any_text() {
    let folder = folder();
    for name in ["a.csv", "a.tsv", "a.txt"] {
        folder.run(&format!("track vowel.wav -o {name}"));
    }
    let csv = String::from_utf8(folder.read("a.csv")).unwrap();
    assert_eq!(folder.read("a.tsv"), csv.replace(',', "\t").as_bytes());
    assert_eq!(folder.read("a.txt"), csv.as_bytes());
    folder.run("convert vowel.csv -o b.txt");
    assert!(folder.read("b.txt").starts_with(b"File type"));
}
