//! The factory presets.

use std::path::Path;

use klattice_core::analysis::analyze;
use klattice_core::engine::Engine;
use klattice_core::formats::preset;
use klattice_core::instrument::{Event, Note};
use klattice_core::params::Param::{self, *};
use klattice_core::params::Patch;
use klattice_core::presets;

use crate::measure::{Spectrum, decibels, partial_hz};
use crate::rig::{NEUTRAL, RATE_HZ, drone, settled};

/// The loudest 400 ms of a note in dB, with roughly the K weighting of ITU-R BS.1770.
/// A preset that copies is given a voice as loud as the default patch.
fn loudness_db(patch: &Patch, key: u8) -> f64 {
    let mut engine = Engine::new(RATE_HZ);
    engine.set_patch(patch);
    let mut left = vec![0.0; 72_000];
    if patch.is_on(Copy) {
        left = settled(&drone(130.0), RATE_HZ, 1.5).iter().map(|&sample| sample as f32).collect();
    }
    if !patch.is_on(Copy) || patch[PitchSource] > 0.0 {
        engine.handle(Event::NoteOn(Note::key(key), NEUTRAL));
    }
    let mut right = left.clone();
    engine.process(&mut left, &mut right);
    assert!(left.iter().chain(&right).all(|sample| sample.abs() < 0.7));
    let weight = |hz: f64| {
        (1.0 + 1.5 * hz.powi(4) / (hz.powi(4) + 1700f64.powi(4))) * hz * hz / (hz * hz + 3000.0)
    };
    let weighted = |side: &[f32]| {
        let side: Vec<f64> = side.iter().copied().map(f64::from).collect();
        let Spectrum { power, bin_hz } = Spectrum::new(&side, RATE_HZ, 2048, 2);
        power
            .iter()
            .enumerate()
            .map(|(bin, power)| power * weight(bin as f64 * bin_hz))
            .sum::<f64>()
    };
    let moments = left.windows(19_200).zip(right.windows(19_200)).step_by(9600);
    decibels(moments.map(|(left, right)| weighted(left) + weighted(right)).fold(0.0, f64::max))
}

#[test]
fn they_are_matched_in_loudness() {
    let mean_db = |patch: &Patch| {
        [45, 50, 55, 60, 64, 69].map(|key| loudness_db(patch, key)).iter().sum::<f64>() / 6.0
    };
    let default_db = mean_db(&Patch::default());
    let offsets = presets::factory()
        .into_iter()
        .map(|preset| (preset.name, mean_db(&preset.patch) - default_db));
    let offsets = offsets.inspect(|(name, db)| println!("{name}: {db:+.1}"));
    let strays: Vec<(String, f64)> = offsets.filter(|(_, db)| db.abs() > 1.5).collect();
    assert!(strays.is_empty(), "{strays:.1?}");
}

#[test]
fn between_them_they_use_every_part_of_the_grid() {
    const PARTS: [Param; 14] = [
        Flutter,
        OpenPhase,
        Power1,
        CollisionPhase,
        DoublePulsing,
        SpectralTilt,
        AspirationAmplitude,
        BreathinessAmplitude,
        NasalAntiF1,
        TrachealAntiF1,
        DeltaF1,
        FricationAmplitude,
        FricationBypass,
        VowelLfoDepth,
    ];
    let presets = presets::factory();
    assert!(presets.len() >= 24);
    let changes = |patch: &Patch, param: Param| patch[param] != param.spec().default;
    let (full, others): (Vec<_>, Vec<_>) =
        presets.iter().partition(|preset| preset.name == "Full Grid");
    assert!(PARTS.iter().all(|&part| changes(&full[0].patch, part)));
    for part in PARTS.into_iter().chain([Model, Copy]) {
        assert!(others.iter().any(|preset| changes(&preset.patch, part)), "{part:?}");
    }
}

/// The files in `released` are presets of version 1, and what the release that wrote them sang.
#[test]
fn released_presets_sound_as_they_did() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/synthesis/released");
    for name in ["default", "tenor", "aah-choir"] {
        let text = std::fs::read(folder.join(name).with_extension("toml")).unwrap();
        let mut engine = Engine::new(44_100.0);
        engine.set_patch(&preset::read(&text).unwrap().patch);
        let notes = [(55, 0.7), (67, 0.9)].map(|(key, force)| Event::NoteOn(Note::key(key), force));
        let mut now = Vec::new();
        for event in notes.into_iter().chain([Event::NoteOff(Note::default())]) {
            engine.handle(event);
            let mut left = vec![0.0; 8000];
            engine.process(&mut left, &mut [0.0; 8000]);
            now.extend(left);
        }
        let wav = hound::WavReader::open(folder.join(name).with_extension("wav")).unwrap();
        let then: Vec<f32> =
            wav.into_samples::<i16>().map(|it| f32::from(it.unwrap()) / 32_768.0).collect();
        assert_eq!(then.len(), now.len());
        // No band that can be heard moves by a decibel, at any time.
        for (then, now) in analyze(&then, 44_100.0).iter().zip(analyze(&now, 44_100.0)) {
            let mut bands = then.mel_db.into_iter().zip(now.mel_db);
            let is_alike =
                |(then, now): (f32, f32)| then.max(now) < -70.0 || (then - now).abs() < 1.0;
            assert!(bands.all(is_alike), "{name} at {} s", now.time_s);
        }
        let [then_hz, now_hz] = [then, now].map(|sound| {
            let first_note = Vec::from_iter(sound[..8000].iter().map(|&it| f64::from(it)));
            partial_hz(&first_note, 44_100.0, 150.0, 250.0)
        });
        assert!((then_hz - now_hz).abs() < 0.2, "{name}: {then_hz} {now_hz}");
    }
}
