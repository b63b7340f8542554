//! Takes in the app, whose song is their timeline.

use klattice_core::edit::Edit;
use klattice_core::formats::audio;

use super::lyrics::load_song;
use super::*;

fn with_song() -> Rig {
    let mut rig = Rig::new();
    rig.click(Role::Tab, "Lyrics");
    rig.model().type_lyrics("la".into());
    load_song(&mut rig);
    rig
}

/// Plays the song from the Lyrics view, and goes to the Take view.
fn play_song(rig: &mut Rig, duration_s: f64) -> Vec<f32> {
    rig.click(Role::Tab, "Lyrics");
    rig.click(Role::Button, "▶  Play song");
    let sound = rig.record(duration_s);
    rig.click(Role::Button, "■  Stop song");
    rig.record(0.5);
    rig.link.params.project.save();
    rig.click(Role::Tab, "Take");
    rig.record(0.1);
    sound
}

fn key_at(sound: &[f32], time_s: f64) -> f32 {
    let frames = klattice_core::analysis::analyze(sound, RATE_HZ);
    let pitch_hz = frames.iter().find(|frame| frame.time_s > time_s).unwrap().pitch_hz;
    (69.0 + 12.0 * (pitch_hz / 440.0).log2()).round()
}

fn names(rig: &Rig) -> Vec<String> {
    rig.link.params.project.contents().takes.all.iter().map(|take| take.name.clone()).collect()
}

#[test]
fn an_edit_of_a_sung_take_is_heard_and_a_covered_take_comes_back() {
    let mut rig = with_song();
    rig.automate(Param::KeepTake, 1.0);
    assert_eq!(key_at(&play_song(&mut rig, 1.4), 0.8), 51.0);
    assert_eq!(rig.model().clip.current().unwrap().words().len(), 3);
    rig.model().edit(Edit::Transpose(5.0), 0.5..1.0);
    let sound = play_song(&mut rig, 2.5);
    assert_eq!([0.8, 2.3].map(|time_s| key_at(&sound, time_s)), [56.0, 54.0]);

    rig.automate(Param::KeepTake, 1.0);
    play_song(&mut rig, 1.9);
    assert_eq!(key_at(&play_song(&mut rig, 1.0), 0.8), 51.0);
    rig.link.params.load(&rig.link.params.save()).unwrap();
    rig.click(Role::ComboBox, "Takes");
    rig.click(Role::Button, "Take 1, at bar 1, covered");
    rig.click(Role::Button, "Bring to front");
    assert_eq!(names(&rig), ["Take 2", "Take 1"]);
    assert_eq!(key_at(&play_song(&mut rig, 1.0), 0.8), 56.0);
    rig.click(Role::Button, "Remove");
    assert_eq!(names(&rig), ["Take 2"]);
    rig.click(Role::Button, "Undo");
    assert_eq!(names(&rig), ["Take 2", "Take 1"]);

    // With no song, a key plays it at any time.
    rig.render(|_| 0.0, &[[0x90, 60, 100]]);
    assert!(rig.listen(0.3) > 0.02);
}

#[test]
fn a_take_is_moved_and_its_sound_is_exported_at_its_place() {
    let mut rig = with_song();
    rig.automate(Param::KeepTake, 1.0);
    play_song(&mut rig, 0.9);
    let (before_s, take) = (rig.stored().start_s, rig.place(Role::Splitter, "Move the take"));
    rig.drag(take.center(), take.center() + vec2(take.width() / 2.0, 0.0));
    let shift_s = rig.stored().start_s - before_s;
    assert!(shift_s > 0.3 && (shift_s * 8.0 - (shift_s * 8.0).round()).abs() < 1e-3, "{shift_s}");
    assert!(rig.model().clip.current().unwrap().words()[0].0 >= shift_s - 0.01);

    for request in [Request::Export(rig.stored(), Format::Wav), Request::ExportTakes] {
        rig.use_file(request, "take.wav").unwrap();
        let sound = audio::read(std::fs::File::open(rig.folder.path().join("take.wav")).unwrap())
            .unwrap()
            .samples;
        let onset_s = sound.iter().position(|sample| sample.abs() > 1e-3).unwrap() as f64 / RATE_HZ;
        assert!((onset_s - shift_s).abs() < 0.02, "{onset_s}");
    }
}
