//! Copy synthesis, judged on synthetic voices that share no code with the synthesizer.

mod controls;
mod editing;
mod gate;
mod grid;
mod harmony;
mod input;
mod latency;
mod melody;
mod morph;
mod note_edits;
mod sections;
mod selections;
mod signals;
mod singer;
mod sound;
mod stream;
mod tuning;

use klattice_core::engine::Engine;
use klattice_core::params::{Param, Patch};

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

const RATE: f64 = 48_000.0;

fn engine(rate_hz: f64, settings: &[(Param, f32)]) -> Engine {
    let mut engine = Engine::new(rate_hz);
    engine.set_patch(&Patch::default().with([(Param::Copy, 1.0)]).with(settings.iter().copied()));
    engine
}

fn process(engine: &mut Engine, input: &[f32]) -> Vec<f32> {
    let (mut left, mut right) = (input.to_vec(), input.to_vec());
    assert_no_alloc::assert_no_alloc(|| engine.process(&mut left, &mut right));
    left
}

/// The live copy, lined up with the input by the reported latency.
fn copy_at(rate_hz: f64, input: &[f32], settings: &[(Param, f32)]) -> Vec<f32> {
    let mut engine = engine(rate_hz, settings);
    let latency = engine.latency_samples();
    process(&mut engine, &[input, &vec![0.0; latency]].concat()).split_off(latency)
}

fn copy(input: &[f32], settings: &[(Param, f32)]) -> Vec<f32> {
    copy_at(RATE, input, settings)
}

/// The tiers that play once the input has been heard.
fn tiers_after(input: &[f32], settings: &[(Param, f32)]) -> Patch {
    let mut engine = engine(RATE, settings);
    process(&mut engine, input);
    engine.instrument().patch().clone()
}

#[track_caller]
fn assert_near(got: f32, wanted: f32, tolerance: f32, what: &str) {
    assert!((got - wanted).abs() <= tolerance, "{what}: {got}, not {wanted} ± {tolerance}");
}
