use std::fs;

use klattice_core::formats::audio::Decoder;
use klattice_core::formats::table;
use klattice_core::grid::{Bank, TierId};
use klattice_core::params::ClipMode;

use super::*;
use crate::editor::model::export::as_wav;

/// Writes a WAV file of a buzz at 120 Hz, and returns its name.
pub(super) fn write_voice(rig: &Rig, duration_s: f64) -> String {
    let saw = |index: usize| (index % 400) as f32 / 1640.0 - 0.122;
    let bytes =
        as_wav(&Vec::from_iter((0..(duration_s * RATE_HZ) as usize).map(saw)), 48_000).unwrap();
    fs::write(rig.folder.path().join("voice.wav"), bytes).unwrap();
    "voice.wav".into()
}

#[test]
fn the_sound_goes_out_and_comes_back_in_every_format() {
    let mut rig = Rig::new();
    let sound = Arc::new(rig.model().sound_as_grid(0.3));
    rig.use_file(Request::ExportSound(sound), "sound.KlattGrid").unwrap();
    rig.use_file(Request::LoadGrid, "sound.KlattGrid").unwrap();
    assert_eq!(rig.value(Param::ClipMode), f32::from(ClipMode::Once));
    let grid = rig.stored();
    let f1 = TierId::frequency(Bank::Oral, 1);
    assert!((grid.tier(f1).value_at(0.1).unwrap() - 700.0).abs() < 0.01);

    rig.use_file(Request::Export(grid.clone(), Format::Table), "clip.csv").unwrap();
    rig.use_file(Request::Export(grid.clone(), Format::MidiLanes), "clip.mid").unwrap();
    let read = |name| fs::read(rig.folder.path().join(name)).unwrap();
    assert_eq!(
        table::read(&read("clip.csv")).unwrap().tier(f1).value_at(0.1),
        grid.tier(f1).value_at(0.1)
    );
    assert!(read("clip.mid").starts_with(b"MThd"));
}

#[test]
fn a_failed_load_says_why_and_changes_nothing() {
    let mut rig = Rig::new();
    let voice = write_voice(&rig, 0.4);
    rig.use_file(Request::CopyAudio, &voice).unwrap();
    let grid = rig.stored();
    assert!((grid.tier(TierId::Pitch).value_at(0.2).unwrap() - 120.0).abs() < 2.0);

    let before = (rig.link.params.project.save(), rig.link.params.patch());
    fs::write(rig.folder.path().join("junk"), "junk").unwrap();
    for request in [Request::LoadGrid, Request::CopyAudio, Request::LoadScale, Request::LoadPreset]
    {
        for name in ["junk", "missing"] {
            assert!(rig.use_file(request.clone(), name).unwrap_err().starts_with(name));
        }
    }
    rig.use_file(Request::Export(grid, Format::Table), "missing/clip.csv").unwrap_err();
    rig.use_file(Request::LoadGrid, &voice).unwrap_err();
    assert!(rig.ui.query_by_label_contains("this is an audio file").is_some());
    assert_eq!((rig.link.params.project.save(), rig.link.params.patch()), before);
    rig.click(Role::Button, "Dismiss");
    assert_eq!(rig.model().notice, None);
}

#[test]
fn a_tuning_is_named_by_typing_mapped_and_cleared() {
    let mut rig = Rig::new();
    let scale = rig.folder.path().join("three.scl");
    fs::write(&scale, "Three steps\n3\n400.0\n800.0\n2/1\n").unwrap();
    fs::write(rig.folder.path().join("map.kbm"), "0\n0\n127\n60\n60\n300.0\n3\n").unwrap();
    rig.model().unnamed_file = Some(Request::LoadScale);
    rig.finish_jobs();
    rig.enter(scale.to_str().unwrap());
    rig.use_file(Request::LoadKeyboardMap, "map.kbm").unwrap();
    let tuning = rig.link.params.project.contents().tuning.clone().unwrap();
    assert!(tuning.name == "three.scl" && tuning.kbm.is_some());
    rig.click(Role::Tab, "Play");
    rig.click(Role::Button, "Clear");
    assert!(rig.link.params.project.contents().tuning.is_none());
    rig.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(rig.link.params.project.contents().tuning.clone().unwrap().kbm, tuning.kbm);
}

#[test]
fn analyses_are_loaded_combined_and_warned_of() {
    let mut rig = Rig::new();
    let write = |name, text: &str| fs::write(rig.folder.path().join(name), text).unwrap();
    write("late.txt", "Time_s   F1_Hz\n3.0   500\n4.0   400\n");
    write("a.PitchTier", "\"ooTextFile\"\n\"PitchTier\"\n0 3.2 1\n0.1 220\n");
    let warning = rig.use_file(Request::LoadGrid, "late.txt").unwrap_err();
    assert!(warning.starts_with("The clip is now late.txt") && warning.contains("# span: 3 4"));
    let clip = |rig: &Rig| rig.stored();
    rig.use_file(Request::AddTiers(clip(&rig), "late.txt".into()), "a.PitchTier").unwrap();
    let value = |id| clip(&rig).tier(id).value_at(3.0);
    assert_eq!(
        [TierId::Pitch, TierId::frequency(Bank::Oral, 1)].map(value),
        [Some(220.0), Some(500.0)]
    );
}

#[test]
fn a_name_decides_the_format_and_a_wav_keeps_its_level() {
    let mut rig = Rig::new();
    rig.use_file(Request::CopyAudio, &write_voice(&rig, 0.4)).unwrap();
    let export = Request::Export(rig.stored(), Format::KlattGrid);
    rig.use_file(export.clone(), "take.WAV").unwrap();
    let power_db = |name| {
        let mut decoder =
            Decoder::open(fs::File::open(rig.folder.path().join(name)).unwrap()).unwrap();
        let mut samples = Vec::new();
        while let Some(block) = decoder.next_block().unwrap() {
            samples.extend_from_slice(block);
        }
        assert_eq!((decoder.rate_hz(), samples.len()), (48_000, 19_200));
        10.0 * samples.iter().map(|sample| sample * sample).sum::<f32>().log10()
    };
    assert!((power_db("take.WAV") - power_db("voice.wav")).abs() < 1.0);
    assert!(rig.use_file(export, "take.mp3").unwrap_err().contains("written as .wav"));
    assert!(!rig.folder.path().join("take.mp3").exists());
}

#[test]
fn a_dropped_recording_becomes_the_clip_and_is_shown() {
    let mut rig = Rig::new();
    let voice = rig.folder.path().join(write_voice(&rig, 0.4));
    rig.model().dropped.push(vec![voice.clone(), voice.clone()]);
    rig.finish_jobs();
    assert!(rig.says("one file at a time"));
    rig.model().dropped.push(vec![voice]);
    rig.finish_jobs();
    assert!(rig.says("Syllables") && rig.stored().duration_s() == 0.4);
}

#[test]
fn a_file_past_the_limit_of_its_kind_is_refused_unread() {
    let mut rig = Rig::new();
    std::fs::File::create(rig.folder.path().join("big")).unwrap().set_len(65 << 20).unwrap();
    for (request, limit) in [
        (Request::LoadPreset, "1 MiB"),
        (Request::LoadScale, "1 MiB"),
        (Request::LoadLyrics, "64 MiB"),
    ] {
        assert!(rig.use_file(request, "big").unwrap_err().ends_with(limit));
    }
}
