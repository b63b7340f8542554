//! A sentence is edited with the mouse and the keys, and judged by what Play then sounds.

use std::sync::LazyLock;

use klattice_core::analysis::{Frame, Tracker};
use klattice_core::formats::midi;
use klattice_core::grid::{Bank, Tier, TierId};
use klattice_core::instrument::{live_to_praat, patch_as_grid};
use klattice_core::{copy, edit, player};

use super::*;

/// Three words of 0.3 s: their starts, F1, F2 and pitch, which rises a tenth through each.
const WORDS: [(f64, [f64; 3]); 3] =
    [(0.1, [730.0, 1150.0, 110.0]), (0.55, [560.0, 900.0, 130.0]), (1.0, [330.0, 2200.0, 100.0])];
const SENTENCE_S: f64 = 1.4;

static RECORDING: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let tier = |shape: &dyn Fn([f64; 3]) -> [f64; 4]| -> Tier {
        let times_s = |start_s: f64| [-0.02, 0.01, 0.29, 0.32].map(|it| start_s + it);
        WORDS
            .iter()
            .flat_map(|&(start_s, word)| times_s(start_s).into_iter().zip(shape(word)))
            .collect()
    };
    let patch = Patch::default().with([(Param::BreathinessAmplitude, 0.0), (Param::Flutter, 0.0)]);
    let live = patch_as_grid(&patch, 0.0, SENTENCE_S)
        .with(TierId::frequency(Bank::Oral, 1), tier(&|word| [word[0]; 4]))
        .with(TierId::frequency(Bank::Oral, 2), tier(&|word| [word[1]; 4]))
        .with(TierId::Pitch, tier(&|word| [0.95, 0.95, 1.05, 1.05].map(|it| it * word[2])))
        .with(TierId::VoicingAmplitude, tier(&|_| [0.0, 85.0, 85.0, 0.0]));
    edit::render(&live_to_praat(&live).unwrap(), player::Model::Cascade, 48_000).unwrap()
});
static TAKE: LazyLock<Grid> = LazyLock::new(|| copy::to_grid(&RECORDING, RATE_HZ).unwrap());

fn with_sentence() -> Rig {
    let mut rig = Rig::new();
    rig.link.params.project.import_clip("Take", Origin::File, TAKE.clone()).unwrap();
    rig.click(Role::Tab, "Take");
    rig
}

impl Rig {
    /// A place in a strip, at a time and a share of its height from the bottom.
    fn in_strip(&self, strip: &str, time_s: f64, height: f32) -> Pos2 {
        let along = (time_s / self.stored().duration_s()) as f32;
        self.place(Role::Canvas, strip).lerp_inside(vec2(along, 1.0 - height))
    }

    /// One gesture.
    fn click_second_word(&mut self) {
        self.click_at(self.in_strip("Syllables", 0.7, 0.5), PointerButton::Primary);
        self.finish_jobs();
    }

    /// The whole clip as Play sounds it.
    fn hear(&mut self) -> Heard {
        self.press(Modifiers::NONE, Key::Escape);
        self.click(Role::Button, "▶  Play");
        let duration_s = self.stored().duration_s();
        Heard::of(self.record(duration_s + 0.1))
    }
}

struct Heard(Vec<f32>, Vec<Frame>);

impl Heard {
    fn of(sound: Vec<f32>) -> Self {
        let mut frames = Vec::new();
        Tracker::new(RATE_HZ).process(&sound, |frame| frames.push(frame));
        Self(sound, frames)
    }

    /// F1, F2 and the pitch.
    fn word_at(&self, time_s: f64) -> [f64; 3] {
        let frame = self.1.iter().find(|frame| frame.time_s >= time_s).unwrap();
        [frame.formants[0].frequency_hz, frame.formants[1].frequency_hz, frame.pitch_hz]
            .map(f64::from)
    }

    fn level_db(&self, time_s: f64) -> f32 {
        let near =
            &self.0[((time_s - 0.1) * RATE_HZ) as usize..((time_s + 0.1) * RATE_HZ) as usize];
        10.0 * near.iter().map(|sample| sample * sample).sum::<f32>().log10()
    }

    /// The time that has a pitch.
    fn voiced_s(&self) -> f64 {
        let hop_s = self.1[1].time_s - self.1[0].time_s;
        hop_s * self.1.iter().filter(|frame| frame.pitch_hz > 0.0).count() as f64
    }

    #[track_caller]
    fn expect(&self, time_s: f64, word: [f64; 3]) {
        self.expect_within([0.1, 0.06, 0.025], time_s, word);
    }

    #[track_caller]
    fn expect_within(&self, shares: [f64; 3], time_s: f64, word: [f64; 3]) {
        let heard = self.word_at(time_s);
        let is_near = |index: usize| (heard[index] / word[index] - 1.0).abs() < shares[index];
        assert!((0..3).all(is_near), "at {time_s} s: {heard:?}, not {word:?}");
    }

    /// The first word where it was, and the last this much later. They are held to what the tracker
    /// hears in the recording, since it reads the last F1 as 7 % lower than it was set.
    #[track_caller]
    fn expect_neighbours(&self, delay_s: f64) {
        let recorded = Heard::of(RECORDING.clone());
        for (time_s, delay_s) in [(0.25, 0.0), (1.15, delay_s)] {
            self.expect_within([0.06, 0.06, 0.025], time_s + delay_s, recorded.word_at(time_s));
        }
    }
}

#[test]
fn dragging_across_a_word_selects_it_and_changes_nothing() {
    let mut rig = with_sentence();
    // Even from a start on the curve of F1, and with a hand that wanders.
    rig.drag(rig.in_strip("Tiers", 0.56, 560.0 / 5500.0), rig.in_strip("Tiers", 0.86, 0.3));
    let span = rig.model().selected().unwrap();
    assert!((span.start - 0.56).abs() < 0.005 && (span.end - 0.86).abs() < 0.005, "{span:?}");
    assert_eq!(*rig.stored(), *TAKE);
    rig.press(Modifiers::NONE, Key::ArrowRight);
    let span = rig.model().selected().unwrap();
    assert!((span.start - 1.0).abs() < 0.03 && (span.end - 1.3).abs() < 0.04, "{span:?}");
}

#[test]
fn two_gestures_give_a_word_another_vowel() {
    let mut rig = with_sentence();
    let (before, picture) = (rig.hear(), rig.model().picture().cloned().unwrap());
    rig.click_second_word();
    rig.drag(
        rig.place(Role::Image, "Vowel of go").center(),
        rig.place(Role::Image, "Vowel of bed").center(),
    );
    let after = rig.hear();
    after.expect(0.7, [580.0, 1799.0, 130.0]);
    after.expect_neighbours(0.0);
    assert!((after.level_db(0.7) - before.level_db(0.7)).abs() < 1.5);

    let at_1800_hz = |it: &crate::editor::model::take::picture::Picture| {
        it.spectrogram.column_at(0.7).unwrap()[57]
    };
    assert!(
        at_1800_hz(rig.model().picture().unwrap()) > at_1800_hz(&picture) + 20,
        "the picture follows"
    );
}

#[test]
fn two_gestures_move_a_word_by_semitones_with_its_contour() {
    let mut rig = with_sentence();
    let before = rig.hear();
    rig.click_second_word();
    let start = rig.in_strip("Pitch curve", 0.7, 0.3);
    rig.drag(start, start - vec2(0.0, 31.0));
    let after = rig.hear();
    let semitones =
        [0.62, 0.7, 0.8].map(|it| 12.0 * (after.word_at(it)[2] / before.word_at(it)[2]).log2());
    assert!(semitones.iter().all(|it| (it - 3.0).abs() < 0.1), "{semitones:?}");
    after.expect_neighbours(0.0);
    assert!((after.level_db(0.7) - before.level_db(0.7)).abs() < 1.0);

    // Zoomed in on the notes, the same way is fewer semitones.
    rig.press(Modifiers::COMMAND, Key::Z);
    rig.scroll(rig.place(Role::Canvas, "Notes").center(), 5.0);
    rig.ui.run_steps(30);
    rig.drag(start, start - vec2(0.0, 31.0));
    rig.hear().expect(0.7, [560.0, 900.0, 130.0 * (1.0f64 / 12.0).exp2()]);
}

#[test]
fn two_gestures_make_a_word_longer() {
    let mut rig = with_sentence();
    let before = rig.hear();
    rig.click(Role::Button, "Ripple");
    rig.click_second_word();
    let grip = rig.place(Role::Splitter, "Stretch").center();
    rig.drag(grip, grip + (rig.in_strip("Tiers", 0.3, 0.0) - rig.in_strip("Tiers", 0.0, 0.0)));
    let after = rig.hear();
    assert!((after.voiced_s() - before.voiced_s() - 0.3).abs() < 0.03, "{}", after.voiced_s());
    after.expect(0.85, WORDS[1].1);
    after.expect_neighbours(0.3);
}

#[test]
fn without_ripple_a_word_is_lengthened_moved_and_deleted_and_the_rest_stays() {
    let mut rig = with_sentence();
    let voiced_s = rig.hear().voiced_s();
    for (grip, by_s, added_s, middle_s) in
        [("Stretch", 0.09, 0.09, 0.745), ("Move", -0.09, 0.0, 0.61)]
    {
        rig.click_second_word();
        let grip = rig.place(Role::Splitter, grip).center();
        rig.drag(grip, grip + (rig.in_strip("Tiers", by_s, 0.0) - rig.in_strip("Tiers", 0.0, 0.0)));
        let after = rig.hear();
        assert!((after.voiced_s() - voiced_s - added_s).abs() < 0.03, "{}", after.voiced_s());
        after.expect_within([0.1, 0.06, 0.012], middle_s, WORDS[1].1);
        after.expect_neighbours(0.0);
        rig.press(Modifiers::COMMAND, Key::Z);
    }
    rig.click_second_word();
    rig.press(Modifiers::NONE, Key::Delete);
    let after = rig.hear();
    assert!((voiced_s - after.voiced_s() - 0.31).abs() < 0.04, "{}", after.voiced_s());
    after.expect_neighbours(0.0);
}

#[test]
fn two_gestures_snap_the_take_and_take_its_vibrato_away_and_the_melody_is_exported() {
    // Three notes, a little out of tune, with vibrato.
    let mut song = TAKE.clone();
    let pitch = (0..350).map(|step| {
        let time_s = f64::from(step) * 0.004;
        let key = [45.3, 48.4, 42.7][((time_s - 0.025) / 0.45) as usize % 3];
        (time_s, 440.0 * ((key - 69.0 + 0.3 * (time_s * 44.0).sin()) / 12.0).exp2())
    });
    *song.tier_mut(TierId::Pitch) = pitch.collect();
    let mut rig = Rig::new();
    rig.link.params.project.import_clip("Song", Origin::File, song).unwrap();
    rig.click(Role::Tab, "Take");
    rig.automate(Param::TuneScale, 1.0);
    rig.click(Role::Button, "Snap to scale");
    rig.click(Role::Button, "No vibrato");
    let heard = rig.hear();
    for (middle_s, hz) in [(0.25, 110.0), (0.7, 130.8), (1.15, 98.0)] {
        for time_s in [-0.04, 0.0, 0.04].map(|it| middle_s + it) {
            assert!(
                (heard.word_at(time_s)[2] / hz - 1.0).abs() < 0.006,
                "{:?}",
                heard.word_at(time_s)
            );
        }
    }

    rig.use_file(Request::Export(rig.stored(), Format::MidiNotes), "melody.mid").unwrap();
    let song = midi::read(&std::fs::read(rig.folder.path().join("melody.mid")).unwrap()).unwrap();
    let starts = Vec::from_iter(song.events.iter().filter(|event| event.message[0] == 0x90));
    assert_eq!(Vec::from_iter(starts.iter().map(|event| event.message[1])), [45, 48, 43]);
    assert!(starts.iter().zip(WORDS).all(|(event, word)| (event.time_s - word.0).abs() < 0.04));
}

#[test]
fn two_gestures_delete_a_word_and_one_brings_it_back() {
    let mut rig = with_sentence();
    let before = rig.hear();
    rig.click(Role::Button, "Ripple");
    rig.click_second_word();
    rig.press(Modifiers::NONE, Key::Delete);
    let after = rig.hear();
    assert!((before.voiced_s() - after.voiced_s() - 0.31).abs() < 0.04, "{}", after.voiced_s());
    after.expect_neighbours(rig.stored().duration_s() - SENTENCE_S);
    rig.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(*rig.stored(), *TAKE);

    rig.press(Modifiers::COMMAND, Key::A);
    rig.click(Role::Button, "Delete");
    assert!(rig.says("would leave nothing") && *rig.stored() == *TAKE);
}

#[test]
fn one_gesture_makes_a_word_softer_or_moves_a_stretch_of_a_formant() {
    let mut rig = with_sentence();
    let (before, start) = (rig.hear(), rig.in_strip("Syllables", 0.7, 0.8));
    rig.drag(start, start + vec2(0.0, 30.0));
    let after = rig.hear();
    for (time_s, by_db) in [(0.25, 0.0), (0.7, -6.0), (1.15, 0.0)] {
        assert!((after.level_db(time_s) - before.level_db(time_s) - by_db).abs() < 0.2, "{time_s}");
    }

    let [from, to] = [900.0, 1500.0].map(|hz| rig.in_strip("Tiers", 0.7, hz / 5500.0));
    rig.drag(from, to);
    let after = rig.hear();
    [0.66, 0.74].into_iter().for_each(|time_s| after.expect(time_s, [560.0, 1500.0, 130.0]));
    after.expect_neighbours(0.0);
}

#[test]
fn a_word_is_cut_and_pasted_at_the_cursor() {
    let mut rig = with_sentence();
    rig.click(Role::Button, "Ripple");
    rig.click_second_word();
    rig.press(Modifiers::COMMAND, Key::X);
    rig.click_at(rig.in_strip("Tiers", 0.03, 0.9), PointerButton::Primary);
    rig.press(Modifiers::COMMAND, Key::V);
    let pasted = rig.model().selected().unwrap();
    let heard = rig.hear();
    heard.expect((pasted.start + pasted.end) / 2.0, WORDS[1].1);
    heard.expect(0.25 + pasted.end - pasted.start, WORDS[0].1);
    heard.expect_within([0.06, 0.06, 0.025], 1.15, Heard::of(RECORDING.clone()).word_at(1.15));
}

#[test]
fn the_selection_takes_typed_values() {
    let mut rig = with_sentence();
    rig.click(Role::Button, "Ripple");
    rig.click_second_word();
    for (field, text) in [("pitch", "A3"), ("length", "50 %"), ("loudness", "very")] {
        rig.click(Role::SpinButton, &format!("Selection's {field}"));
        rig.enter(text);
    }
    assert!(rig.says("“very” cannot be used"));
    let span = rig.model().selected().unwrap();
    let heard = rig.hear();
    assert!((heard.word_at((span.start + span.end) / 2.0)[2] / 220.0 - 1.0).abs() < 0.02);
    heard.expect_neighbours(span.start - span.end);
}

#[test]
fn a_loop_follows_edits_and_is_compared_with_the_original() {
    let mut rig = with_sentence();
    rig.click_at(rig.in_strip("Syllables", 0.25, 0.5), PointerButton::Primary);
    rig.click(Role::Button, "Longer");
    rig.click_at(rig.in_strip("Syllables", 0.78, 0.5), PointerButton::Primary);
    rig.click(Role::Button, "Loop");
    let pitch_hz = |rig: &mut Rig| {
        let heard = Heard::of(rig.record(1.0));
        let mut pitches_hz =
            Vec::from_iter(heard.1.iter().map(|it| it.pitch_hz).filter(|&hz| hz > 0.0));
        assert!(heard.voiced_s() > 0.8);
        pitches_hz.sort_by(f32::total_cmp);
        pitches_hz[pitches_hz.len() / 2]
    };
    let higher = (0..2).map(|_| ("Higher", 1.0));
    let mut expected_hz = 130.0;
    assert!((pitch_hz(&mut rig) - expected_hz).abs() < 2.0);
    for (button, semitones) in higher.chain([("Original", -2.0), ("Original", 2.0f32)]) {
        rig.click(Role::Button, button);
        expected_hz *= (semitones / 12.0).exp2();
        assert!((pitch_hz(&mut rig) - expected_hz).abs() < 2.0, "{button}");
    }
    rig.click(Role::Tab, "Vowel");
    assert_eq!(rig.listen(0.1), 0.0);
}
