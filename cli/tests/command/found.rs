//! Ordinary files that are easy to misread, each with its right result.

use std::fs;
use std::path::Path;

use klattice_core::analysis::analyze;

use crate::{Folder, peak};

const RATE_HZ: f64 = 44_100.0;

/// A folder with all the samples in it.
fn samples() -> Folder {
    let folder = Folder::new();
    for entry in
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/command/samples")).unwrap()
    {
        let entry = entry.unwrap();
        folder.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    folder
}

/// Runs a command that writes `a.wav` and must say this, or nothing. Returns the first channel.
#[track_caller]
fn sound(folder: &Folder, command: &str, said: &str) -> Vec<f32> {
    let output = folder.launch(&format!("{command} -o a.wav"));
    let message = String::from_utf8_lossy(&output.stderr);
    let is_said = message.contains(said) && message.is_empty() == said.is_empty();
    assert!(output.status.success() && is_said, "{command}: {message}");
    let (spec, samples) = folder.wav("a.wav");
    samples.into_iter().step_by(spec.channels.into()).collect()
}

fn during(sound: &[f32], from_s: f64, to_s: f64) -> &[f32] {
    &sound[(from_s * RATE_HZ) as usize..(to_s * RATE_HZ) as usize]
}

#[track_caller]
fn assert_pitch(sound: &[f32], time_s: f64, wanted_hz: f32) {
    let frames = analyze(sound, RATE_HZ);
    let got_hz = frames.iter().find(|frame| frame.time_s >= time_s).unwrap().pitch_hz;
    assert!((got_hz / wanted_hz - 1.0).abs() < 0.01, "{got_hz} Hz for {wanted_hz} Hz");
}

fn duration_ms(sound: &[f32]) -> f64 {
    (1e3 * sound.len() as f64 / RATE_HZ).round()
}

/// The numbers in one column of a table, each after its time.
fn column(table: &str, heading: &str) -> Vec<(f64, f64)> {
    let mut rows = table.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(','));
    let index = rows.next().unwrap().position(|own| own == heading).unwrap();
    rows.filter_map(|mut row| Some((row.next()?.parse().ok()?, row.nth(index - 1)?.parse().ok()?)))
        .collect()
}

#[test]
fn recordings_are_tracked_to_their_end() {
    let folder = samples();
    for (name, duration_s, first_hz, last_hz) in [
        ("vbr-no-length-tag.mp3", 3.03, 140.0, 210.0),
        ("two-mp3s-joined.mp3", 1.4, 115.0, 230.0),
        ("voice-memo.m4a", 0.6, 132.0, 132.0),
        ("nist-sphere.WAV", 0.4, 105.0, 105.0),
        ("data-size-counts-header.wav", 0.4, 160.0, 160.0),
        ("fmt-chunk-of-20-bytes.wav", 0.3, 190.0, 190.0),
    ] {
        let pitch = column(&folder.run(&format!("track {name} -o -")), "f0");
        assert!((pitch[pitch.len() - 1].0 - duration_s).abs() < 0.01, "{name}");
        for (got, wanted_hz) in [(pitch[35], first_hz), (pitch[pitch.len() - 35], last_hz)] {
            assert!((got.1 / wanted_hz - 1.0).abs() < 0.01, "{name}: {got:?}");
        }
    }
}

#[test]
fn songs_are_sung_as_meant() {
    let folder = samples();
    for (name, said, time_s, hz) in [
        ("repeated-key-on-before-off", "", 1.4, 196.0),
        ("rpn-bend-range-7", "", 0.9, 329.6),
        ("drums-on-channel-10", "channel 10", 0.9, 392.0),
        ("controller-value-128", "taken as 127", 0.9, 261.6),
        ("stray-byte-between-tracks", "track 2", 0.9, 246.9),
    ] {
        let sung = sound(&folder, &format!("play {name}.mid"), said);
        assert_pitch(&sung, time_s, hz);
        assert!(peak(during(&sung, time_s, time_s + 0.05)) > 0.5 * peak(&sung), "{name}");
    }
    assert_pitch(&sound(&folder, "play drums-on-channel-10.mid --channels 2,9-11", ""), 0.3, 92.5);
    let all = sound(&folder, "play drums-on-channel-10.mid --channels all", "");
    assert!(all != sound(&folder, "play drums-on-channel-10.mid --channels 1", ""));
    sound(&folder, "play drums-on-channel-10.mid --set mpe=on", "");
    folder.fail("play drums-on-channel-10.mid -o a.wav --channels 3", &["no notes", "[1, 10]"]);
    folder.fail("play drums-on-channel-10.mid -o a.wav --channels 17", &["1 to 16"]);
}

#[test]
fn doubtful_tables_are_refused_or_explained() {
    let folder = samples();
    folder.fail("render time-in-ms-without-unit.tsv -o a.wav", &["milliseconds", "\"time (ms)\""]);
    let late = "render listing-from-mid-recording.txt";
    assert_eq!(duration_ms(&sound(&folder, late, "starts at the first row")), 150.0);
    folder.write("typed.csv", "time,f1\n0.6,500\n1,400\n");
    assert_eq!(duration_ms(&sound(&folder, "render typed.csv", "only the last 0.400 s")), 1000.0);
    assert_eq!(duration_ms(&sound(&folder, "render typed.csv --trim", "")), 400.0);
    folder.fail("render klatt-parameters.klp -o a.wav", &["Klatt (klsyn) parameter file"]);
}

#[test]
fn the_marks_for_unvoiced_and_not_found_are_understood() {
    let folder = samples();
    let gap = sound(&folder, "render pitch-listing-unvoiced.txt", "");
    assert!(peak(during(&gap, 0.12, 0.28)) < 1e-3 && peak(during(&gap, 0.31, 0.4)) > 0.5);
    let steady = sound(&folder, "render zero-for-missing-formant.csv", "");
    assert!(steady[1000..].chunks_exact(1000).all(|part| peak(part) > 0.9));
}

#[test]
fn praats_objects_are_rendered_split_and_combined() {
    let folder = samples();
    for (name, length_ms, ends) in [
        ("praat-down-to-table.csv", 225.0, [("f1", 640.0, 410.0), ("f2", 1190.0, 1960.0)]),
        ("praat-object.Formant", 300.0, [("f1", 540.0, 357.0), ("f3", 2560.0, 2560.0)]),
    ] {
        assert_eq!(duration_ms(&sound(&folder, &format!("render {name}"), "")), length_ms);
        for (tier, first_hz, last_hz) in ends {
            let points = column(&folder.run(&format!("convert {name} -o - --to csv")), tier);
            assert_eq!((points[0].1, points[points.len() - 1].1.round()), (first_hz, last_hz));
        }
    }
    let both = sound(&folder, "render praat-object.Formant --with pitch-listing-unvoiced.txt", "");
    assert_pitch(&both, 0.05, 145.0);

    assert!(folder.launch("render two-grids.Collection -o b.wav").status.success());
    for (name, length_ms, hz) in [("one", 200.0, 110.0), ("two", 250.0, 115.0)] {
        let alone = sound(&folder, &format!("render two-grids.Collection --sound {name}"), "");
        assert!(
            alone == folder.wav(&format!("b-{name}.wav")).1 && duration_ms(&alone) == length_ms
        );
        assert_pitch(&alone, 0.1, hz);
    }
    folder.fail("render two-grids.Collection -o - ", &["\"one\", \"two\"", "--sound"]);
    folder.fail("render vowel.csv --with a.wav -o b.wav", &["a.wav", "audio file"]);
}

/// Where Praat is installed, it has the last word.
#[test]
fn tracks_are_written_for_praat() {
    let folder = samples();
    folder.run("track voice-memo.m4a -o a.Formant");
    folder.run("track voice-memo.m4a --to pitchtier -o out/");
    let (time_s, f2_hz) = column(&folder.run("track voice-memo.m4a -o -"), "f2")[70];
    let ours = folder.run("convert a.Formant --with out/voice-memo.PitchTier -o - --to csv");
    assert!(
        column(&ours, "f2")[70].1 == f2_hz && (column(&ours, "pitch")[70].1 - 132.0).abs() < 1.0
    );

    let script = format!(
        "Read from file: \"a.Formant\"\nf2 = Get value at time: 2, {time_s}, \"hertz\", \"linear\"\n\
         Read from file: \"out/voice-memo.PitchTier\"\nf0 = Get value at time: {time_s}\n\
         end = Get end time\nwriteInfo: fixed$(f2, 1), \" \", fixed$(f0, 0), \" \", fixed$(end, 1)\n"
    );
    folder.write("read.praat", script);
    if let Ok(output) =
        std::process::Command::new("praat").arg("--run").arg(folder.path("read.praat")).output()
    {
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), format!("{f2_hz:.1} 132 0.6"));
    }
}
