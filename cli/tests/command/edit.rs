use std::io::Write;
use std::process::{Command, Stdio};

use crate::Folder;
use crate::measure::{assert_near, labelled, measure};

fn level_db(folder: &Folder, name: &str) -> f32 {
    let samples = folder.wav(name).1;
    10.0 * (samples.iter().map(|it| it * it).sum::<f32>() / samples.len() as f32).log10()
}

#[test]
fn one_labelled_vowel_changes_and_the_other_stays() {
    let folder = labelled();
    folder.run("edit a.wav -o b.wav --labels ^i$ --vowel 400,900 --pitch 12 --gain -6");
    folder.write("b.TextGrid", folder.read("a.TextGrid"));
    let rows = measure(&folder, "a.wav b.wav");
    for (row, column, wanted) in
        [(2, "f0", 120.0), (2, "f2", 1200.0), (3, "f0", 240.0), (3, "f2", 900.0)]
    {
        assert_near(&rows[row][column], wanted, 0.08);
    }
    let level_db = |row: usize| rows[row]["level_db"].parse::<f64>().unwrap();
    assert!(
        (level_db(2) - level_db(0)).abs() < 1.0 && (level_db(3) - level_db(1) + 6.0).abs() < 2.5
    );
}

#[test]
fn lengths_change_and_what_cannot_be_done_is_refused() {
    let folder = labelled();
    for (flags, wanted_s) in
        [("--tier phones --stretch 2", 1.5), ("--from 0.1 --to 0.3 --delete", 0.6)]
    {
        folder.run(&format!("edit a.wav -o b.wav {flags}"));
        assert_eq!(folder.wav("b.wav").1.len(), (wanted_s * 16_000.0) as usize);
    }
    for (flags, cause) in [
        ("", "say what to change"),
        ("--from 2 --pitch 1", "ends at 0.800 s"),
        ("--labels u --pitch 1", "no interval"),
        ("--vowel x", "heed"),
        ("--delete", "leave nothing"),
    ] {
        folder.fail(&format!("edit a.wav -o c.wav {flags}"), &[cause]);
    }
}

#[test]
fn a_copy_renders_at_its_own_level_for_either_model() {
    let folder = labelled();
    for flags in ["", "--cascade"] {
        folder.run(&format!("copy a.wav -o b.wav --grid --set input_gain=-20 {flags}"));
        assert!(folder.launch("render b.KlattGrid -o c.wav --rate 16000").status.success());
        assert!(
            (level_db(&folder, "c.wav") - level_db(&folder, "a.wav") + 20.0).abs() < 1.0,
            "{flags}"
        );
    }
    folder.run("render b.KlattGrid -o c.wav --scale-peak");
    assert!(crate::peak(&folder.wav("c.wav").1) > 0.98);
    folder.write("c.TextGrid", folder.read("a.TextGrid"));
    assert_near(&measure(&folder, "c.wav")[1]["f2"], 2200.0, 0.03);
}

#[test]
fn a_recording_can_come_from_standard_input() {
    let folder = labelled();
    let mut command = Command::new(env!("CARGO_BIN_EXE_klattice"));
    let mut child = command
        .args(["track", "-", "-o", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(&folder.read("a.wav")).unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, folder.run("track a.wav -o -").as_bytes());
}

/// A stop whose burst is at 0.15 s, with its voicing from `voiced_s`.
fn write_stop(folder: &Folder, name: &str, voiced_s: f64) {
    let table = format!(
        "time,pitch,f1,f2,f3,frication_bypass,frication_amplitude,voicing_amplitude\n0,125,500,1500,2500,0,-50,-50\n\
         0.1495,,,,,,-50,\n0.15,,,,,,72,\n{0},,,,,,55,-50\n{1},,,,,,50,90\n0.3,,,,,,0,\n0.5,125,,,,,,90\n",
        voiced_s - 0.003,
        voiced_s - 0.002
    );
    folder.write("stop.csv", table);
    folder.run(&format!("render stop.csv -o {name} --rate 16000"));
}

#[test]
fn a_stop_continuum_has_the_voice_onset_times_that_its_table_says() {
    use klattice_core::morph::Stop;
    let folder = Folder::new();
    write_stop(&folder, "d.wav", 0.164);
    write_stop(&folder, "t.wav", 0.228);
    for (flags, wanted_ms) in [
        ("--steps 5", &[14.0, 30.0, 46.0, 62.0, 78.0][..]),
        ("--vot=-60,10,100", &[-60.0, 10.0, 100.0]),
    ] {
        folder.run(&format!("morph d.wav t.wav -o s {flags}"));
        let table = String::from_utf8(folder.read("s/steps.csv")).unwrap();
        assert_eq!(table.lines().count(), wanted_ms.len() + 1);
        for (row, wanted_ms) in table.lines().skip(1).zip(wanted_ms) {
            let cells = Vec::from_iter(row.split(','));
            let heard = Stop::of(&folder.wav(&format!("s/{}", cells[0])).1, 16_000).unwrap();
            let [told_ms, heard_ms] =
                [cells[12].parse().unwrap(), heard.vot_s()].map(|it| 1000.0 * it);
            assert!(
                (told_ms - wanted_ms).abs() < 2.0 && (heard_ms - told_ms).abs() < 3.0,
                "{row}: {heard_ms}"
            );
        }
    }
    folder.fail("morph d.wav t.wav -o s --vot 0,10 --steps 3", &["a value for each step"]);
}
