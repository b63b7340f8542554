//! The spectra of the synthesizer's own sources, which the fit divides out.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use crate::params::Param;
use crate::signal::PulseShape;
use crate::voices::Response;

/// Entries for each cycle in the open phase, and how many cycles the table covers.
const PER_CYCLE: usize = 16;
const CYCLES: usize = 12;
const NOISE_ENTRIES: usize = 128;

pub(crate) struct Sources {
    /// The squared transform of a pulse, times its squared frequency, which tends to a constant.
    pulse: [f32; PER_CYCLE * CYCLES],
    /// The density of breathiness at 1 Pa with the glottis never closed.
    pub breathiness: f32,
    /// Aspiration and frication at 1 Pa, from 0 Hz to `top_hz`.
    noises: [[f32; NOISE_ENTRIES]; 2],
    top_hz: f32,
}

impl Sources {
    pub fn new(rate_hz: f64) -> Self {
        const STEPS: usize = 256;
        let [power1, power2] = [Param::Power1, Param::Power2].map(|p| p.spec().default.into());
        let shape = PulseShape::new(power1, power2, 0.0);
        let times = (0..STEPS).map(|step| (step as f64 + 0.5) / STEPS as f64);
        let samples: Vec<(f64, f64)> = times.map(|u| shape.open_phase(u)).collect();
        let pulse = std::array::from_fn(|entry| {
            let cycles = entry as f64 / PER_CYCLE as f64;
            let turn = Complex64::cis(-TAU * cycles / STEPS as f64);
            let sum = samples.iter().fold(Complex64::ZERO, |sum, sample| sum * turn + sample.1);
            (sum * cycles / (STEPS as f64 * shape.steepest_slope())).norm_sqr() as f32
        });
        let flow_power = samples.iter().map(|sample| sample.0.powi(2)).sum::<f64>() / STEPS as f64;
        let top_hz = (rate_hz / 2.0).min(20_000.0);
        let at = |entry| Response::at(top_hz * entry as f64 / (NOISE_ENTRIES - 1) as f64, rate_hz);
        let noises = [Response::aspiration_density, Response::frication_density]
            .map(|density| std::array::from_fn(|entry| density(&at(entry)) as f32));
        let breathiness = (flow_power * at(0).breathiness_density()) as f32;
        Self { pulse, breathiness, noises, top_hz: top_hz as f32 }
    }

    /// The density of voicing at 1 Pa, spread between its harmonics, and the derivative of its log
    /// magnitude by the log of the open phase.
    #[inline(always)]
    pub fn voicing(&self, frequency_hz: f32, pitch_hz: f32, open_phase: f32) -> (f32, f32) {
        let ([density], [slope]) = self.voicings(&[frequency_hz], pitch_hz, open_phase);
        (density, slope)
    }

    /// The same at several frequencies. Only the table is read one by one.
    #[inline(always)]
    pub fn voicings<const N: usize>(
        &self,
        frequencies_hz: &[f32; N],
        pitch_hz: f32,
        open_phase: f32,
    ) -> ([f32; N], [f32; N]) {
        let entries_per_hz = open_phase * PER_CYCLE as f32 / pitch_hz;
        let (mut values, mut slopes) = ([0.0; N], [0.0; N]);
        for (point, hz) in frequencies_hz.iter().enumerate() {
            (values[point], slopes[point]) = read(&self.pulse, hz * entries_per_hz);
        }
        for (point, hz) in frequencies_hz.iter().enumerate() {
            let value = values[point] + 1e-9;
            values[point] = 2.0 * value * pitch_hz / (hz * hz);
            slopes[point] *= 0.5 * hz * entries_per_hz / value;
        }
        (values, slopes)
    }

    pub fn aspiration(&self, frequency_hz: f32) -> f32 {
        self.noise(0, frequency_hz)
    }

    pub fn frication(&self, frequency_hz: f32) -> f32 {
        self.noise(1, frequency_hz)
    }

    fn noise(&self, which: usize, frequency_hz: f32) -> f32 {
        read(&self.noises[which], frequency_hz / self.top_hz * (NOISE_ENTRIES - 1) as f32).0
    }
}

/// A table's value between its entries, and its slope. It is flat past its end.
#[inline(always)]
fn read<const N: usize>(table: &[f32; N], position: f32) -> (f32, f32) {
    let index = position as u32 as usize;
    if index + 1 >= N {
        return (table[N - 1], 0.0);
    }
    let slope = table[index + 1] - table[index];
    (table[index] + (position - index as f32) * slope, slope)
}
