//! A name that the user did not type replaces only what Klattice wrote.

use std::fs;

use crate::play::folder_with_song;
use crate::{Folder, VOWEL};

const SOUNDS: &str = "file,t,f0,F1,HNR05\na,0,150,500,1\na,0.02,150,500,1\nb,0,99,400,1\n";

fn folder() -> Folder {
    let folder = folder_with_song(true);
    folder.write("sounds.csv", SOUNDS);
    folder.run("render vowel.csv -o take.wav --rate 16000");
    folder
}

/// A command, an output that it names by itself, and options that change that output.
const COMMANDS: [(&str, &str, &str); 9] = [
    ("render vowel.csv -o .", "vowel.wav", "--rate 8000"),
    ("render sounds.csv -o x.wav", "x-a.wav", "--rate 8000"),
    ("convert vowel.csv -o .", "vowel.KlattGrid", "--to binary"),
    ("convert vowel.csv -o out/ --to midi", "out/vowel.mid", "--with take.csv"),
    ("track take.wav -o .", "take.csv", "--live"),
    ("copy take.wav -o out/ --live", "out/take.wav", "--set copy_transpose=2"),
    ("copy take.wav -o x.wav --live --grid", "x.KlattGrid", "--set copy_transpose=2"),
    ("play a.mid -o .", "a.wav", "--set f1=300"),
    ("play a.mid -o x.wav --lyrics saw --grid", "x.KlattGrid", "--preset tenor"),
];

#[test]
fn a_file_of_the_users_is_kept() {
    for (command, output, _) in COMMANDS {
        let folder = folder();
        folder.write(output, "precious");
        let names = folder.names("");
        let name = output.trim_start_matches("out/");
        folder.fail(command, &[name, "did not write"]);
        assert_eq!(folder.read(output), b"precious", "{command}");
        assert_eq!(folder.names(""), names, "{command}");
    }
}

#[test]
fn an_earlier_output_is_replaced_until_it_is_edited() {
    for (command, output, options) in COMMANDS {
        let folder = folder();
        folder.run("track take.wav -o take.csv");
        let run = |command: &str| {
            assert!(folder.launch(command).status.success(), "{command}");
            folder.read(output)
        };
        let mut first = run(command);
        assert!(run(&format!("{command} {options}")) != first, "{command}");
        assert!(run(command) == first, "{command}");

        let middle = first.len() / 2;
        first[middle] ^= 1;
        folder.write(output, &first);
        folder.fail(command, &["changed since"]);
        assert!(folder.read(output) == first, "{command}");
    }
}

#[test]
fn outputs_are_known_in_a_moved_folder_and_by_their_bytes_on_another_computer() {
    let folder = Folder::new();
    folder.run("render vowel.csv -o out/");
    fs::rename(folder.path("out"), folder.path("moved")).unwrap();
    folder.run("render vowel.csv -o moved --rate 8000");

    let elsewhere = Folder::new();
    elsewhere.write("vowel.wav", folder.read("moved/vowel.wav"));
    elsewhere.run("render vowel.csv -o . --rate 8000");
}

#[test]
fn a_name_from_the_shell_is_not_one_that_was_typed() {
    let folder = folder();
    folder.write("first.wav", "a recording");
    folder.write("first.csv", "a table");
    folder.fail("copy --live -o first.wav take.wav", &["first.wav", "did not write"]);
    folder.fail("convert -o first.csv vowel.csv", &["first.csv", "did not write"]);
    assert_eq!(
        [folder.read("first.wav"), folder.read("first.csv")],
        [&b"a recording"[..], b"a table"]
    );
    folder.run("convert vowel.csv -o first.csv");
    assert!(folder.read("first.csv").starts_with(b"time"));
}

#[test]
fn two_outputs_of_one_run_never_share_a_name() {
    let folder = folder();
    folder.write("sounds-a.csv", VOWEL);
    for _ in 0..2 {
        folder.fail("render sounds.csv sounds-a.csv -o out", &["sounds-a.wav", "1 of 2 files"]);
    }
}
