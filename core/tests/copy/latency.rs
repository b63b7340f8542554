//! What lines up with the input once a host has taken the latency off.

use klattice_core::engine::{Engine, Takes};
use klattice_core::instrument::{Clip, Event, Note, Transport};
use klattice_core::params::{ClipMode, Param};

use crate::signals::*;
use crate::{RATE, engine, process};

fn rolling(playing: bool) -> Transport {
    Transport { playing, ..Transport::default() }
}

#[test]
fn a_bypass_passes_every_number_unchanged() {
    let input = [louder(&phrase(), 30.0), vec![2.0, -500.0, 1e-20, f32::MAX]].concat();
    let mut effect = Engine::effect(RATE);
    process(&mut effect, &input);
    effect.set(Param::Bypass, 1.0);
    process(&mut effect, &silence(0.03));
    let latency = effect.latency_samples();
    assert!(
        process(&mut effect, &[input.clone(), vec![0.0; latency]].concat())[latency..] == input
    );
    assert_eq!(peak(&process(&mut effect, &[f32::NAN; 2000])), 0.0);
}

fn keyboard_effect(is_compensated: bool) -> Engine {
    let mut effect = Engine::effect(RATE);
    effect.set(Param::Copy, 0.0);
    effect.set_compensated(is_compensated);
    effect
}

#[test]
fn an_effects_notes_lag_by_its_latency() {
    let first_sound = |mut engine: Engine| {
        engine.handle(Event::NoteOn(Note::key(57), 0.8));
        process(&mut engine, &silence(0.1)).iter().position(|&sample| sample != 0.0).unwrap()
    };
    let at_once = first_sound(Engine::new(RATE));
    assert_eq!(first_sound(keyboard_effect(false)), at_once);
    let latency = Engine::new(RATE).latency_samples();
    assert!(first_sound(keyboard_effect(true)).abs_diff(at_once + latency) <= 2);
}

#[test]
fn no_delayed_note_outlives_a_stop_or_a_flood() {
    let mut effect = keyboard_effect(true);
    effect.set_transport(rolling(true));
    effect.handle(Event::NoteOn(Note::key(57), 0.8));
    effect.set_transport(rolling(false));
    assert_no_alloc::assert_no_alloc(|| {
        for _ in 0..5000 {
            effect.handle(Event::NoteOn(Note::key(60), 0.8));
            effect.handle(Event::NoteOff(Note::key(60)));
        }
    });
    assert_eq!(peak(during(&process(&mut effect, &silence(0.6)), 0.5, 0.6)), 0.0);
}

/// The centre of gravity of the energy, in milliseconds.
fn middle_ms(sound: &[f32]) -> f64 {
    let energies = sound.iter().map(|&sample| f64::from(sample).powi(2));
    let moment: f64 = energies.clone().zip(0..).map(|(energy, at)| energy * f64::from(at)).sum();
    1000.0 * moment / energies.sum::<f64>() / RATE
}

#[test]
fn a_take_plays_at_the_time_of_the_voice_on_both_plugins() {
    let voice = [silence(0.2), vowel(200.0, AH, 0.2), silence(0.3)].concat();
    let (mut recorder, mut tape) = (engine(RATE, &[(Param::KeepTake, 1.0)]), Takes::default());
    recorder.set_transport(rolling(true));
    recorder.process_and_record(&mut voice.clone(), &mut voice.clone(), &mut tape);
    recorder.stop_recording(&mut tape);
    let take = tape.grids().remove(0).unwrap();

    let latency = recorder.latency_samples();
    for (mut player, reported) in [(Engine::new(RATE), 0), (Engine::effect(RATE), latency)] {
        player.set(Param::ClipMode, ClipMode::Timeline.into());
        player.swap_clip(&mut Some(Clip::new(&take, RATE).unwrap()));
        player.set_transport(rolling(true));
        let late_ms =
            middle_ms(&process(&mut player, &silence(0.7))[reported..]) - middle_ms(&voice);
        assert!(late_ms.abs() < 3.0, "{late_ms} ms late");
    }
}

#[test]
fn drawn_automation_is_as_late_as_the_notes_unless_the_host_has_seen_to_that() {
    for (trails, late) in [(false, Engine::new(RATE).latency_samples()), (true, 0)] {
        let mut effect = keyboard_effect(true);
        effect.set_automation_trails(trails);
        effect.set_transport(rolling(true));
        effect.set(Param::Drone, 1.0);
        let first = process(&mut effect, &silence(0.1)).iter().position(|&it| it != 0.0).unwrap();
        assert!(first.abs_diff(late) < 70, "{trails}: {first}");
    }
}
