//! The copy as a stream: blocks, rates, silence, bad input and latency.

use klattice_core::params::Param;

use crate::signals::*;
use crate::{RATE, assert_near, copy, copy_at, engine, process};

#[test]
fn does_not_depend_on_the_block_size_or_on_what_came_before_a_reset() {
    let (input, settings) = (phrase(), [(Param::InputGain, 3.0)]);
    let mut engine = engine(RATE, &settings);
    let whole = process(&mut engine, &input);
    for size in [1, 37, 500] {
        process(&mut engine, &input[..count(0.52) + size]);
        engine.reset();
        let pieces: Vec<f32> = input.chunks(size).flat_map(|x| process(&mut engine, x)).collect();
        assert!(pieces == whole, "blocks of {size}");
    }
}

#[test]
fn keeps_the_level_at_every_rate() {
    for rate_hz in [8000.0, 11_025.0, 22_050.0, 44_100.0, 88_200.0, 192_000.0, 384_000.0] {
        let input = spoken(buzz(rate_hz, 140.0, 1.0, 0.3), rate_hz, AH);
        let output = copy_at(rate_hz, &input, &[]);
        assert_near(level_db(&output[input.len() / 3..]), LEVEL_DB, 1.0, &format!("{rate_hz} Hz"));
    }
}

#[test]
fn silence_gives_silence_and_frees_the_voice() {
    let mut engine = engine(RATE, &[]);
    assert_eq!(peak(&process(&mut engine, &silence(0.1))), 0.0);
    process(&mut engine, &phrase());
    process(&mut engine, &silence(0.2));
    assert_eq!(engine.instrument().voices().count(), 0);
    let at_rest = engine.instrument().patch().clone();
    assert_eq!(peak(&process(&mut engine, &silence(0.1))), 0.0);
    assert_eq!(engine.instrument().patch(), &at_rest);
}

#[test]
fn the_levels_rest_before_the_voice_stops() {
    let mut engine = engine(RATE, &[]);
    for block in phrase().chunks(48) {
        process(&mut engine, block);
        let tiers = engine.instrument().patch();
        if !tiers.is_on(Param::Drone) {
            use Param::*;
            let levels =
                [VoicingAmplitude, BreathinessAmplitude, AspirationAmplitude, FricationAmplitude];
            assert_eq!(levels.map(|level| tiers[level]), [0.0; 4]);
        }
    }
}

#[test]
fn recovers_from_input_that_is_no_voice() {
    let length = count(0.1);
    let every = |pattern: &[f32]| pattern.iter().copied().cycle().take(length).collect::<Vec<_>>();
    let odd = [
        every(&[f32::NAN, f32::INFINITY, 0.5, f32::MIN]),
        every(&[1e30, -1e30]),
        every(&[0.5]),
        every(&[1e-40]),
        every(&[[1.0].as_slice(), &[0.0; 2000]].concat()),
        buzz(RATE, 3000.0, 9.0, 0.1),
        louder(&white(length), 40.0),
    ]
    .concat();
    for rate_hz in [1000.0, 8000.0, RATE, 384_000.0] {
        let mut engine = engine(rate_hz, &[(Param::InputGain, 36.0), (Param::InputGate, -100.0)]);
        assert!(process(&mut engine, &odd).iter().all(|sample| sample.abs() <= 1.0));
    }
    let output = copy(&[odd, silence(0.5), vowel(120.0, AH, 0.4)].concat(), &[]);
    assert_near(level_db(&output[output.len() - count(0.2)..]), LEVEL_DB, 1.0, "level");
}

#[test]
fn the_copy_and_the_dry_input_lag_by_the_reported_latency() {
    assert_eq!(engine(RATE, &[]).latency_samples(), count(0.015));
    assert!(copy(&phrase(), &[(Param::CopyMix, 0.0)]) == phrase());

    let middle_ms = |samples: &[f32]| {
        let moment: f32 = samples.iter().enumerate().map(|(i, x)| i as f32 * x * x).sum();
        moment / samples.iter().map(|x| x * x).sum::<f32>() * 1000.0 / RATE as f32
    };
    for (pitch_hz, formants_hz) in [(110.0, AH), (220.0, EE), (300.0, AH)] {
        let swell = |index: usize| (index as f32 / count(0.2) as f32 * std::f32::consts::PI).sin();
        let steady = vowel(pitch_hz, formants_hz, 0.2);
        let syllable: Vec<f32> = steady.iter().enumerate().map(|(i, x)| x * swell(i)).collect();
        let input = [silence(0.05), syllable, silence(0.1)].concat();
        assert_near(middle_ms(&copy(&input, &[])), middle_ms(&input), 2.0, "middle");
    }
}
