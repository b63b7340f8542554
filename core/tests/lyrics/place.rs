use std::sync::Arc;

use klattice_core::engine::Engine;
use klattice_core::instrument::{Event, Note, Transport};
use klattice_core::lyrics::TimelineMap;
use klattice_core::params::{Param, Patch};

use crate::rig::*;

const TEXT: &str = "one two three four\nfive six\nnine ten";
/// The beats and keys of its notes.
const SONG: [(f64, u8); 8] =
    [(0., 50), (1., 52), (2., 54), (3., 55), (6., 57), (7., 55), (8., 54), (9., 52)];

fn engine(places: &Arc<TimelineMap>, has_lead: bool) -> Engine {
    let mut engine = singer(&Patch::default(), TEXT, has_lead);
    engine.keep_places_in(Arc::clone(places));
    engine
}

/// A note: its channel, key, start and end.
type Played = (u8, u8, f64, f64);

/// The syllable of the voice that has each note's pitch, as its vowel starts.
fn heard(engine: &mut Engine, notes: &[Played]) -> Vec<usize> {
    let both = |&(channel, key, start_s, end_s): &Played| {
        let note = Note { channel: Some(channel), ..Note::key(key) };
        [(start_s, Event::NoteOn(note, 0.8)), (end_s, Event::NoteOff(note))]
    };
    let mut events: Vec<Timed> = notes.iter().flat_map(both).collect();
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    let lead_s = engine.instrument().lead_samples() as f64 / RATE_HZ;
    let mut syllables = vec![usize::MAX; notes.len()];
    for step in 0..((events[events.len() - 1].0 + lead_s) * 200.0) as u32 + 2 {
        let now_s = f64::from(step) / 200.0;
        let due = events.iter().filter(|it| (it.0 * 200.0).round() as u32 == step);
        run(engine, &Vec::from_iter(due.map(|it| (0.0, it.1))), 0.005, 512);
        for (syllable, &(_, key, start_s, _)) in syllables.iter_mut().zip(notes) {
            if ((start_s + lead_s + if lead_s > 0.0 { 0.01 } else { 0.12 }) - now_s).abs() < 0.003 {
                let semitones = |hz: f32| 69.0 + 12.0 * (hz / 440.0).log2() - f32::from(key);
                let voices =
                    engine.instrument().voices().filter(|it| semitones(it.pitch_hz).abs() < 0.7);
                let loudest = voices.max_by(|a, b| a.level.total_cmp(&b.level));
                *syllable = loudest.and_then(|voice| voice.syllable).unwrap_or(usize::MAX);
            }
        }
    }
    syllables
}

/// Plays at 120 bpm from a beat on, and stops.
fn play(engine: &mut Engine, from: f64, notes: &[(f64, u8)]) -> Vec<usize> {
    let transport =
        Transport { playing: true, position_s: from / 2.0, position_beats: from, tempo_bpm: 120.0 };
    engine.set_transport(transport);
    let notes = Vec::from_iter(notes.iter().filter(|note| note.0 >= from).copied());
    let timed = |(index, &(beat, key)): (usize, &(f64, u8))| {
        let end = notes.get(index + 1).map_or(f64::MAX, |next| next.0).min(beat + 1.0);
        (0, key, (beat - from) / 2.0, (end - from) / 2.0)
    };
    let syllables = heard(engine, &Vec::from_iter(notes.iter().enumerate().map(timed)));
    engine.set_transport(Transport::default());
    run(engine, &[], 0.8, 512);
    syllables
}

fn edited(added: &[(f64, u8)], deleted: &[f64]) -> Vec<(f64, u8)> {
    let mut notes = [&SONG[..], added].concat();
    notes.retain(|note| !deleted.contains(&note.0));
    notes.sort_by(|a, b| a.0.total_cmp(&b.0));
    notes
}

/// An engine that has played the song once, and its places.
fn rehearsed(has_lead: bool) -> (Engine, Arc<TimelineMap>) {
    let places = Arc::<TimelineMap>::default();
    let mut engine = engine(&places, has_lead);
    assert_eq!(play(&mut engine, 0.0, &SONG), [0, 1, 2, 3, 4, 5, 6, 7]);
    (engine, places)
}

#[test]
fn the_place_survives_a_jump_and_a_saved_project() {
    let (mut first, places) = rehearsed(true);
    assert_eq!(play(&mut first, 2.0, &SONG), [2, 3, 4, 5, 6, 7]);
    first.reset();
    assert_eq!(play(&mut first, 7.0, &SONG), [5, 6, 7]);

    let ([notes, syllables], loaded) = (places.save(), Arc::<TimelineMap>::default());
    loaded.load(&format!("{notes} nonsense 1:2"), &syllables);
    assert_eq!(loaded.save(), places.save());
    assert_eq!(play(&mut engine(&loaded, true), 4.5, &SONG), [4, 5, 6, 7]);
}

#[test]
fn an_edit_of_one_line_changes_no_other_on_any_pass() {
    for has_lead in [false, true] {
        for (song, wanted) in [
            (edited(&[(1.5, 53)], &[]), &[0, 1, 1, 2, 3, 4, 5, 6, 7][..]),
            (edited(&[(4.0, 57)], &[]), &[0, 1, 2, 3, 3, 4, 5, 6, 7]),
            (edited(&[(5.0, 57)], &[]), &[0, 1, 2, 3, 3, 4, 5, 6, 7]),
            (edited(&[(7.5, 54)], &[]), &[0, 1, 2, 3, 4, 5, 5, 6, 7]),
            (edited(&[(10.0, 55)], &[]), &[0, 1, 2, 3, 4, 5, 6, 7, 7]),
            (edited(&[], &[1.0]), &[0, 2, 3, 4, 5, 6, 7]),
            (edited(&[], &[7.0]), &[0, 1, 2, 3, 4, 6, 7]),
            (edited(&[(1.5, 54), (5.5, 57)], &[2.0, 6.0]), &[0, 1, 2, 3, 4, 5, 6, 7]),
            (edited(&[(2.5, 54), (7.5, 55)], &[2.0, 7.0]), &[0, 1, 2, 3, 4, 5, 6, 7]),
        ] {
            let (mut engine, _) = rehearsed(has_lead);
            for _ in 0..2 {
                assert_eq!(play(&mut engine, 8.0, &song)[..2], [6, 7], "{song:?}");
                assert_eq!(play(&mut engine, 0.0, &song), wanted, "{song:?}");
            }
        }
    }
}

#[test]
fn keys_over_the_song_or_with_the_transport_stopped_move_no_word() {
    let (mut engine, places) = rehearsed(false);
    let before = places.save()[1].clone();
    play(&mut engine, 0.0, &edited(&[(0.5, 70), (4.5, 71), (5.0, 72), (6.5, 60)], &[]));
    engine.seek_syllable(6);
    assert_eq!(
        heard(&mut engine, &[(0, 50, 0.0, 0.3), (0, 52, 0.3, 0.6), (0, 50, 0.6, 0.9)]),
        [6, 7, 0]
    );
    assert_eq!(places.save()[1], before);
    assert_eq!(play(&mut engine, 0.0, &SONG), [0, 1, 2, 3, 4, 5, 6, 7]);
}

#[test]
fn keys_that_were_tried_after_the_song_take_no_words_from_a_later_repeat() {
    let (mut engine, _) = rehearsed(false);
    play(&mut engine, 9.0, &edited(&[(12.0, 60), (13.0, 62)], &[]));
    let repeat = edited(&[(16.0, 48), (17.0, 52), (18.0, 55)], &[]);
    assert_eq!(play(&mut engine, 9.0, &repeat), [7, 0, 1, 2]);
}

#[test]
fn a_first_pass_from_the_middle_is_put_right_by_one_from_the_start() {
    let mut engine = engine(&Arc::default(), true);
    assert_eq!(play(&mut engine, 6.0, &SONG), [0, 1, 2, 3]);
    assert_eq!(play(&mut engine, 0.0, &SONG), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(play(&mut engine, 6.0, &SONG), [4, 5, 6, 7]);
}

#[test]
fn a_note_that_the_host_starts_in_its_middle_keeps_its_syllable() {
    let (mut engine, _) = rehearsed(true);
    assert_eq!(play(&mut engine, 1.5, &[(1.5, 52), (2.0, 54)]), [1, 2]);
}

#[test]
fn a_duplicate_gets_its_words_by_itself_at_the_end_and_by_one_call_elsewhere() {
    let (mut engine, places) = rehearsed(true);
    let twice = edited(&SONG.map(|(beat, key)| (beat + 10.0, key)), &[]);
    assert_eq!(play(&mut engine, 8.0, &twice), [6, 7, 0, 1, 2, 3, 4, 5, 6, 7]);
    assert!(places.start_line(&lyrics(TEXT), [0, 2], 16.0, false));
    assert!(places.move_line(&lyrics(TEXT), 0, [6.0, 30.5], true));
    let later = [&twice[..], &[(30.5, 60), (31.0, 62)]].concat();
    assert_eq!(play(&mut engine, 13.0, &later), [3, 6, 7, 6, 7, 4, 5]);
}

#[test]
fn a_duplicate_of_edited_notes_is_sung_as_they_are() {
    let (mut engine, places) = rehearsed(true);
    let song = edited(&[(4.0, 57)], &[7.0]);
    let twice = Vec::from_iter(
        [0.0, 12.0].into_iter().flat_map(|by| song.iter().map(move |it| (it.0 + by, it.1))),
    );
    let wanted = [0, 1, 2, 3, 3, 4, 6, 7].repeat(2);
    assert_eq!(play(&mut engine, 0.0, &twice), wanted);
    [12.0, 18.0, 20.0].into_iter().for_each(|beats| places.remove_line(0, beats));
    assert!(places.start_line(&lyrics(TEXT), [0, 0], 12.0, true));
    assert_eq!(play(&mut engine, 0.0, &twice), wanted);
}

#[test]
fn lines_keep_their_places_while_the_text_is_edited() {
    let (mut engine, places) = rehearsed(true);
    let mut old = lyrics(TEXT);
    for (text, wanted) in [
        ("one three four\nfive six\nnine ten", &[0, 1, 2, 2, 3, 4, 5, 6][..]),
        ("one three\nfour more\nfive six\nnine ten", &[0, 1, 2, 3, 4, 5, 6, 7]),
        ("one three\nfive six\nnine ten", &[0, 1, 1, 1, 2, 3, 4, 5]),
        ("one three\nnew one\nfive six\nnine ten", &[0, 1, 2, 3, 4, 5, 6, 7]),
        ("la", &[0; 8]),
        ("la di da", &[0, 1, 2, 0, 1, 2, 0, 1]),
    ] {
        let new = lyrics(text);
        places.follow_text(&old, &new);
        old = Arc::clone(&new);
        engine.swap_lyrics(&mut Some(new));
        assert_eq!(play(&mut engine, 0.0, &SONG), wanted, "{text}");
    }
}

#[test]
fn the_score_shows_spare_notes_and_syllables_without_one() {
    let (mut engine, places) = rehearsed(false);
    play(&mut engine, 0.0, &edited(&[(1.5, 53)], &[7.0]));
    let score = places.scores(&lyrics(TEXT)).remove(0);
    let sung = Vec::from_iter(score.notes.iter().map(|note| note.syllable));
    assert_eq!(sung, [Some(0), Some(1), None, Some(2), Some(3), Some(4), Some(6), Some(7)]);
    assert_eq!(Vec::from_iter(score.lines.iter().flat_map(|it| it.unsung.clone())), [(5, 7.0)]);
}

#[test]
fn a_picked_line_goes_round_and_the_text_goes_on_after_it() {
    let mut engine = engine(&Arc::default(), true);
    assert_eq!(play(&mut engine, 0.0, &[(0.0, 50)]), [0]);
    engine.set(Param::LyricsLine, 2.0);
    assert_eq!(play(&mut engine, 1.0, &[(1.0, 50), (2.0, 52), (3.0, 54)]), [4, 5, 4]);
    assert_eq!(play(&mut engine, 2.0, &[(2.0, 52)]), [5]);
    engine.set(Param::LyricsLine, 99.0);
    assert_eq!(play(&mut engine, 4.0, &[(4.0, 50)]), [6]);
    engine.set(Param::LyricsLine, 0.0);
    assert_eq!(play(&mut engine, 5.0, &[(5.0, 50)]), [1]);
}

/// Sixteen chords that rise and fall, each note up to 25 ms early or late. In every third, the
/// bass passes through another note.
fn hymn(has_channels: bool) -> (Vec<Played>, Vec<usize>) {
    let (mut notes, mut wanted) = (Vec::new(), Vec::new());
    let error_s = |chord: usize, part: usize| 0.005 * ((chord * 7 + part * 5) % 11) as f64 - 0.025;
    for chord in 0..16 {
        for (part, key) in [70, 63, 56, 44].into_iter().enumerate() {
            let (channel, key) =
                (u8::from(has_channels) * part as u8, key + [0, 2, 4, 1][chord % 4]);
            let [start_s, end_s] =
                [chord, chord + 1].map(|it| 0.1 + 0.8 * it as f64 + error_s(it, part));
            let passes = part == 3 && chord % 3 == 1;
            notes.push((channel, key, start_s, if passes { start_s + 0.4 } else { end_s }));
            notes.extend(passes.then_some((channel, key + 3, start_s + 0.4, end_s)));
            wanted.resize(notes.len(), chord);
        }
    }
    (notes, wanted)
}

#[test]
fn uneven_chords_share_a_syllable_and_passing_notes_hold_it() {
    let text = "one two three four five six nine ten ".repeat(3);
    for (has_lead, has_channels) in [(false, false), (true, false), (false, true), (true, true)] {
        let (mut engine, (notes, wanted)) =
            (singer(&Patch::default(), &text, has_lead), hymn(has_channels));
        engine.keep_places_in(Arc::default());
        for _ in 0..2 {
            engine.set_transport(Transport { playing: true, ..Transport::default() });
            assert_eq!(heard(&mut engine, &notes), wanted, "{has_lead} {has_channels}");
        }
    }
}

#[test]
fn each_channel_sings_its_own_words_in_its_own_voice() {
    let text = "one two\n[Channel 2]\nfive six nine\n[channel 3] ten";
    let notes = [
        (0, 67, 0.1, 1.1),
        (1, 60, 0.1, 0.6),
        (2, 48, 0.1, 1.6),
        (1, 62, 0.6, 1.1),
        (0, 69, 1.1, 1.6),
        (1, 64, 1.1, 1.6),
    ];
    for has_lead in [false, true] {
        for voice_mode in [0.0, 2.0] {
            let patch =
                Patch::default().with([(Param::VoiceMode, voice_mode), (Param::Glide, 0.0)]);
            assert_eq!(heard(&mut singer(&patch, text, has_lead), &notes), [0, 2, 5, 3, 1, 4]);
        }
    }
    let in_mpe = Patch::default().with([(Param::Mpe, 1.0)]);
    assert_eq!(
        heard(&mut singer(&in_mpe, text, true), &[(1, 60, 0.1, 0.6), (2, 62, 0.6, 1.1)]),
        [0, 1]
    );
}

#[test]
fn a_spare_note_puts_the_last_consonant_off() {
    for has_lead in [false, true] {
        let (places, text) = (Arc::<TimelineMap>::default(), "moss law");
        let mut engine = singer(&Patch::default(), text, has_lead);
        engine.keep_places_in(Arc::clone(&places));
        play(&mut engine, 0.0, &[(1.0, 48), (4.0, 50)]);
        engine.set_transport(Transport { playing: true, ..Transport::default() });
        let sound = sing(engine, &notes(&[(48, 0.5, 1.0), (53, 1.0, 1.5)]), 1.9);
        assert!(onset_s(&sound, 0.6..1.8, HISS_HZ, 10.0) > 1.35);
        assert!(
            band_db(&sound, 0.95..1.05, VOWEL_HZ) > band_db(&sound, 0.75..0.85, VOWEL_HZ) - 5.0
        );
    }
}

#[test]
fn a_line_that_a_trailing_host_picks_reaches_the_notes_that_wait() {
    let mut engine = engine(&Arc::default(), true);
    engine.set_automation_trails(true);
    engine.set_transport(Transport { playing: true, ..Transport::default() });
    run(&mut engine, &notes(&[(50, 0.5, 9.0)])[..1], 0.6, 512);
    engine.set(Param::LyricsLine, 3.0);
    run(&mut engine, &[], 0.4, 512);
    assert_eq!(engine.instrument().voices().next().unwrap().syllable, Some(6));
}
