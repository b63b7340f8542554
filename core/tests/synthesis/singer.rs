//! What `Human` adds to a note.

use klattice_core::instrument::{Clip, Instrument, live_to_praat, patch_as_grid};
use klattice_core::params::Param::{self, *};
use klattice_core::params::{Group, Patch};
use klattice_core::presets;

use crate::measure::{Spectrum, level_db};
use crate::rig::{RATE_HZ, instrument, lift, listen, press, steady};

/// A steady voice with one thing human about it.
pub fn only(control: Param) -> Patch {
    let others = Param::all().filter(|param| param.spec().group == Group::Human);
    steady().with(others.map(|param| (param, 0.0))).with([(Human, 1.0), (control, 100.0)])
}

fn singing(patch: &Patch, key: u8) -> Instrument {
    let mut instrument = instrument(patch, RATE_HZ);
    press(&mut instrument, key);
    instrument
}

/// Cents from 220 Hz, every 4 ms.
fn contour(instrument: &mut Instrument, duration_s: f64) -> Vec<f64> {
    let mut next = || {
        listen(instrument, 192);
        1200.0 * f64::from(instrument.voices().next().unwrap().pitch_hz / 220.0).log2()
    };
    (0..(250.0 * duration_s) as usize).map(|_| next()).collect()
}

fn deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

fn span(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values.into_iter().fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(it), high.max(it)))
}

#[test]
fn one_control_takes_any_voice_back_to_the_plain_grid() {
    let controls = || Param::all().filter(|param| param.spec().group == Group::Human);
    for preset in presets::factory() {
        let [at_most, at_least] = [400.0, 0.0].map(|value| {
            let patch = preset.patch.clone().with(controls().map(|control| (control, value)));
            listen(&mut singing(&patch.with([(Human, 0.0)]), 60), 9600)
        });
        assert!(at_most == at_least, "{}", preset.name);
    }
}

#[test]
fn a_render_repeats_at_any_buffer_size() {
    let choir = Patch::default().with([(Human, 1.0), (Unison, 4.0), (VibratoDepth, 40.0)]);
    let mut instrument = singing(&choir, 60);
    let whole = listen(&mut instrument, 37_000);
    instrument.reset();
    press(&mut instrument, 60);
    assert!(whole == (0..1000).flat_map(|_| listen(&mut instrument, 37)).collect::<Vec<_>>());
}

#[test]
fn recorded_tiers_are_left_alone_unless_asked() {
    let grid = live_to_praat(&patch_as_grid(&steady(), 0.0, 1.0)).unwrap();
    for (source, key) in [(Drone, None), (Drone, Some(60)), (Copy, Some(60)), (ClipMode, Some(60))]
    {
        let [plain, human, asked] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]].map(|[human, asked]| {
            let changes = [(source, 1.0), (Unison, 3.0), (Human, human), (HumanCopies, asked)];
            let mut instrument = instrument(&steady().with(changes), RATE_HZ);
            instrument.swap_clip(&mut Some(Clip::new(&grid, RATE_HZ).unwrap()));
            key.inspect(|&key| press(&mut instrument, key));
            listen(&mut instrument, 9600)
        });
        assert!(plain == human && plain != asked, "{source:?} {key:?}");
    }
}

#[test]
fn pitch_drifts_slowly_and_jitters_quickly() {
    let [drift, jitter] =
        [HumanDrift, HumanJitter].map(|it| contour(&mut singing(&only(it), 57), 20.0));
    let step =
        |cents: &[f64]| deviation(&cents.windows(2).map(|it| it[1] - it[0]).collect::<Vec<_>>());
    assert!((10.0..14.0).contains(&deviation(&drift)) && step(&drift) < 0.5);
    assert!((2.8..3.8).contains(&deviation(&jitter)) && step(&jitter) > 1.5);
}

#[test]
fn the_level_shimmers() {
    let sound = listen(&mut singing(&only(HumanShimmer), 57), 144_000);
    // Eleven whole periods at a time.
    let levels_db: Vec<f64> = sound[9600..].chunks_exact(2400).map(level_db).collect();
    assert!((0.1..0.4).contains(&deviation(&levels_db)), "{}", deviation(&levels_db));
}

#[test]
fn vibrato_wanders_and_carries_the_level() {
    // With no formants, nothing else can move the level.
    let patch =
        only(HumanVibrato).with([(VibratoDepth, 60.0), (VibratoDelay, 0.0), (OralFormants, 0.0)]);
    let cents = contour(&mut singing(&patch, 57), 12.0);
    let rises: Vec<usize> =
        (50..cents.len()).filter(|&at| cents[at - 1] < 0.0 && cents[at] >= 0.0).collect();
    let rates_hz: Vec<f64> = rises.windows(2).map(|it| 250.0 / (it[1] - it[0]) as f64).collect();
    let depths: Vec<f64> =
        rises.windows(2).map(|it| span(cents[it[0]..it[1]].iter().copied()).1).collect();
    assert!((0.15..0.4).contains(&deviation(&rates_hz)), "{}", deviation(&rates_hz));
    assert!((7.0..14.0).contains(&deviation(&depths)), "{}", deviation(&depths));

    let sound = listen(&mut singing(&patch, 57), 12 * 48_000);
    let level_where = |sign: f64| {
        let steps =
            sound.chunks(192).zip(&cents).skip(50).filter(|(_, cents)| sign * **cents > 30.0);
        level_db(&steps.flat_map(|(step, _)| step.to_vec()).collect::<Vec<_>>())
    };
    assert!((1.2..2.2).contains(&(level_where(1.0) - level_where(-1.0))));
}

#[test]
fn a_phrase_is_scooped_into_and_a_leap_overshot() {
    let mut voice = singing(&only(HumanScoop).with([(VoiceMode, 2.0), (Glide, 80.0)]), 57);
    let start = contour(&mut voice, 0.4);
    assert!((-115.0..-40.0).contains(&start[0]) && start[50].abs() < 0.1, "{start:?}");
    press(&mut voice, 62);
    let up = contour(&mut voice, 0.4);
    assert!((550.0..570.0).contains(&span(up.iter().copied()).1) && (up[99] - 500.0).abs() < 0.1);
    lift(&mut voice, 62);
    assert!((-70.0..-50.0).contains(&span(contour(&mut voice, 0.4)).0));
}

#[test]
fn high_notes_are_sung_in_head_voice() {
    // The first harmonic over the second grows with the open phase.
    let change_db = |key: u8| {
        let pitch_hz = 440.0 * f64::exp2((f64::from(key) - 69.0) / 12.0);
        let [plain, human] = [0.0, 1.0].map(|human| {
            let patch = only(HumanRegister).with([(OralFormants, 0.0), (Human, human)]);
            let sound = listen(&mut singing(&patch, key), 24_000);
            let spectrum = Spectrum::new(&sound[4800..], RATE_HZ, 8192, 2);
            let harmonic_db = |n: f64| spectrum.band_db((n - 0.3) * pitch_hz, (n + 0.3) * pitch_hz);
            harmonic_db(1.0) - harmonic_db(2.0)
        });
        human - plain
    };
    assert!(change_db(50).abs() < 0.1 && change_db(74) > 1.5, "{}", change_db(74));
}

#[test]
fn a_phrase_starts_and_ends_in_breath_and_a_slur_has_none() {
    let [plain, breathy] = [0.0, 1.0].map(|human| {
        let mut voice = singing(&only(HumanBreath).with([(VoiceMode, 2.0), (Human, human)]), 57);
        let start = listen(&mut voice, 4800);
        listen(&mut voice, 14_400);
        press(&mut voice, 59);
        let slur = listen(&mut voice, 4800);
        [57, 59].into_iter().for_each(|key| lift(&mut voice, key));
        [start, slur, listen(&mut voice, 4800)]
    });
    let [start_db, slur_db, end_db] = [0, 1, 2].map(|part| {
        let added: Vec<f64> = breathy[part].iter().zip(&plain[part]).map(|(a, b)| a - b).collect();
        level_db(&added) - level_db(&plain[part])
    });
    assert!(start_db > -25.0 && end_db > -20.0 && slur_db < -90.0, "{start_db} {slur_db} {end_db}");
}

#[test]
fn a_choir_is_scattered_in_time_pitch_and_vowel() {
    let choir = presets::factory().into_iter().find(|preset| preset.name == "Aah Choir").unwrap();
    let mut voices = instrument(&choir.patch.with([(VibratoDepth, 0.0)]), RATE_HZ);
    let (mut cents, mut lags_ms) = (Vec::new(), Vec::new());
    for _ in 0..30 {
        press(&mut voices, 57);
        let all_sing = |_: &u32| {
            listen(&mut voices, 48);
            voices.voices().all(|voice| voice.level > 0.0)
        };
        lags_ms.push(f64::from((0..100).find(all_sing).unwrap()));
        listen(&mut voices, 14_400);
        cents.extend(voices.voices().map(|it| 1200.0 * f64::from(it.pitch_hz / 220.0).log2()));
        let ratios = voices.voices().map(|it| f64::from(it.formants_hz[1] / it.formants_hz[0]));
        assert!(deviation(&ratios.collect::<Vec<_>>()) > 0.02);
        lift(&mut voices, 57);
        listen(&mut voices, 30_000);
    }
    println!("scatter: {:.1} cents", deviation(&cents));
    assert!((16.0..22.0).contains(&deviation(&cents)));
    let (least_ms, most_ms) = span(lags_ms);
    assert!(least_ms > 5.0 && most_ms < 56.0, "{least_ms} to {most_ms}");
}

#[test]
fn a_note_swells_and_tapers_and_a_slur_starts_its_vibrato_anew() {
    let patch = only(HumanPhrasing).with([(VoiceMode, 2.0), (Glide, 0.0), (VibratoDelay, 0.0)]);
    let sound = listen(&mut singing(&patch, 57), 144_000);
    let [start, peak, end] = [2400, 14_400, 134_400].map(|at| level_db(&sound[at..at + 2400]));
    assert!(peak > start + 1.0 && peak > end + 2.5, "{start} {peak} {end}");
    let mut voice = singing(&patch.with([(VibratoDepth, 60.0)]), 55);
    contour(&mut voice, 1.0);
    press(&mut voice, 57);
    let cents = contour(&mut voice, 1.0);
    assert!(deviation(&cents[25..62]) < 12.0 && deviation(&cents[175..]) > 35.0);
}

#[test]
fn a_held_vowel_drifts_a_little() {
    let mut voice = singing(&only(HumanArticulation), 57);
    let f2_hz = Vec::from_iter((0..100).map(|_| {
        listen(&mut voice, 4800);
        f64::from(voice.voices().next().unwrap().formants_hz[1])
    }));
    assert!((0.01..0.03).contains(&(deviation(&f2_hz) / f2_hz[0])));
}
