//! Test signals from the synthesizer, and ways to read tracks.

use std::ops::Range;

use klattice_core::analysis::{Frame, Method, Options, Tracker};
use klattice_core::grid::{Bank, Grid, Tier, TierId};
use klattice_core::player::{self, Model, RenderOptions};

pub const RATE_HZ: f64 = 44_100.0;
pub type Vowel = [f64; 5];
/// A man's vowels.
pub const A: Vowel = [730.0, 1090.0, 2440.0, 3500.0, 4500.0];
pub const E: Vowel = [530.0, 1840.0, 2480.0, 3500.0, 4500.0];
pub const I: Vowel = [270.0, 2290.0, 3010.0, 3600.0, 4500.0];
pub const O: Vowel = [500.0, 850.0, 2410.0, 3400.0, 4400.0];
pub const U: Vowel = [300.0, 870.0, 2240.0, 3400.0, 4400.0];
pub const LIVE_METHODS: [Method; 4] =
    [Method::Auto, Method::Cepstrum, Method::Burg, Method::Robust];

/// A voice that passes through these vowels at these times, from a tract `scale` times shorter
/// than a man's. Fixed resonances above F5 keep the spectrum as level as a real voice's.
pub fn voice(pitch: Tier, scale: f64, vowels: &[(f64, Vowel)]) -> Grid {
    let duration_s = vowels.last().unwrap().0;
    let mut grid = Grid::new(0.0, duration_s)
        .with(TierId::Pitch, pitch)
        .with(TierId::VoicingAmplitude, Tier::constant(90.0));
    for index in 0..(RATE_HZ / 2.0 / 1000.0 / scale) as usize {
        let hz =
            |vowel: &Vowel| scale * vowel.get(index).unwrap_or(&(500.0 + 1000.0 * index as f64));
        let frequency = vowels.iter().map(|(time_s, vowel)| (*time_s, hz(vowel))).collect();
        let bandwidth_hz = if index < 5 { 60 + 35 * index } else { 80 * index };
        *grid.tier_mut(TierId::frequency(Bank::Oral, index + 1)) = frequency;
        *grid.tier_mut(TierId::bandwidth(Bank::Oral, index + 1)) =
            Tier::constant(bandwidth_hz as f64);
    }
    grid
}

/// The grid's sound, with a peak of 0.5.
pub fn render(grid: &Grid) -> Vec<f32> {
    let sound = player::render(grid, &RenderOptions::new(RATE_HZ, Model::Cascade)).unwrap();
    let peak = sound.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    sound.iter().map(|sample| (0.5 * sample / peak) as f32).collect()
}

/// 0.3 s of a man's steady vowel.
pub fn steady(pitch_hz: f64, vowel: Vowel) -> Vec<f32> {
    render(&voice(Tier::constant(pitch_hz), 1.0, &[(0.3, vowel)]))
}

/// A steady vowel at any rate, as a sum of harmonics with a peak of 0.5.
pub fn harmonics(rate_hz: f64, pitch_hz: f64, vowel: Vowel) -> Vec<f32> {
    use std::f64::consts::{FRAC_PI_2, TAU};
    let mut samples = vec![0.0; (0.2 * rate_hz) as usize];
    let top_hz = (rate_hz / 2.0).min(5500.0);
    for hz in (1..).map(|number| f64::from(number) * pitch_hz).take_while(|&hz| hz < top_hz) {
        let (mut gain, mut phase) = (pitch_hz / hz, FRAC_PI_2);
        for (index, formant_hz) in vowel.iter().enumerate() {
            let (real, imaginary) = (formant_hz.powi(2) - hz * hz, hz * (70 + 30 * index) as f64);
            gain *= formant_hz.powi(2) / real.hypot(imaginary);
            phase -= imaginary.atan2(real);
        }
        for (index, sample) in samples.iter_mut().enumerate() {
            *sample += (gain * (TAU * hz * index as f64 / rate_hz + phase).cos()) as f32;
        }
    }
    let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    samples.iter().map(|sample| 0.5 * sample / peak).collect()
}

/// Repeatable white noise, uniform on ±1.
pub fn noise(count: usize) -> Vec<f32> {
    let mut state = 1_u64;
    let mut next = move |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 32) as i32 as f32 / i32::MAX as f32
    };
    (0..count).map(&mut next).collect()
}

pub fn options(method: Method, ceiling_hz: Option<f64>) -> Options {
    let mut options = Options::default();
    options.method = method;
    options.ceiling_hz = ceiling_hz;
    options
}

pub fn frames_of(tracker: &mut Tracker, samples: &[f32]) -> Vec<Frame> {
    let mut frames = Vec::new();
    tracker.process(samples, |frame| frames.push(frame));
    frames
}

/// The default method's live frames.
pub fn live(samples: &[f32]) -> Vec<Frame> {
    frames_of(&mut Tracker::new(RATE_HZ), samples)
}

pub fn during(frames: &[Frame], span_s: Range<f64>) -> Vec<Frame> {
    let inside: Vec<_> =
        frames.iter().copied().filter(|frame| span_s.contains(&frame.time_s)).collect();
    assert!(!inside.is_empty());
    inside
}

pub fn mean(frames: &[Frame], value: impl Fn(&Frame) -> f32) -> f64 {
    frames.iter().map(|frame| f64::from(value(frame))).sum::<f64>() / frames.len() as f64
}

/// The mean distance of F1, F2 and F3 from the grid's, in Hz.
pub fn errors_hz(frames: &[Frame], grid: &Grid) -> [f64; 3] {
    std::array::from_fn(|index| {
        let truth = grid.tier(TierId::frequency(Bank::Oral, index + 1));
        let truth_hz = |frame: &Frame| truth.value_at(frame.time_s).unwrap() as f32;
        mean(frames, |frame| (frame.formants[index].frequency_hz - truth_hz(frame)).abs())
    })
}

/// Prints the figures, for `--nocapture`, and holds each to its limit.
#[track_caller]
pub fn assert_below<const N: usize>(what: &str, figures: [f64; N], limits: [f64; N]) {
    println!("{what}: {figures:.1?}");
    assert!(
        figures.iter().zip(limits).all(|(figure, limit)| *figure < limit),
        "{what}: not below {limits:?}"
    );
}
