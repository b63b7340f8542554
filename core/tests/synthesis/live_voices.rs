//! The sound of the live voices: precision, aliasing, sample rates, and safety under abuse.

use klattice_core::grid::{Bank, TierId};
use klattice_core::instrument::{
    Event, FULL_SCALE_PA, Instrument, Note, live_to_praat, patch_as_grid,
};
use klattice_core::params::Param::{self, *};
use klattice_core::params::Patch;
use klattice_core::player::{self, RenderOptions};
use klattice_core::voices::{Response, SimdPath};

use crate::measure::{INAUDIBLE_STEP, Spectrum, decibels, level_db, peak, sharpness, snr_db};
use crate::rig::{COUPLED, NOISY, RATE_HZ, drone, instrument, listen, press, settled, steady};

const FORMANTS: [Param; 8] = [F1, F2, F3, F4, F5, F6, F7, F8];

/// 32 voices that start one by one, on moving formants.
fn ensemble(path: SimdPath, patch: &Patch, rate_hz: f64) -> Vec<f64> {
    let mut instrument = Instrument::on_path(rate_hz, path);
    instrument.set_patch(patch);
    let mut sound = Vec::new();
    for step in 0..48u8 {
        if step < 32 {
            press(&mut instrument, 30 + 2 * step);
        }
        instrument.set(F2, 900.0 + 25.0 * f32::from(step));
        sound.extend(listen(&mut instrument, rate_hz as usize / 333));
    }
    sound
}

/// One voice, which a second joins and then outlasts, in buffers that end within blocks.
fn duet(path: SimdPath, patch: &Patch, rate_hz: f64) -> Vec<f64> {
    let mut instrument = Instrument::on_path(rate_hz, path);
    instrument.set_patch(&patch.clone().with([(Release, 10.0)]));
    let mut sound = Vec::new();
    for step in 0..96u8 {
        match step {
            0 | 24 => press(&mut instrument, 45 + step),
            48 => instrument.handle(Event::NoteOff(Note::key(45))),
            _ => {}
        }
        instrument.set(TractSize, 90.0 + f32::from(step) / 4.0);
        instrument.set(FricationAmplitude, 50.0 + f32::from(step) / 8.0);
        sound
            .extend(listen(&mut instrument, [1, 7, rate_hz as usize / 111][usize::from(step % 3)]));
    }
    assert_eq!(instrument.voices().map(|voice| voice.index).collect::<Vec<_>>(), [1]);
    sound
}

#[test]
fn every_simd_path_agrees_with_f64() {
    let everything = Patch::default().with(COUPLED).with(NOISY).with([(DoublePulsing, 0.2)]);
    let low_f1 = everything.clone().with([(F1, 80.0), (B1, 30.0), (FormantTuning, 0.0)]);
    let parallel = everything.clone().with([(Model, 1.0)]);
    let human = everything.clone().with([(Human, 1.0)]);
    for (patch, rate_hz) in
        [(&everything, 48e3), (&human, 96e3), (&parallel, 44.1e3), (&low_f1, 192e3)]
    {
        for play in [ensemble, duet] {
            let reference = play(SimdPath::REFERENCE, patch, rate_hz);
            assert!(peak(&reference) > 1e-3);
            for path in SimdPath::available() {
                let snr_db = snr_db(&reference, &play(path, patch, rate_hz));
                println!("{} at {rate_hz} Hz: {snr_db:.1} dB", path.name());
                assert!(snr_db > 90.0, "{} at {rate_hz} Hz: {snr_db:.1} dB", path.name());
            }
        }
    }
}

#[test]
fn voices_that_share_their_filters_sound_as_they_do_apart_at_any_buffer_size() {
    let alike = Patch::default().with(COUPLED).with(NOISY).with([(FormantTuning, 0.0)]);
    for (model, voices) in [(0.0, 32), (0.0, 14), (1.0, 32), (1.0, 7)] {
        let play = |path, buffer: usize| {
            let mut instrument = Instrument::on_path(RATE_HZ, path);
            instrument.set_patch(&alike.clone().with([(Model, model)]));
            (40..40 + voices).for_each(|key| press(&mut instrument, key));
            let mut sound = Vec::new();
            for step in 0..8u8 {
                instrument.set(F2, 900.0 + 100.0 * f32::from(step));
                (0..420 / buffer).for_each(|_| sound.extend(listen(&mut instrument, buffer)));
            }
            sound
        };
        // The reference has each voice in a group of its own, and runs it alone.
        let apart = play(SimdPath::REFERENCE, 420);
        for path in SimdPath::available() {
            let together = play(path, 420);
            assert!(snr_db(&apart, &together) > 90.0, "{voices} voices on {}", path.name());
            assert!([1, 7, 60].into_iter().all(|buffer| play(path, buffer) == together));
        }
    }
}

#[test]
fn a_new_voice_hears_nothing_of_a_filter_that_fell_idle() {
    let nasal = Patch::default().with([(NasalAntiF1, 450.0)]);
    // On this path each voice is a group, so the second is not planned when the filter wakes.
    let [mut new, mut used] = [(); 2].map(|()| Instrument::on_path(RATE_HZ, SimdPath::REFERENCE));
    let two_notes = |instrument: &mut Instrument| {
        instrument.set_patch(&nasal);
        instrument.reset();
        [48, 55].map(|key| {
            press(instrument, key);
            listen(instrument, 2400)
        })
    };
    two_notes(&mut used);
    used.set(NasalOn, 0.0);
    listen(&mut used, 24_000);
    assert!(two_notes(&mut used) == two_notes(&mut new));
}

/// Power between the harmonics over power in them, below 18 kHz.
fn aliasing_db(sound: &[f64], pitch_hz: f64) -> f64 {
    let spectrum = Spectrum::new(sound, RATE_HZ, 32_768, 8);
    let (mut between, mut harmonic) = (0.0, 0.0);
    for (bin, power) in spectrum.power.iter().enumerate().take((18e3 / spectrum.bin_hz) as usize) {
        let harmonics = bin as f64 * spectrum.bin_hz / pitch_hz;
        let bins_off = (harmonics - harmonics.round()).abs() * pitch_hz / spectrum.bin_hz;
        *(if bins_off < 7.0 { &mut harmonic } else { &mut between }) += power;
    }
    decibels(between / harmonic)
}

#[test]
fn the_bare_source_does_not_alias() {
    let shapes = [
        [0.7, 3.0, 4.0, 0.0],
        [0.7, 3.0, 4.0, 0.04],
        [0.3, 3.0, 4.0, 0.005],
        [1.0, 1.0, 2.0, 0.0],
        [0.5, 1.5, 5.5, 0.3],
        [0.55, 9.0, 10.0, 0.0],
    ];
    for shape in shapes {
        let mut worst_db = f64::MIN;
        for pitch_hz in [55.1, 220.37, 440.71, 881.3, 1234.5, 1567.98, 1760.0] {
            let patch = drone(pitch_hz).with([(OralFormants, 0.0)]);
            let patch =
                patch.with([OpenPhase, Power1, Power2, CollisionPhase].into_iter().zip(shape));
            worst_db = worst_db.max(aliasing_db(&settled(&patch, RATE_HZ, 0.7), pitch_hz.into()));
        }
        println!("{shape:?}: {worst_db:.1} dB");
        let limit_db = if shape == shapes[0] { -87.5 } else { -76.5 };
        assert!(worst_db <= limit_db, "{shape:?}: {worst_db:.1} dB");
    }
}

#[test]
fn the_source_has_the_same_level_at_every_pitch() {
    let level_at = |hz| level_db(&settled(&drone(hz).with([(OralFormants, 0.0)]), RATE_HZ, 0.5));
    for pitch_hz in [40.0, 440.0, 1760.0] {
        assert!((level_at(pitch_hz) - level_at(110.0)).abs() < 0.7, "{pitch_hz} Hz");
    }
}

#[test]
fn the_sound_does_not_depend_on_the_sample_rate() {
    let voiced = drone(101.0).with(COUPLED);
    let unvoiced = |tier, level| drone(101.0).with([(VoicingAmplitude, 0.0), (tier, level)]);
    let patches = [
        ("cascade", drone(101.0), 1.0),
        ("cascade, coupled", voiced.clone(), 1.0),
        ("parallel", drone(101.0).with([(Model, 1.0)]), 1.0),
        ("parallel, coupled", voiced.with([(Model, 1.0)]), 1.0),
        ("aspiration", unvoiced(AspirationAmplitude, 80.0), 30.0),
        ("breathiness", unvoiced(BreathinessAmplitude, 80.0).with([(Model, 1.0)]), 30.0),
        ("frication", unvoiced(FricationAmplitude, 70.0).with([(FricationBypass, 0.0)]), 30.0),
    ];
    for (name, patch, duration_s) in patches {
        let bands = |rate_hz: f64| {
            let sound = settled(&patch, rate_hz, duration_s);
            Spectrum::new(&sound, rate_hz, rate_hz as usize / 5, 2).third_octaves(10e3)
        };
        let renders = [44.1e3, 48e3, 96e3, 192e3].map(bands);
        let strongest_db = renders[0].iter().map(|band| band.1).fold(f64::MIN, f64::max);
        let mut widest_db = 0.0f64;
        for (index, (hz, db)) in renders[0].iter().enumerate() {
            // Below 500 Hz, some bands of a voiced sound hold no harmonic.
            if *db > strongest_db - if *hz < 500.0 { 50.0 } else { 120.0 } {
                let mut levels_db = renders.each_ref().map(|render| render[index].1);
                levels_db.sort_by(f64::total_cmp);
                widest_db = widest_db.max(levels_db[3] - levels_db[0]);
                assert!(widest_db < 0.9, "{name} at {hz:.0} Hz: {levels_db:.1?}");
            }
        }
        println!("{name}: {widest_db:.2} dB");
    }
}

#[test]
fn a_live_voice_sounds_like_its_exported_grid() {
    for model in [player::Model::Cascade, player::Model::Parallel] {
        let parallel = f32::from(model == player::Model::Parallel);
        let patch = drone(123.0).with(COUPLED).with([(Model, parallel), (OralFormants, 5.0)]);
        let grid = live_to_praat(&patch_as_grid(&patch, 0.0, 1.0)).unwrap();
        let stored = player::render(&grid, &RenderOptions::new(44.1e3, model)).unwrap();
        let live: Vec<f64> =
            settled(&patch, 44.1e3, 0.7).iter().map(|x| x * f64::from(FULL_SCALE_PA)).collect();
        let [stored, live] =
            [&stored[8000..40_000], &live].map(|x| Spectrum::new(x, 44.1e3, 8192, 2));
        for harmonic in 1..25 {
            let level = |of: &Spectrum| {
                of.band_db(123.0 * f64::from(harmonic) - 40.0, 123.0 * f64::from(harmonic) + 40.0)
            };
            let (stored_db, live_db) = (level(&stored), level(&live));
            assert!(
                (stored_db - live_db).abs() < 1.0,
                "{model:?} {harmonic}: {stored_db} {live_db}"
            );
        }
    }
}

#[test]
fn the_stated_response_is_the_real_one() {
    let hiss = [(VoicingAmplitude, 0.0), (AspirationAmplitude, 94.0), (OralFormants, 2.0)];
    for (rate_hz, parallel) in [(16e3, true), (48e3, true), (48e3, false)] {
        let patch = drone(100.0).with(hiss).with([(Model, f32::from(parallel))]);
        let spectrum = Spectrum::new(&settled(&patch, rate_hz, 20.0), rate_hz, 2048, 2);
        for hz in [300.0, 900.0, 2000.0, 6000.0] {
            let bin = (hz / spectrum.bin_hz) as usize;
            let response = Response::at(bin as f64 * spectrum.bin_hz, rate_hz);
            let parts = [(1, F1, B1, A1), (2, F2, B2, A2)].map(|(number, f, b, a)| {
                let (hz, width_hz) = (patch[f].into(), patch[b].into());
                let gain = 10f64.powf(f64::from(patch[a]) / 20.0);
                let side_by_side = response.in_parallel(Bank::Oral, number, hz, width_hz) * gain;
                if parallel { side_by_side } else { response.in_cascade(Bank::Oral, hz, width_hz) }
            });
            let tract = if parallel { parts[0] + parts[1] } else { parts[0] * parts[1] };
            let stated = tract.norm_sqr() * response.aspiration_density() * spectrum.bin_hz;
            let real = spectrum.power[bin] * f64::from(FULL_SCALE_PA).powi(2);
            assert!(decibels(real / stated).abs() < 0.8, "{hz} Hz at {rate_hz}: {real} {stated}");
        }
    }
}

#[test]
fn a_jump_of_any_parameter_does_not_click() {
    let base = drone(110.0).with(COUPLED).with([(OralFormants, 6.0)]);
    let jumps = Param::all().filter(|param| {
        matches!(param, Model | OralFormants | NasalOn | TrachealOn | DeltaOn | VoicingOn | Drone)
            || param.spec().tier.is_some_and(|tier| matches!(tier, TierId::Formant(..)))
    });
    let mut faults = Vec::new();
    for (param, model) in jumps.flat_map(|param| [(param, 0.0), (param, 1.0)]) {
        let (patch, spec) = (base.clone().with([(Model, model)]), param.spec());
        // What the settings on the way sound like when they are held.
        let held = |step: u8| {
            settled(
                &patch.clone().with([(param, spec.denormalize(f32::from(step) / 8.0))]),
                RATE_HZ,
                0.03,
            )
        };
        let held: Vec<Vec<f64>> = (0..=8).map(held).collect();
        let [loudest, sharpest] =
            [peak, sharpness].map(|of| held.iter().map(|sound| of(sound)).fold(0.0, f64::max));

        let (mut instrument, mut sound) = (instrument(&patch, RATE_HZ), Vec::new());
        for value in [spec.max, spec.min, spec.max, patch[param]] {
            sound.extend(listen(&mut instrument, 4321));
            instrument.set(param, value);
        }
        sound.extend(listen(&mut instrument, 4321));
        let (swell, step) =
            (peak(&sound) / loudest, (sharpness(&sound) - 3.0 * sharpest) / loudest);
        if swell > 3.0 || step > INAUDIBLE_STEP {
            faults.push(format!("{param:?} in model {model}: swell {swell:.1}, step {step:.4}"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn formants_that_pile_up_stay_near_a_vowel_in_level() {
    let mut instrument = instrument(&steady(), RATE_HZ);
    press(&mut instrument, 45);
    for hz in [2000.0, 3000.0, 80.0, 18_000.0, 2500.0] {
        FORMANTS.iter().for_each(|&formant| instrument.set(formant, hz));
        let loudest = peak(&listen(&mut instrument, 24_000));
        assert!(loudest < 1.0, "{hz} Hz: {loudest}");
    }
}

#[test]
fn delta_formants_cannot_pump_a_formant_up() {
    for f1_hz in (300..2000).step_by(37) {
        let swing = [
            (F1, f1_hz as f32),
            (B1, 10.0),
            (DeltaF1, 1000.0),
            (DeltaB1, -1000.0),
            (OralFormants, 1.0),
        ];
        let sound = settled(&drone(700.0).with(swing), RATE_HZ, 1.0);
        assert!(peak(&sound[43_200..]) < 1.5 * peak(&sound[24_000..28_800]), "{f1_hz} Hz");
    }
}

#[test]
fn the_default_patch_is_safe_and_even_over_the_keyboard() {
    for key in 0..128 {
        let mut instrument = instrument(&Patch::default(), RATE_HZ);
        instrument.handle(Event::NoteOn(Note::key(key), 1.0));
        let sound = listen(&mut instrument, 14_400);
        let (peak, level_db) = (peak(&sound), level_db(&sound[4800..]));
        assert!(peak < 0.5, "key {key}: peak {peak}");
        if (36..=108).contains(&key) {
            assert!((-30.0..-16.0).contains(&level_db), "key {key}: {level_db} dB");
        }
    }
}
