//! What is too large is refused before it fills the memory. It takes Linux to cap that.

use std::fs::File;
use std::process::Command;

use klattice_core::formats::MAX_POINTS;
use klattice_core::formats::wav::Encoding;

use crate::Folder;
use crate::play::folder_with_song;

/// Runs a command in 400 MB, with the output of `source` as its standard input.
#[track_caller]
fn refuse(folder: &Folder, source: &str, arguments: &str, part: &str) {
    let mut shell = Command::new("sh");
    let script = format!("ulimit -v 400000; {source} | \"$0\" \"$@\"");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_klattice")]);
    let output = folder.launch_by(shell, arguments);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains(part), "{arguments}: {message}");
}

/// Writes a file that goes on with zeros, which take no room on the disk.
fn write_padded(folder: &Folder, name: &str, start: &[u8], len: u64) {
    folder.write(name, start);
    File::options().write(true).open(folder.path(name)).unwrap().set_len(len).unwrap();
}

#[test]
fn a_huge_file_a_device_and_an_endless_pipe_are_refused_wherever_they_are_given() {
    let folder = folder_with_song(true);
    folder.write("a.scl", "Fifths\n2\n3/2\n2/1\n");
    write_padded(&folder, "huge", b"words\n", 1000 << 20);
    for (command, part) in [
        ("play FILE -o a.wav", "64 MiB"),
        ("play a.mid -o a.wav --lyrics-file FILE", "1 MiB"),
        ("play a.mid -o a.wav --scl FILE", "1 MiB"),
        ("play a.mid -o a.wav --scl a.scl --kbm FILE", "1 MiB"),
        ("play a.mid -o a.wav --clip FILE", "FILE"),
        ("render FILE -o a.wav", "FILE"),
        ("convert vowel.csv --with FILE -o a.csv", "FILE"),
        ("morph vowel.csv FILE --steps 2 -o steps", "FILE"),
        ("track FILE -o a.csv", "FILE"),
        ("copy FILE -o a.wav", "FILE"),
    ] {
        for name in ["huge", "/dev/zero", "/dev/stdin"] {
            refuse(&folder, "yes", &command.replace("FILE", name), &part.replace("FILE", name));
        }
    }
    refuse(&folder, "true", "play a.mid -o a.wav --preset huge", "1 MiB");
    refuse(&folder, "true", "presets huge", "1 MiB");
    refuse(&folder, "(echo time,f1; yes 0,500)", "render /dev/stdin -o a.wav", "too large");
    write_padded(&folder, "huge", b"File type = \"ooTextFile\"\r\n", 220 << 20);
    refuse(&folder, "true", "render huge -o a.wav", "too large");
    assert_eq!(folder.names(""), ["a.mid", "a.scl", "huge", "vowel.csv"]);
}

#[test]
fn an_hours_recording_is_no_end_of_a_continuum() {
    let folder = Folder::new();
    let data_bytes = 3600 * 48_000 * 6;
    let header = Encoding::Pcm24.header(48_000, 2, data_bytes);
    write_padded(&folder, "hour.wav", &header, header.len() as u64 + u64::from(data_bytes));
    refuse(&folder, "true", "morph vowel.csv hour.wav --steps 2 -o steps", "at most 60 s");
}

#[test]
fn one_row_too_many_is_refused() {
    let folder = Folder::new();
    folder
        .write("long.csv", "A title\r\ntime,f1\r\n".to_owned() + &"0,\r\n".repeat(MAX_POINTS + 1));
    refuse(&folder, "true", "render long.csv -o a.wav", "limit of 20000000 rows");
}
