use klattice_core::formats::klattgrid;
use klattice_core::grid::TierId;

use crate::{Folder, peak};

const RATE_HZ: f32 = 44_100.0;

/// A folder with `a.mid`: at 60 bpm, A3 from 0.5 s to 1.5 s, or never let go.
pub fn folder_with_song(let_go: bool) -> Folder {
    let end: &[u8] = if let_go { b"\x64\x80\x39\x00\x00" } else { b"\x64" };
    folder_with_track(&[b"\x32\x90\x39\x64", end].concat())
}

/// A folder with `a.mid`, in which these events are timed in hundredths of a second.
fn folder_with_track(events: &[u8]) -> Folder {
    let track = [b"\x00\xff\x51\x03\x0f\x42\x40", events, b"\xff\x2f\x00"].concat();
    let folder = Folder::new();
    let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x64MTrk\0\0\0";
    folder.write("a.mid", [header, &[track.len() as u8][..], &track].concat());
    folder
}

/// The left channel.
fn play(folder: &Folder, flags: &str) -> Vec<f32> {
    folder.run(&format!("play a.mid -o a.wav {flags}"));
    let (spec, samples) = folder.wav("a.wav");
    assert_eq!((spec.channels, spec.sample_rate), (2, 44_100));
    samples.into_iter().step_by(2).collect()
}

fn between(sound: &[f32], from_s: f32, to_s: f32) -> &[f32] {
    &sound[(from_s * RATE_HZ) as usize..(to_s * RATE_HZ) as usize]
}

#[track_caller]
fn assert_pitch(sound: &[f32], wanted_hz: f32) {
    let part = between(sound, 0.6, 0.7);
    let likeness = |lag: usize| part.iter().zip(&part[lag..]).map(|(a, b)| a * b).sum::<f32>();
    let period = (100..600).max_by(|&a, &b| likeness(a).total_cmp(&likeness(b))).unwrap();
    let got_hz = RATE_HZ / period as f32;
    assert!((got_hz / wanted_hz - 1.0).abs() < 0.015, "{got_hz} Hz for {wanted_hz} Hz");
}

#[test]
fn a_note_sounds_on_time_and_in_tune_and_fades_before_the_end() {
    for let_go in [true, false] {
        let sound = play(&folder_with_song(let_go), "");
        assert_eq!(peak(between(&sound, 0.0, 0.5)), 0.0);
        assert!(peak(between(&sound, 0.5, 0.53)) > 0.005);
        assert!(peak(between(&sound, 1.4, 1.5)) > 0.02);
        assert_pitch(&sound, 220.0);
        assert!(sound.len() < 2 * RATE_HZ as usize);
        assert!(peak(&sound[sound.len() - 32..]) < 1e-3);
    }
}

#[test]
fn a_songs_bend_range_and_sostenuto_are_followed() {
    let rpn = b"\0\xb0\x65\0\0\xb0\x64\0\0\xb0\x06\x0c\0\xe0\0\0";
    // A3, bent down in full, is let go at once under the pedal, which lifts after a second.
    let note = b"\0\x90\x39\x64\x01\xb0\x42\x7f\x01\x80\x39\0\x64\xb0\x42\0\0";
    assert_pitch(&play(&folder_with_track(&[&rpn[..], note].concat()), ""), 110.0);
}

#[test]
fn settings_and_a_printed_preset_give_the_same_sound() {
    let folder = folder_with_song(true);
    let settings = "--set F1=270 --set f2=2.3kHz --set drone=on";
    folder.write("ee.toml", folder.run(&format!("presets default {settings}")));
    let sound = play(&folder, "--preset ee.toml");
    assert!(sound == play(&folder, settings));
    assert!(sound != play(&folder, "--preset ee.toml --set f1=700"));
    assert!(sound.len() < 2 * RATE_HZ as usize);
}

#[test]
fn every_listed_preset_and_parameter_can_be_named() {
    let folder = folder_with_song(true);
    for line in folder.run("presets").lines() {
        let name = line.split("  ").next().unwrap();
        assert!(folder.run(&format!("presets {}", name.replace(' ', "-"))).contains(name));
    }
    let listing = folder.run("params");
    assert!(klattice_core::params::Param::all().all(|param| listing.contains(param.spec().id)));
    assert!(folder.run("params F1").contains("80 to 2000 Hz"));
}

#[test]
fn a_tuning_moves_the_pitch() {
    let folder = folder_with_song(true);
    folder.write("fifths.scl", "Four to the octave\n4\n9/8\n5/4\n3/2\n2/1\n");
    folder.write("a.kbm", "0\n0\n127\n57\n57\n300\n0\n");
    assert_pitch(&play(&folder, "--scl fifths.scl"), 261.63 * 9.0 / 16.0);
    assert_pitch(&play(&folder, "--scl fifths.scl --kbm a.kbm"), 300.0);
}

#[test]
fn a_clip_is_played_once_from_the_note() {
    let folder = folder_with_song(true);
    folder.write("clip.csv", "time,pitch,f1,f2\n0.4,200,700,1200\n");
    let sound = play(&folder, "--clip clip.csv");
    assert_pitch(&sound, 200.0 * 220.0 / 261.63);
    assert!(peak(between(&sound, 1.3, 1.5)) < 1e-3);
}

#[test]
fn errors_name_the_file_or_the_setting() {
    let folder = folder_with_song(true);
    folder.write("bad.scl", "Bad\n1\n3/0\n");
    folder.write("mine", "version = 1");
    folder.fail("play a.mid -o a.wav --preset Nonesuch", &["Nonesuch", "klattice presets"]);
    folder.fail("play a.mid -o a.wav --set f1=9000", &["out of range"]);
    folder.fail("play a.mid -o a.wav --scl bad.scl", &["bad.scl", "line 3"]);
    folder.fail("play a.mid -o a.wav --clip a.mid", &["a.mid", "not a KlattGrid"]);
    folder.fail("play vowel.csv -o a.wav", &["vowel.csv", "not a MIDI file"]);
    folder.fail("play a.mid -o mine --preset mine", &["overwrite an input"]);
}

/// How often the sound crosses zero in a second, which tells a hiss from a vowel.
fn crossings_hz(part: &[f32]) -> f32 {
    part.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count() as f32 * RATE_HZ
        / part.len() as f32
}

#[test]
fn words_come_from_the_flag_a_file_or_the_song_and_their_vowel_is_on_time() {
    let folder = folder_with_track(b"\x32\xff\x05\x03saw\x00\x90\x39\x64\x64\x80\x39\x00\x00");
    let own = play(&folder, "");
    assert!(crossings_hz(between(&own, 0.42, 0.48)) > 8000.0);
    assert!(crossings_hz(between(&own, 0.52, 0.56)) < 3000.0);
    assert_pitch(&own, 220.0);
    folder.write("words.txt", b"\xff\xfes\0a\0w\0\r\0\n\0");
    for flags in
        ["--lyrics saw", "--lyrics-file words.txt", "--lyrics words.txt", "--lyrics-file a.mid"]
    {
        assert!(play(&folder, flags) == own, "{flags}");
    }
    assert!(play(&folder, "--lyrics see") != own);
    assert!(play(&folder, "--no-lyrics") == play(&folder_with_song(true), ""));
    folder.fail("play a.mid -o b.wav --lyrics lost.txt", &["lost.txt", "cannot open"]);
    folder.fail("play a.mid -o b.wav --lyrics-file a.wav", &["a.wav", "not plain text"]);
}

#[test]
fn tracks_and_verses_are_chosen_and_each_part_sings_its_own_words() {
    let track = |name: &str, start: u8, words: [&str; 2]| {
        let meta =
            |kind: u8, text: &str| [&[0, 0xff, kind, text.len() as u8], text.as_bytes()].concat();
        let note = [meta(5, words[0]), meta(5, words[1]), b"\0\x90\x39\x64\x28\x80\x39\0".into()];
        let body = [meta(3, name), vec![start, 0xff, 6, 0], note.concat().repeat(3)].concat();
        [&b"MTrk\0\0\0"[..], &[body.len() as u8 + 4], &body, b"\0\xff\x2f\0"].concat()
    };
    let folder = Folder::new();
    let header = b"MThd\0\0\0\x06\0\x01\0\x02\0\x14".to_vec();
    let tracks = [track("Alto", 0, ["law ", "lee "]), track("Tenor", 127, ["saw ", "moo "])];
    folder.write("a.mid", [header, tracks.concat()].concat());
    folder.write("words.txt", "moo moo moo");
    let sing = |flags: &str| {
        let output = folder.launch(&format!("play a.mid -o a.wav {flags}"));
        assert!(
            output.status.success() && String::from_utf8_lossy(&output.stderr).contains("of 2")
        );
        Vec::from_iter(folder.wav("a.wav").1.into_iter().step_by(2))
    };
    let both = sing("");
    assert!(crossings_hz(between(&both, 0.92, 0.98)) < 3000.0);
    assert!(crossings_hz(between(&both, 4.1, 4.15)) > 8000.0);
    assert!(sing("--tracks tenor --verse 2") == play(&folder, "--tracks 2 --lyrics words.txt"));
    folder.fail("play a.mid -o b.wav --verse 3", &["no verse 3", "has 2"]);
    folder.fail("play a.mid -o b.wav --tracks bass", &["1 \"Alto\", 2 \"Tenor\""]);
    folder.fail("play a.mid -o b.wav --lyrics lost.lrc", &["lost.lrc", "cannot open"]);
}

#[test]
fn guesses_and_spare_words_are_told() {
    let folder = folder_with_track(b"\x00\x90\x39\x64\x64\x80\x39\x00\x00");
    let output = folder.launch("play a.mid -o a.wav --lyrics strumious");
    let told = String::from_utf8_lossy(&output.stderr);
    for part in ["strumious [s t r uw m iy ax s]", "syllables (3) than notes (1)"] {
        assert!(output.status.success() && told.contains(part), "{told}");
    }
}

#[test]
fn words_that_cannot_be_sung_are_refused() {
    let folder = folder_with_song(true);
    folder.fail("play a.mid -o a.wav --lyrics ...", &["no words"]);
    folder.write("long.txt", ". ".repeat(10_000) + "saw");
    folder.fail("play a.mid -o a.wav --lyrics long.txt", &["20000 characters"]);
}

/// When each hiss of 15 ms or more starts and ends, in ms.
fn hisses_ms(sound: &[f32]) -> Vec<(usize, usize)> {
    let is_hiss = |part: &[f32]| peak(part) > 1e-3 && crossings_hz(part) > 6000.0;
    let frames: Vec<_> = (0..).step_by(5).zip(sound.chunks_exact(220).map(is_hiss)).collect();
    let runs = frames.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1 && run.len() >= 3);
    runs.map(|run| (run[0].0, run[run.len() - 1].0 + 5)).collect()
}

#[test]
fn a_song_that_starts_at_once_has_its_first_consonants_and_keeps_its_time() {
    for (rest_cs, length_cs, least_ms) in [(0, 50, 80), (4, 50, 80), (0, 15, 30)] {
        let hisses_after = |rest_cs: u8| {
            let note = [0x90, 57, 100, length_cs, 0x80, 57, 0, 0];
            let folder = folder_with_track(&[&[rest_cs][..], &note, &note, &note].concat());
            folder.write("words.txt", "saw saw saw");
            let sound = play(&folder, "--lyrics words.txt");
            assert!(sound[0].abs() < 1e-3);
            hisses_ms(&sound)
        };
        let (at_once, after_rest) = (hisses_after(rest_cs), hisses_after(rest_cs + 50));
        assert_eq!(at_once.len(), 3, "{at_once:?}");
        assert!(at_once[0].1 - at_once[0].0 >= least_ms && at_once[0].1 <= 150, "{at_once:?}");
        for (own, later) in at_once.iter().zip(&after_rest).skip(1) {
            assert!((own.1 + 500).abs_diff(later.1) <= 10, "{at_once:?} {after_rest:?}");
        }
    }
}

#[test]
fn a_grid_holds_all_of_a_long_song() {
    // The second note comes 910 s after the first, and in the other song 4,000 s.
    let song = |rest: &[u8]| {
        let note = b"\x90\x39\x64\x32\x80\x39\x00";
        folder_with_track(&[b"\x32", &note[..], rest, note, b"\x00"].concat())
    };
    let (folder, command) = (song(b"\x85\xc6\x78"), "play a.mid -o a.wav --rate 8000 --grid");
    folder.run(&format!("{command} --lyrics a-ha"));
    let grid = klattgrid::read(&folder.read("a.KlattGrid")).unwrap();
    let voicing_db = |time_s| grid.tier(TierId::VoicingAmplitude).value_at(time_s).unwrap();
    assert!(grid.end_s > 911.4 && voicing_db(911.25) > 60.0 && voicing_db(910.0) < 0.0);
    song(b"\x98\xb5\x00").fail(&format!("{command} --lyrics a-ha"), &["at most 3600 s"]);
}

#[test]
fn sung_words_are_written_as_a_grid() {
    let folder = folder_with_song(true);
    play(&folder, "--lyrics saw --grid");
    folder.run("render a.KlattGrid -o grid.wav");
    let sound = folder.wav("grid.wav").1;
    assert!(crossings_hz(between(&sound, 0.03, 0.08)) > 8000.0);
    assert_pitch(&sound, 220.0);
    folder.fail("play a.mid -o b.wav --grid", &["--grid needs words"]);
}
