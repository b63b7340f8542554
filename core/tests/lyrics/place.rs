use std::sync::Arc;

use klattice_core::engine::Engine;
use klattice_core::instrument::Transport;
use klattice_core::lyrics::TimelineMap;
use klattice_core::params::{Param, Patch};

use crate::rig::*;

const TEXT: &str = "one two three four\nfive six\nnine ten";

fn engine(places: &Arc<TimelineMap>) -> Engine {
    let mut engine = singer(&Patch::default(), TEXT, true);
    engine.keep_places_in(Arc::clone(places));
    engine
}

/// Plays a note on each of some beats, at 120 bpm from `from`, and returns the syllables heard.
fn play(engine: &mut Engine, from: f64, beats: &[f64]) -> Vec<usize> {
    let transport =
        Transport { playing: true, position_s: from / 2.0, position_beats: from, tempo_bpm: 120.0 };
    engine.set_transport(transport);
    let mut now = from;
    let heard = beats.iter().map(|&beat| {
        run(engine, &[], (beat - now) / 2.0, 512);
        run(engine, &notes(&[(50, 0.0, 0.45)]), 0.5, 512);
        now = beat + 1.0;
        // After the lead, this is early in the vowel.
        let loudest = engine.instrument().voices().max_by(|a, b| a.level.total_cmp(&b.level));
        loudest.and_then(|voice| voice.syllable).unwrap()
    });
    heard.collect()
}

#[test]
fn notes_that_start_together_share_a_syllable() {
    for has_lead in [false, true] {
        let mut engine = singer(&preset("Aah Choir"), TEXT, has_lead);
        let chords =
            [(48, 0.0, 0.5), (52, 0.01, 0.5), (55, 0.03, 0.5), (50, 0.5, 2.0), (53, 0.52, 2.0)];
        run(&mut engine, &notes(&chords), 1.5, 512);
        let syllables: Vec<_> = engine.instrument().voices().map(|voice| voice.syllable).collect();
        assert_eq!(syllables, [Some(1); 8]);
    }
}

#[test]
fn the_place_survives_a_loop_a_jump_and_a_saved_project() {
    let places = Arc::<TimelineMap>::default();
    let mut first = engine(&places);
    assert_eq!(play(&mut first, 0.0, &[0.0, 1.0, 2.0, 4.0, 5.0, 6.0]), [0, 1, 2, 3, 4, 5]);
    for _ in 0..2 {
        assert_eq!(play(&mut first, 4.0, &[4.0, 5.0]), [3, 4]);
    }
    assert_eq!(play(&mut first, 3.0, &[4.0]), [3]);
    first.reset();
    assert_eq!(play(&mut first, 6.0, &[6.0, 7.0]), [5, 6]);

    let loaded = Arc::<TimelineMap>::default();
    loaded.load(&format!("{} nonsense 1:2", places.save()));
    assert_eq!(loaded.save(), places.save());
    assert_eq!(play(&mut engine(&loaded), 5.0, &[5.0]), [4]);
}

#[test]
fn notes_that_were_added_or_removed_are_learned_on_the_next_pass() {
    let places = Arc::<TimelineMap>::default();
    let mut engine = engine(&places);
    play(&mut engine, 0.0, &[0.0, 1.0, 2.0, 4.0, 5.0]);
    play(&mut engine, 0.0, &[0.0, 2.0]);
    assert_eq!(play(&mut engine, 5.0, &[5.0]), [3]);
    play(&mut engine, 2.0, &[2.0, 3.0]);
    assert_eq!(play(&mut engine, 5.0, &[5.0]), [4]);
}

#[test]
fn a_note_that_the_host_starts_in_its_middle_keeps_its_syllable() {
    let places = Arc::<TimelineMap>::default();
    let mut engine = engine(&places);
    play(&mut engine, 0.0, &[0.0, 1.0, 3.0]);
    assert_eq!(play(&mut engine, 1.5, &[1.5, 3.0]), [1, 2]);
    assert_eq!(play(&mut engine, 3.0, &[3.0]), [2]);
}

#[test]
fn a_picked_line_goes_round_and_the_text_goes_on_after_it() {
    let places = Arc::<TimelineMap>::default();
    let mut engine = engine(&places);
    assert_eq!(play(&mut engine, 0.0, &[0.0]), [0]);
    engine.set(Param::LyricsLine, 2.0);
    assert_eq!(play(&mut engine, 1.0, &[1.0, 2.0, 3.0]), [4, 5, 4]);
    assert_eq!(play(&mut engine, 2.0, &[2.0]), [5]);
    engine.set(Param::LyricsLine, 99.0);
    assert_eq!(play(&mut engine, 4.0, &[4.0]), [6]);
    engine.set(Param::LyricsLine, 0.0);
    assert_eq!(play(&mut engine, 5.0, &[5.0]), [1]);
    engine.seek_syllable(7);
    assert_eq!(play(&mut engine, 6.0, &[6.0, 7.0]), [7, 0]);
}
