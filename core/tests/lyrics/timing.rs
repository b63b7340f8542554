use klattice_core::instrument::{Event, Expression, Note, Transport};
use klattice_core::params::{Param, Patch};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::rig::*;

#[test]
fn with_a_lead_the_vowel_is_on_the_beat_whatever_comes_before_it() {
    let mut worst_s = 0f64;
    for (name, key) in
        [("Default", 48), ("Singer", 55), ("Tenor", 48), ("Alto", 57), ("Aah Choir", 52)]
    {
        // Singers in unison beat against each other, so their level is often well under its peak.
        let below_db = if preset(name)[Param::Unison] > 1.0 { 12.0 } else { 8.0 };
        for word in ["ah", "saw", "star", "par", "shah", "far", "bar", "scar", "ha"] {
            let alone = sing(singer(&preset(name), word, true), &notes(&[(key, 0.5, 1.2)]), 1.0);
            let joined = singer(&preset(name), &format!("toss {word}"), true);
            let joined = sing(joined, &notes(&[(key + 2, 0.0, 0.5), (key, 0.5, 1.2)]), 1.0);
            for (sound, from_s) in [(alone, 0.2), (joined, 0.44)] {
                let late_s = onset_s(&sound, from_s..0.62, VOWEL_HZ, below_db) - 0.5;
                assert!(late_s.abs() < 0.02, "{name}, {word}: {late_s}");
                worst_s = worst_s.max(late_s.abs());
            }
        }
    }
    println!("The vowel is at most {:.0} ms from the beat.", 1000.0 * worst_s);
}

#[test]
fn live_the_consonant_starts_at_the_key() {
    let sound = sing(singer(&preset("Alto"), "saw", false), &notes(&[(57, 0.2, 0.8)]), 0.7);
    assert_eq!(peak(&sound[..samples(0.2)]), 0.0);
    assert!(onset_s(&sound, 0.1..0.28, HISS_HZ, 10.0) < 0.22);
    assert!((0.27..0.38).contains(&onset_s(&sound, 0.1..0.6, VOWEL_HZ, 8.0)));
}

#[test]
fn the_vowel_lasts_as_long_as_the_note_and_the_glide_and_coda_come_at_its_end() {
    for (has_lead, end_s) in [(true, 1.0), (true, 2.5), (false, 2.5)] {
        let sound = sing(
            singer(&preset("Tenor"), "ice", has_lead),
            &notes(&[(48, 0.3, end_s)]),
            end_s + 0.6,
        );
        let f2_hz = |time_s| frame_at(&sound, time_s).formants[1].frequency_hz;
        let hiss_s = onset_s(&sound, 0.5..end_s + 0.5, HISS_HZ, 5.0);
        let (held_hz, glide_hz) = (f2_hz(end_s - 0.3), f2_hz(hiss_s - 0.06));
        assert!(held_hz < 1450.0 && glide_hz > 1600.0, "{has_lead} {end_s}: {held_hz} {glide_hz}");
        let wanted_s = if has_lead { -0.1..0.0 } else { 0.05..0.25 };
        assert!(wanted_s.contains(&(hiss_s - end_s)), "{hiss_s}");
        assert!(peak(&sound[samples(end_s + 0.45)..]) < 1e-4);
    }
}

#[test]
fn a_coda_is_sung_once_between_notes_that_touch_or_overlap() {
    for name in ["Singer", "Tenor", "Talking Lead"] {
        for (has_lead, overlap_s) in [(true, -0.03), (true, 0.0), (true, 0.04), (false, 0.0)] {
            let tune = notes(&[(48, 0.3, 0.8 + overlap_s), (52, 0.8, 1.4)]);
            let sound = sing(singer(&preset(name), "moss law", has_lead), &tune, 1.3);
            let hiss_s = onset_s(&sound, 0.4..1.2, HISS_HZ, 3.0) + 0.01;
            let vowel_db = |time_s: f64| band_db(&sound, time_s - 0.01..time_s + 0.01, VOWEL_HZ);
            let case = format!("{name}, {has_lead}, {overlap_s}: {hiss_s}");
            assert!(if has_lead { 0.6..0.77 } else { 0.8..0.92 }.contains(&hiss_s), "{case}");
            assert!(vowel_db(hiss_s) < vowel_db(0.45) - 15.0, "{case}");
            assert!((frame_at(&sound, 1.15).pitch_hz / 164.8 - 1.0).abs() < 0.05, "{case}");
        }
    }
}

#[test]
fn a_note_starts_with_its_own_bend_and_other_changes_keep_their_time() {
    let patch = Patch::default().with([(Param::Mpe, 1.0)]);
    let note = Note { id: Some(7), channel: Some(3), key: Some(48) };
    let events = [
        (0.5, Event::Bend(3, 4.0 / 48.0)),
        (0.5, Event::NoteOn(note, 0.8)),
        (0.5, Event::Expression(note, Expression::Tuning, 3.0)),
        (0.9, Event::Bend(3, 9.0 / 48.0)),
    ];
    let sound = sing(singer(&patch, "ma", true), &events, 1.2);
    for (time_s, hz) in [(0.46, 196.0), (0.86, 196.0), (0.96, 261.6)] {
        assert!((frame_at(&sound, time_s).pitch_hz / hz - 1.0).abs() < 0.02, "{time_s}");
    }
}

#[test]
fn without_words_a_lead_only_delays_notes_and_knobs() {
    let [plain, late] = [false, true].map(|has_lead| {
        // The vowel's drift goes by the clock.
        let patch = preset("Tenor").with([(Param::HumanArticulation, 0.0)]);
        let mut engine = singer(&patch, "", has_lead);
        let mut sound =
            run(&mut engine, &notes(&[(50, 0.0101, 0.2), (55, 0.15, 0.9)]), 0.3003, 100);
        engine.set(Param::F1, 300.0);
        sound.extend(run(&mut engine, &[], 0.7, 100));
        // The singer's wander goes by the clock.
        let start = engine.instrument().lead_samples();
        [0.1, 0.25, 0.5]
            .map(|time_s| frame_at(&sound[start..], time_s).formants[0].frequency_hz)
            .into_iter()
            .chain([sound[start..].iter().position(|&it| it != 0.0).unwrap() as f32])
            .collect::<Vec<_>>()
    });
    assert!(plain.iter().zip(&late).all(|(a, b)| (a / b - 1.0).abs() < 0.05), "{plain:?} {late:?}");
    assert!(plain[1] > 550.0 && plain[2] < 400.0);
}

fn flurry(random: &mut Xoshiro256PlusPlus) -> Vec<Timed> {
    let (mut time_s, mut events) = (0.0, Vec::<Timed>::new());
    for _ in 0..40 {
        time_s += [0.0, 0.01, 0.06, 0.3][random.random_range(0..4)];
        let note = Note::key(random.random_range(50..56));
        let end_s = time_s + [0.0, 0.02, 0.1, 0.5][random.random_range(0..4)];
        events.extend([(time_s, Event::NoteOn(note, 0.8)), (end_s + 1e-4, Event::NoteOff(note))]);
        match random.random_range(0..16) {
            0 => events.push((time_s, Event::Controller(0, 123, 0.0))),
            1 => events.push((end_s, Event::Choke(note))),
            2 => events.extend([
                (time_s, Event::Controller(0, 64, 1.0)),
                (end_s + 0.2, Event::Controller(0, 64, 0.0)),
            ]),
            _ => {}
        }
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    events
}

#[test]
fn any_playing_ends_in_silence_and_sounds_the_same_at_any_buffer_size() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..24 {
        let patch = preset(["Aah Choir", "Tenor", "Talking Lead"][round % 3]);
        let events = flurry(&mut random);
        let duration_s = events[events.len() - 1].0 + 1.6;
        let [small, large] = [37, 1024].map(|buffer| {
            let mut engine =
                singer(&patch, "strengths of my _ mm eye\n[k s t p f s k aa]", round % 2 == 0);
            let sound = run(&mut engine, &events, duration_s, buffer);
            assert_eq!(engine.instrument().voices().count(), 0, "round {round}");
            sound
        });
        assert!(small == large && small.iter().all(|sample| sample.is_finite()), "round {round}");
        assert!(peak(&small) > 0.02);
    }
}

#[test]
fn stopping_the_transport_or_the_lead_leaves_no_note_behind() {
    for stops_transport in [true, false] {
        let mut engine = singer(&preset("Singer"), "one two", true);
        engine.set_transport(Transport { playing: true, ..Transport::default() });
        let mut events = notes(&[(50, 0.0, 0.25), (52, 0.2, 0.28)]);
        events.truncate(if stops_transport { 2 } else { 4 });
        run(&mut engine, &events, 0.45, 512);
        match stops_transport {
            true => engine.set_transport(Transport::default()),
            false => engine.set(Param::LyricsLead, 0.0),
        }
        assert!(peak(&run(&mut engine, &[], 1.2, 512)) > 0.01);
        assert_eq!(engine.instrument().voices().count(), 0);
    }
}

#[test]
fn no_number_of_sounds_on_one_note_outlasts_it_by_a_second() {
    let (tied, cluster) = ("la ".to_owned() + &"strum~ ".repeat(100), "s k ".repeat(100));
    for text in [tied, format!("[{cluster} aa]"), format!("[aa {cluster}]")] {
        for has_lead in [false, true] {
            let engine = singer(&Patch::default(), &text, has_lead);
            let sound = sing(engine, &notes(&[(48, 0.5, 1.0)]), 3.0);
            assert!(peak(&sound) > 0.01 && peak(&sound[samples(1.8)..]) == 0.0, "{text:.12}");
        }
    }
}

#[test]
fn each_bounce_from_the_songs_start_has_its_first_consonant() {
    let mut engine = singer(&Patch::default(), "see", true);
    let lead = engine.instrument().lead_samples();
    for _ in 0..2 {
        engine.set_transport(Transport { playing: true, ..Transport::default() });
        let sound = run(&mut engine, &notes(&[(48, 0.0, 0.6)]), 1.5, 512).split_off(lead);
        let [first_db, later_db] = [0.02..0.09, 0.3..0.4].map(|it| band_db(&sound, it, HISS_HZ));
        assert!(first_db > later_db + 15.0, "{first_db} {later_db}");
        engine.set_transport(Transport::default());
        run(&mut engine, &[], 0.5, 512);
    }
}

#[test]
fn a_singer_breathes_between_phrases_and_is_still_on_the_beat() {
    let events = notes(&[(55, 0.5, 1.0), (55, 2.0, 2.5)]);
    for text in ["ah ah", "ah tar"] {
        let [plain, phrased] = [0.0, 100.0].map(|amount| {
            let patch = preset("Tenor").with([(Param::HumanPhrasing, amount)]);
            sing(singer(&patch, text, true), &events, 2.6)
        });
        let breath_db = |sound| {
            band_db(sound, 1.72..1.82, 500.0..4000.0) - band_db(sound, 2.2..2.4, 0.0..4000.0)
        };
        assert!(
            breath_db(&plain) < -80.0 && (-45.0..-22.0).contains(&breath_db(&phrased)),
            "{}",
            breath_db(&phrased)
        );
        assert!((onset_s(&phrased, 1.9..2.1, VOWEL_HZ, 8.0) - 2.0).abs() < 0.02, "{text}");
    }
}
