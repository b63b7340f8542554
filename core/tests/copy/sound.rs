//! What the live copy sounds like, and what its tiers mean.

use klattice_core::params::Param::*;

use crate::signals::*;
use crate::{RATE, assert_near, copy, engine, process, tiers_after};

#[test]
fn a_vowel_keeps_its_strong_harmonics() {
    for (pitch_hz, formants_hz) in [(100.0, AH), (130.0, EE), (220.0, AH), (440.0, EE)] {
        let input = vowel(pitch_hz, formants_hz, 0.4);
        let output = copy(&input, &[]);
        for number in 1..(4000.0 / pitch_hz) as u32 {
            let hz = number as f32 * pitch_hz as f32;
            let [wanted, got] =
                [&input, &output].map(|x| band_db(during(x, 0.15, 0.35), hz - 30.0, hz + 30.0));
            if wanted > LEVEL_DB - 25.0 {
                assert_near(got, wanted, 3.0, &format!("harmonic {number} of {pitch_hz} Hz"));
            }
        }
    }
}

#[test]
fn the_first_three_formant_tiers_are_the_formants() {
    for formants_hz in [AH, EE] {
        let tiers = tiers_after(&vowel(120.0, formants_hz, 0.4), &[]);
        assert_near(tiers[Pitch], 120.0, 0.5, "pitch");
        for (tier, hz) in [F1, F2, F3].into_iter().zip(formants_hz) {
            assert_near(tiers[tier] / hz as f32, 1.0, 0.08, tier.spec().name);
        }
    }
}

#[test]
fn moving_a_formant_tier_moves_its_peak() {
    for (formants_hz, tier, from_hz, to_hz) in
        [(AH, F1, 730.0, 360.0), (AH, F2, 1150.0, 1800.0), (EE, F2, 2250.0, 1200.0)]
    {
        let mut tiers = tiers_after(&vowel(120.0, formants_hz, 0.4), &[]);
        tiers.set(Copy, 0.0);
        let [before, after] = [tiers[tier], to_hz].map(|hz| {
            let mut player = engine(RATE, &[]);
            player.set_patch(&tiers.clone().with([(tier, hz)]));
            process(&mut player, &silence(0.3)).split_off(count(0.1))
        });
        let change = |hz: f32| {
            band_db(&after, hz - 70.0, hz + 70.0) - band_db(&before, hz - 70.0, hz + 70.0)
        };
        assert!(change(from_hz) < -9.0, "{tier:?} leaves {} dB behind", change(from_hz));
        assert!(change(to_hz) > 9.0, "{tier:?} brings {} dB", change(to_hz));
    }
}

#[test]
fn voicing_carries_the_level_and_the_formants_are_relative() {
    let loud = vowel(120.0, AH, 0.4);
    let [loud, soft] = [0.0, -30.0].map(|db| tiers_after(&louder(&loud, db), &[]));
    assert_near(loud[VoicingAmplitude], 114.0 + LEVEL_DB, 4.0, "voicing");
    assert_near(loud[VoicingAmplitude] - soft[VoicingAmplitude], 30.0, 1.0, "change");
    for tier in [A1, A2, A3] {
        assert_near(soft[tier], loud[tier], 3.0, tier.spec().name);
    }
}

/// Takes of an "s" and a vowel. They differ in their last bits, which send the fit down other paths.
fn takes_after_an_s(vowel: &[f32], count: u8) -> impl Iterator<Item = Vec<f32>> {
    (0..count).map(move |take| {
        let s = fricative(5000.0 + 500.0 * f64::from(take % 4), 0.2);
        louder(&[&s, vowel].concat(), 0.001 * f32::from(take))
    })
}

#[test]
fn a_clear_vowel_gets_no_audible_frication() {
    for (take, input) in takes_after_an_s(&vowel(120.0, AH, 0.4), 40).enumerate() {
        for time_s in [0.3, 0.58] {
            let tiers = tiers_after(during(&input, 0.0, time_s), &[]);
            let margin_db = tiers[VoicingAmplitude] - tiers[FricationAmplitude];
            assert!(margin_db > 60.0, "take {take}: {margin_db} dB at {time_s} s");
        }
        let output = copy(&input, &[]);
        let clarity_db = harmonicity_db(during(&output, 0.3, 0.58), 120.0, 1500.0, 5000.0);
        assert!(clarity_db > 38.0, "take {take}: {clarity_db} dB");
    }
}

#[test]
fn a_held_vowel_does_not_jump_in_any_take() {
    for pitch_hz in [100.0, 120.0, 200.0] {
        for (take, input) in takes_after_an_s(&vowel(pitch_hz, AH, 0.8), 40).enumerate() {
            let mut engine = engine(RATE, &[]);
            process(&mut engine, during(&input, 0.0, 0.34));
            let amplitudes_after = |piece: &[f32]| {
                process(&mut engine, piece);
                [A1, A2, A3, TrachealA1, TrachealA2].map(|tier| engine.instrument().patch()[tier])
            };
            let pieces = during(&input, 0.34, 1.0).chunks(count(0.02));
            let amplitudes_db: Vec<_> = pieces.map(amplitudes_after).collect();
            let what = format!("take {take} at {pitch_hz} Hz");
            for pair in amplitudes_db.windows(2) {
                for (before_db, after_db) in pair[0].into_iter().zip(pair[1]) {
                    assert_near(after_db, before_db, 2.0, &what);
                }
            }
        }
    }
}

#[test]
fn breath_lands_in_the_band_where_the_singer_has_it() {
    let breath = louder(&fricative(5000.0, 0.7), -14.0);
    let input = mixed(&spoken(buzz(RATE, 400.0, 2.0, 0.7), RATE, AH), &breath);
    let output = copy(&input, &[]);
    let [input, output] = [&input, &output].map(|x| during(x, 0.2, 0.68));
    assert!(band_db(output, 50.0, 300.0) < LEVEL_DB - 40.0, "noise under the pitch");
    assert!(harmonicity_db(output, 400.0, 3000.0, 8000.0) < 4.0, "harmonics run on");
    assert_near(band_db(output, 3000.0, 8000.0), band_db(input, 3000.0, 8000.0), 1.5, "breath");
}

#[test]
fn the_top_octave_keeps_its_shape() {
    let air = mixed(&fricative(9000.0, 0.5), &louder(&fricative(15_000.0, 0.5), -3.0));
    let input = mixed(&vowel(300.0, AH, 0.5), &louder(&air, -25.0));
    let output = copy(&input, &[]);
    for low_hz in [9000.0, 11_000.0, 13_000.0, 15_000.0] {
        let [wanted, got] =
            [&input, &output].map(|x| band_db(during(x, 0.15, 0.48), low_hz, low_hz + 2000.0));
        assert_near(got, wanted, 2.5, &format!("from {low_hz} Hz"));
    }
}

#[test]
fn sibilants_are_bright_and_distinct() {
    for peak_hz in [3200.0, 7000.0, 11_000.0] {
        let input = fricative(peak_hz, 0.4);
        let output = copy(&input, &[]);
        let [input, output] = [&input, &output].map(|x| during(x, 0.1, 0.38));
        assert_near(
            centre_hz(output, 530.0) / centre_hz(input, 530.0),
            1.0,
            0.06,
            &format!("peak at {peak_hz} Hz"),
        );
        assert_near(level_db(output), LEVEL_DB, 1.0, "level");
    }
    let tiers = tiers_after(&fricative(7000.0, 0.2), &[]);
    assert!(tiers[FricationAmplitude] > 60.0 && tiers[VoicingAmplitude] == 0.0);
}

#[test]
fn a_voiced_fricative_has_a_buzz_below_and_noise_above() {
    let buzz = spoken(buzz(RATE, 120.0, 2.0, 0.5), RATE, [280.0, 1500.0, 2600.0, 3500.0, 4500.0]);
    let input = mixed(&buzz, &louder(&fricative(6000.0, 0.5), -6.0));
    let output = copy(&input, &[]);
    let [input, output] = [&input, &output].map(|x| during(x, 0.15, 0.48));
    assert!(harmonicity_db(output, 120.0, 60.0, 700.0) > 15.0);
    assert!(harmonicity_db(output, 120.0, 4000.0, 9000.0) < 3.0);
    assert_near(band_db(output, 4000.0, 9000.0), band_db(input, 4000.0, 9000.0), 2.0, "noise");
}

#[test]
fn voice_quality_follows_the_speaker() {
    let voice = |fall, noise_db| {
        let source = mixed(&buzz(RATE, 150.0, fall, 0.6), &louder(&white(count(0.6)), noise_db));
        spoken(source, RATE, AH)
    };
    let [pressed, soft] = [0.7, 1.8].map(|fall| tiers_after(&voice(fall, -99.0), &[]));
    assert!(soft[SpectralTilt] > pressed[SpectralTilt] + 3.0);
    assert!(soft[OpenPhase] > pressed[OpenPhase]);

    let clarity_db = |x: &[f32]| harmonicity_db(during(x, 0.2, 0.58), 150.0, 2000.0, 4000.0);
    assert!(clarity_db(&copy(&voice(1.0, -99.0), &[])) > 20.0);
    for breathy in [voice(1.0, -14.0), voice(1.0, -6.0)] {
        let cleaner_db = clarity_db(&copy(&breathy, &[])) - clarity_db(&breathy);
        assert!((-1.0..4.5).contains(&cleaner_db), "{cleaner_db} dB");
    }
}

#[test]
fn a_whispered_vowel_stays_unvoiced() {
    let mut engine = engine(RATE, &[]);
    let whisper = spoken(white(count(1.0)), RATE, AH);
    process(&mut engine, during(&whisper, 0.0, 0.3));
    let is_voiced = |hop: &&[f32]| {
        process(&mut engine, hop);
        engine.instrument().patch()[VoicingAmplitude] > 0.0
    };
    let voiced = during(&whisper, 0.3, 1.0).chunks(count(0.007)).filter(is_voiced).count();
    assert!(voiced < 3, "{voiced} % voiced");
}

#[test]
fn a_burst_rises_within_two_milliseconds() {
    for closure_s in [0.1, 0.101, 0.102, 0.103] {
        let noise = louder(&white(count(0.03)), -15.0);
        let fade = |index: usize| (-(index as f32) / count(0.008) as f32).exp();
        let burst: Vec<f32> = noise.iter().enumerate().map(|(i, x)| x * fade(i)).collect();
        let input = [silence(closure_s), burst, silence(0.05)].concat();
        let output = copy(&input, &[]);
        let level = |x, from_s, to_s| level_db(during(x, closure_s + from_s, closure_s + to_s));
        assert_near(level(&output, 0.0, 0.005), level(&input, 0.0, 0.005), 3.5, "burst");
        assert!(level(&output, -0.005, -0.001) < level(&output, 0.001, 0.003) - 20.0);
    }
}

#[test]
fn onsets_do_not_spike() {
    let sounds = [vowel(110.0, AH, 0.2), vowel(240.0, EE, 0.2), fricative(6000.0, 0.2)];
    for first in sounds.iter().chain([&silence(0.2)]) {
        for second in &sounds {
            let output = copy(&[first.as_slice(), second].concat(), &[]);
            let loudest = output.chunks(count(0.02)).map(level_db).fold(f32::MIN, f32::max);
            assert!(loudest < LEVEL_DB + 4.0, "{loudest} dB");
        }
    }
}
