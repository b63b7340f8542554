//! Test sounds, and measures of them.

use std::f64::consts::{PI, TAU};

use klattice_core::analysis::Fourier;

use crate::RATE;

pub const AH: [f64; 5] = [730.0, 1150.0, 2500.0, 3400.0, 4400.0];
pub const EE: [f64; 5] = [300.0, 2250.0, 2950.0, 3600.0, 4500.0];
/// The level of every test sound, in dB re full scale.
pub const LEVEL_DB: f32 = -24.0;

pub fn count(duration_s: f64) -> usize {
    (duration_s * RATE).round() as usize
}

pub fn silence(duration_s: f64) -> Vec<f32> {
    vec![0.0; count(duration_s)]
}

pub fn during(samples: &[f32], from_s: f64, to_s: f64) -> &[f32] {
    &samples[count(from_s)..count(to_s)]
}

pub fn louder(samples: &[f32], by_db: f32) -> Vec<f32> {
    samples.iter().map(|sample| sample * 10f32.powf(by_db / 20.0)).collect()
}

pub fn mixed(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

pub fn white(count: usize) -> Vec<f32> {
    let mut state = 12_345_u64;
    let mut draw = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 40) as f32 / (1 << 23) as f32 - 1.0
    };
    (0..count).map(|_| draw()).collect()
}

fn resonate(samples: &mut [f32], rate_hz: f64, frequency_hz: f64, bandwidth_hz: f64) {
    let radius = (-PI * bandwidth_hz / rate_hz).exp();
    let (b, c) = (2.0 * radius * (TAU * frequency_hz / rate_hz).cos(), -radius * radius);
    let mut past = [0.0; 2];
    for sample in samples {
        past = [(1.0 - b - c) * f64::from(*sample) + b * past[0] + c * past[1], past[0]];
        *sample = past[0] as f32;
    }
}

/// Harmonics that fall as this power of their number.
pub fn buzz(rate_hz: f64, pitch_hz: f64, fall: f64, duration_s: f64) -> Vec<f32> {
    let harmonics = ((rate_hz / 2.0).min(8000.0) / pitch_hz) as u32;
    let amplitudes: Vec<f64> = (1..harmonics).map(|k| f64::from(k).powf(-fall)).collect();
    let sample = |index: usize| {
        let angle = TAU * pitch_hz * index as f64 / rate_hz;
        let (twice_cosine, mut sines) = (2.0 * angle.cos(), [0.0, -angle.sin()]);
        let next = |amplitude: &f64| {
            sines = [twice_cosine * sines[0] - sines[1], sines[0]];
            amplitude * sines[0]
        };
        amplitudes.iter().map(next).sum::<f64>() as f32
    };
    (0..(duration_s * rate_hz).round() as usize).map(sample).collect()
}

/// A source through a cascade of formants.
pub fn spoken(mut source: Vec<f32>, rate_hz: f64, formants_hz: [f64; 5]) -> Vec<f32> {
    for hz in formants_hz.into_iter().chain([5500.0, 6500.0]).filter(|&hz| hz < 0.47 * rate_hz) {
        resonate(&mut source, rate_hz, hz, 60.0 + 0.04 * hz);
    }
    louder(&source, LEVEL_DB - level_db(&source))
}

pub fn vowel(pitch_hz: f64, formants_hz: [f64; 5], duration_s: f64) -> Vec<f32> {
    spoken(buzz(RATE, pitch_hz, 1.0, duration_s), RATE, formants_hz)
}

/// Noise with one broad peak.
pub fn fricative(centre_hz: f64, duration_s: f64) -> Vec<f32> {
    let mut noise = white(count(duration_s) + 2);
    for _ in 0..2 {
        resonate(&mut noise, RATE, centre_hz, 0.4 * centre_hz);
        noise = noise.windows(2).map(|pair| pair[1] - pair[0]).collect();
    }
    louder(&noise, LEVEL_DB - level_db(&noise))
}

/// Silence, a vowel, a fricative, a stop and another vowel, in one second.
pub fn phrase() -> Vec<f32> {
    let burst = louder(&white(count(0.01)), -20.0);
    let (ah, s, ee) = (vowel(120.0, AH, 0.25), fricative(6000.0, 0.15), vowel(150.0, EE, 0.25));
    [silence(0.05), ah, s, silence(0.06), burst, silence(0.03), ee, silence(0.2)].concat()
}

pub fn level_db(samples: &[f32]) -> f32 {
    let energy: f64 = samples.iter().map(|&sample| f64::from(sample).powi(2)).sum();
    10.0 * (energy / samples.len() as f64 + 1e-30).log10() as f32
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// The frequency and the power of each bin.
pub fn spectrum(samples: &[f32]) -> Vec<(f32, f32)> {
    let samples = &samples[..samples.len() & !1];
    let length = samples.len() as f32;
    let hann = |index: usize| (std::f32::consts::PI * index as f32 / length).sin().powi(2);
    let windowed: Vec<f32> = samples.iter().enumerate().map(|(i, x)| x * hann(i)).collect();
    let mut fft = Fourier::new(samples.len());
    let mut bins = fft.make_bins();
    fft.apply(&windowed, &mut bins);
    let scale = 2.0 / (0.375 * length * length);
    let hz = |index: usize| index as f32 * RATE as f32 / length;
    bins.iter().enumerate().map(|(index, bin)| (hz(index), scale * bin.norm_sqr())).collect()
}

pub fn band_db(samples: &[f32], low_hz: f32, high_hz: f32) -> f32 {
    let inside = spectrum(samples).into_iter().filter(|(hz, _)| (low_hz..high_hz).contains(hz));
    10.0 * inside.map(|(_, power)| power).sum::<f32>().log10()
}

/// The centre of gravity of the spectrum, from a frequency to 16 kHz.
pub fn centre_hz(samples: &[f32], lowest_hz: f32) -> f32 {
    let mut bins = spectrum(samples);
    bins.retain(|&(hz, _)| (lowest_hz..16_000.0).contains(&hz));
    let total: f32 = bins.iter().map(|(_, power)| power).sum();
    bins.iter().map(|(hz, power)| hz * power / total).sum()
}

/// The power on the harmonics of a pitch over that between them, in a band.
pub fn harmonicity_db(samples: &[f32], pitch_hz: f32, low_hz: f32, high_hz: f32) -> f32 {
    let mut powers = [1e-30; 2];
    for (hz, power) in spectrum(samples) {
        if (low_hz..high_hz).contains(&hz) {
            powers[usize::from((hz / pitch_hz + 0.25).fract() > 0.5)] += power;
        }
    }
    10.0 * (powers[0] / powers[1]).log10()
}
