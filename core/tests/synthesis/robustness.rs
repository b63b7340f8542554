//! The whole engine under random abuse. `PROPTEST_CASES` asks for a longer run.

use assert_no_alloc::{AllocDisabler, assert_no_alloc};
use klattice_core::engine::{CEILING, Engine};
use klattice_core::instrument::{Clip, Event, Note, Transport, live_to_praat, patch_as_grid};
use klattice_core::params::{Param, Patch};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::rig::{COUPLED, NOISY};

#[global_allocator]
static GUARD: AllocDisabler = AllocDisabler;

#[derive(Clone, Debug)]
enum Step {
    Set(Param, f32),
    Midi(Vec<[u8; 3]>),
    Roll(bool, f64),
    Reset,
    /// This many samples of one kind of input.
    Run(usize, u8),
}

fn step() -> impl Strategy<Value = Step> {
    let normalized = prop_oneof![Just(0.0f32), Just(1.0), 0.0f32..1.0, Just(f32::NAN)];
    let message = (0x80u8..0xf0, any::<u8>(), any::<u8>()).prop_map(<[u8; 3]>::from);
    prop_oneof![
        30 => (proptest::sample::select(Param::ALL), normalized).prop_map(|(param, normalized)| Step::Set(param, param.spec().denormalize(normalized))),
        2 => proptest::collection::vec(message, 1..200).prop_map(Step::Midi),
        1 => (any::<bool>(), prop_oneof![0.0..1.0, any::<f64>()]).prop_map(|(on, position_s)| Step::Roll(on, position_s)),
        1 => Just(Step::Reset),
        6 => (prop_oneof![4 => 0usize..70, 4 => 70usize..1000, 1 => 1000usize..=8192], 0u8..4).prop_map(|(samples, kind)| Step::Run(samples, kind)),
    ]
}

fn input(kind: u8, time: usize) -> f32 {
    let hash = (time as u32).wrapping_mul(0x9e37_79b9).rotate_left(13).wrapping_mul(0x85eb_ca6b);
    match kind {
        0 => 0.0,
        1 => hash.cast_signed() as f32 / 2e9,
        2 => [f32::NAN, f32::INFINITY, -1e38, 1e-40, 0.5][hash as usize % 5],
        _ => (time % 211) as f32 / 211.0 - 0.5,
    }
}

fn engine(rate_hz: f64) -> Engine {
    let mut engine = Engine::effect(rate_hz);
    let grid = patch_as_grid(&Patch::default().with(COUPLED).with(NOISY), 0.0, 0.05);
    engine.swap_clip(&mut Some(Clip::new(&live_to_praat(&grid).unwrap(), rate_hz).unwrap()));
    engine
}

/// Runs the steps in buffers of at most `buffer` samples, and returns the left channel.
fn run(engine: &mut Engine, steps: &[Step], buffer: usize) -> Vec<f32> {
    let total =
        steps.iter().map(|step| if let Step::Run(samples, _) = step { *samples } else { 0 }).sum();
    let (mut left, mut right, mut done) = (vec![0.0; total], vec![0.0; total], 0);
    // A bypass passes loud input on, and takes less than twice the latency to fade.
    let (mut is_bypassed, fade) = (vec![false; total], 2 * engine.latency_samples());
    assert_no_alloc(|| {
        for step in steps {
            match *step {
                Step::Set(param, value) => engine.set(param, value),
                Step::Midi(ref flood) => flood
                    .iter()
                    .filter_map(|&bytes| Event::from_midi(bytes))
                    .for_each(|event| engine.handle(event)),
                Step::Roll(playing, position_s) => engine.set_transport(Transport {
                    playing,
                    position_s,
                    position_beats: position_s,
                    tempo_bpm: 97.0,
                }),
                Step::Reset => engine.reset(),
                Step::Run(samples, kind) => {
                    let span = done..done + samples;
                    span.clone().for_each(|time| {
                        (left[time], right[time]) = (input(kind, time), input(kind, time))
                    });
                    engine.process(&mut [], &mut []);
                    for (left, right) in
                        left[span.clone()].chunks_mut(buffer).zip(right[span].chunks_mut(buffer))
                    {
                        engine.process(left, right);
                    }
                    if engine.patch().is_on(Param::Bypass) {
                        is_bypassed[done..total.min(done + samples + fade)].fill(true);
                    }
                    done += samples;
                }
            }
        }
    });
    for (sample, &is_bypassed) in
        left.iter().zip(&is_bypassed).chain(right.iter().zip(&is_bypassed))
    {
        assert!(sample.abs() <= if is_bypassed { f32::MAX } else { CEILING });
    }
    left
}

fn config() -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(24, |cases| cases.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        max_shrink_iters: 300,
        failure_persistence: None,
        ..Default::default()
    }
}

fn rate_hz() -> impl Strategy<Value = f64> {
    prop_oneof![Just(8000.0), Just(48_000.0), Just(384_000.0), 8000.0..384_000.0]
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn output_stays_bounded_and_normal_sound_returns(rate_hz in rate_hz(), steps in proptest::collection::vec(step(), 200..400)) {
        let mut engine = engine(rate_hz);
        let fade = [Step::Set(Param::Bypass, 0.0), Step::Run(rate_hz as usize / 20, 0)];
        run(&mut engine, &[&steps[..], &fade].concat(), usize::MAX);

        engine.set_patch(&Patch::default());
        for channel in 0..16 {
            for (number, value) in [(120, 0.0), (121, 0.0), (7, 1.0), (10, 0.5)] {
                engine.handle(Event::Controller(channel, number, value));
            }
        }
        let tenth = Step::Run(rate_hz as usize / 10, 0);
        run(&mut engine, &vec![tenth.clone(); 5], usize::MAX);
        prop_assert_eq!(engine.instrument().voices().count(), 0);
        engine.handle(Event::NoteOn(Note::key(50), 0.8));
        let loudest = run(&mut engine, &[tenth], usize::MAX).iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
        prop_assert!((0.08..0.5).contains(&loudest), "{}", loudest);
    }

    #[test]
    fn output_is_identical_at_any_buffer_size(rate_hz in rate_hz(), steps in proptest::collection::vec(step(), 100..200), buffer in 1usize..100) {
        let [whole, cut] = [usize::MAX, buffer].map(|buffer| run(&mut engine(rate_hz), &steps, buffer));
        prop_assert_eq!(whole.iter().zip(&cut).position(|(a, b)| a != b), None);
    }
}

#[test]
#[ignore = "an hour of sound"]
fn an_hour_leaves_no_drift_and_no_stuck_note() {
    let mut engine = Engine::effect(48_000.0);
    engine.set_patch(
        &crate::rig::steady().with([(Param::WriteAutomation, 1.0), (Param::LaneSet, 1.0)]),
    );
    engine.handle(Event::NoteOn(Note::key(57), 0.8));
    let second = |engine: &mut Engine| -> Vec<f64> {
        run(engine, &[Step::Run(48_000, 3)], 512).into_iter().map(f64::from).collect()
    };
    second(&mut engine);
    let first = second(&mut engine);
    for passed in 0..3600u32 {
        let key = Note::key(60 + (passed % 30) as u8);
        engine.handle(Event::NoteOn(key, 0.5));
        second(&mut engine);
        engine.handle(Event::NoteOff(key));
    }
    second(&mut engine);
    let last = second(&mut engine);
    assert_eq!(engine.instrument().voices().count(), 1);
    let [before, after] = [&first, &last].map(|sound| {
        (crate::measure::partial_hz(sound, 48e3, 150.0, 300.0), crate::measure::level_db(sound))
    });
    assert!(
        (before.0 - after.0).abs() < 0.01 && (before.1 - after.1).abs() < 0.01,
        "{before:?} {after:?}"
    );
}
