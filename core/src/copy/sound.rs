//! The tiers of a parallel voice as plain numbers, and the spectrum that they make.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use rustfft::num_complex::Complex32;

use crate::copy::fit::formant::Formant;
use crate::copy::fit::source::Sources;
use crate::copy::fit::{frication, tract};
use crate::copy::measure::envelope::{Envelope, POINTS, Row};
use crate::copy::measure::meter::NOISE_SPACING_HZ;
use crate::copy::tiers::LEVELS;
use crate::decibels::{db_of_amplitude, db_of_power, power_of_db};
use crate::grid::Bank;
use crate::params::{Param, Patch};
use crate::signal::{Place, Probe, REFERENCE_PA, Resonator};
use crate::tiers::TierValues;
use crate::voices::{REFERENCE_RATE_HZ, parallel_place};

/// Above this a voice has too little power to matter to its level.
const TOP_HZ: f32 = 12_000.0;
/// The spectral tilt tier is the loss at this frequency.
const TILT_HZ: f32 = 3000.0;

/// Live voices sound alike at every rate, so one table serves.
static SOURCES: LazyLock<Sources> = LazyLock::new(|| Sources::new(REFERENCE_RATE_HZ));

/// Builds the shared table, which the audio thread must not have to wait for.
pub(crate) fn prepare() {
    LazyLock::force(&SOURCES);
}

/// The bank and the number of each formant of [`Sound::tract`].
pub(crate) const TRACT_FORMANTS: [(Bank, usize); tract::FORMANTS.len()] = {
    let (mut ids, mut index) = ([(Bank::Oral, 0); _], 0);
    while index < ids.len() {
        ids[index] = tract::FORMANTS[index].id;
        index += 1;
    }
    ids
};

/// A complex gain at each point. Its parts lie apart, so that loops over it become vector code.
#[derive(Clone, Copy)]
pub(crate) struct Response {
    pub real: Row,
    pub imaginary: Row,
}

impl Response {
    pub const ZERO: Self = Self { real: [0.0; POINTS], imaginary: [0.0; POINTS] };

    /// Adds a multiple of another at the first `len` points.
    #[inline(always)]
    pub fn add(&mut self, other: &Self, factor: f32, len: usize) {
        for point in 0..len.min(POINTS) {
            self.real[point] += factor * other.real[point];
            self.imaginary[point] += factor * other.imaginary[point];
        }
    }

    #[inline(always)]
    fn add_formant(&mut self, formant: &Formant, peak: &Peak, points: &Envelope) {
        let response_at = response_of(formant, peak);
        for (point, &hz) in points.frequency_hz[..points.padded()].iter().enumerate() {
            let response = response_at(hz);
            self.real[point] += response.re;
            self.imaginary[point] += response.im;
        }
    }

    #[inline(always)]
    pub fn power(&self, point: usize) -> f32 {
        self.real[point].powi(2) + self.imaginary[point].powi(2)
    }
}

/// One parallel formant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peak {
    pub frequency_hz: f32,
    pub bandwidth_hz: f32,
    /// Its amplitude tier, as a factor.
    pub gain: f32,
}

impl Peak {
    pub const SILENT: Self = Self { frequency_hz: 1000.0, bandwidth_hz: 200.0, gain: 0.0 };

    /// Moves it, and keeps its shape.
    pub fn scale(&mut self, ratio: f32) {
        self.frequency_hz *= ratio;
        self.bandwidth_hz *= ratio;
    }

    fn read(formant: &Formant, tiers: &Patch) -> Self {
        let [frequency, bandwidth, amplitude] = formant.tiers;
        Self {
            frequency_hz: tiers[frequency],
            bandwidth_hz: tiers[bandwidth],
            gain: power_or_off(amplitude, tiers).sqrt(),
        }
    }

    fn write(&self, formant: &Formant, tiers: &mut Patch) {
        let [frequency, bandwidth, amplitude] = formant.tiers;
        tiers.set(frequency, self.frequency_hz);
        tiers.set(bandwidth, self.bandwidth_hz);
        tiers.set(amplitude, db_of_amplitude(self.gain));
    }
}

/// A tier in dB as a power. Its minimum is off.
fn power_or_off(tier: Param, tiers: &Patch) -> f32 {
    if tiers[tier] > tier.spec().min { power_of_db(tiers[tier]) } else { 0.0 }
}

/// The gain of the feed of a parallel formant: those from F2 up hear the slope of the source.
pub(crate) fn feed_gain(formant: &Formant, frequency_hz: f32) -> f32 {
    let is_sloped = parallel_place(formant.id.0, formant.id.1).0 == Place::Sloped;
    if is_sloped { TAU * frequency_hz / REFERENCE_RATE_HZ as f32 } else { 1.0 }
}

/// The part of the power at a frequency that a spectral tilt leaves.
pub(crate) fn tilt_power_gain(tilt_db: f32) -> impl Fn(f32) -> f32 {
    let loss = power_of_db(tilt_db) - 1.0;
    move |frequency_hz| (1.0 + loss * (frequency_hz / TILT_HZ).powi(2)).recip()
}

/// The powers of the sources are in units of 0 dB SPL.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sound {
    /// In the order of [`tract::FORMANTS`].
    pub tract: [Peak; tract::FORMANTS.len()],
    pub frication_peaks: [Peak; frication::FORMANTS.len()],
    pub bypass_gain: f32,
    pub pitch_hz: f32,
    pub open_phase: f32,
    pub tilt_db: f32,
    pub voicing: f32,
    /// The power of the breathiness tier over that of the voicing tier.
    pub breathiness: f32,
    pub aspiration: f32,
    pub frication: f32,
}

impl Sound {
    pub fn read(tiers: &Patch) -> Self {
        let [voicing, breathiness, aspiration, frication] =
            LEVELS.map(|level| power_or_off(level, tiers));
        Self {
            tract: tract::FORMANTS.each_ref().map(|formant| Peak::read(formant, tiers)),
            frication_peaks: frication::FORMANTS
                .each_ref()
                .map(|formant| Peak::read(formant, tiers)),
            bypass_gain: power_or_off(Param::FricationBypass, tiers).sqrt(),
            pitch_hz: tiers[Param::Pitch],
            open_phase: tiers[Param::OpenPhase],
            tilt_db: tiers[Param::SpectralTilt],
            voicing,
            breathiness: if voicing > 0.0 { breathiness / voicing } else { 0.0 },
            aspiration,
            frication,
        }
    }

    /// The pulses and the tract of one voice. `places` are those of [`TRACT_FORMANTS`] in `tiers`.
    pub fn of_voice(
        tiers: &TierValues,
        places: &[Option<usize>],
        voice: usize,
        pitch_hz: f32,
    ) -> Self {
        let peak = |place: usize| {
            let formant = &tiers.formants[place];
            let [frequency_hz, bandwidth_hz, gain] =
                [&formant.frequency_hz, &formant.bandwidth_hz, &formant.gain]
                    .map(|row| row.get(voice));
            Peak { frequency_hz, bandwidth_hz, gain }
        };
        let [voicing, breathiness] = [LEVELS[0], LEVELS[1]]
            .map(|level| (tiers[level].get(voice) / REFERENCE_PA as f32).powi(2));
        // A grid has no "off", and is silent below 0 dB.
        let voicing = if voicing > 1.0 { voicing } else { 0.0 };
        Self {
            tract: std::array::from_fn(|index| places[index].map_or(Peak::SILENT, peak)),
            frication_peaks: [Peak::SILENT; _],
            bypass_gain: 0.0,
            pitch_hz,
            open_phase: tiers[Param::OpenPhase].get(voice),
            tilt_db: tiers[Param::SpectralTilt].get(voice),
            voicing,
            breathiness: breathiness / voicing.max(1.0),
            aspiration: 0.0,
            frication: 0.0,
        }
    }

    /// Sets the tiers of the glottis and the tract.
    pub fn write_voice(&self, tiers: &mut Patch) {
        for (peak, formant) in self.tract.iter().zip(&tract::FORMANTS) {
            peak.write(formant, tiers);
        }
        tiers.set(Param::Pitch, self.pitch_hz);
        tiers.set(Param::OpenPhase, self.open_phase);
        tiers.set(Param::SpectralTilt, self.tilt_db);
        tiers.set(Param::VoicingAmplitude, db_of_power(self.voicing));
        tiers.set(Param::BreathinessAmplitude, db_of_power(self.voicing * self.breathiness));
        tiers.set(Param::AspirationAmplitude, db_of_power(self.aspiration));
    }

    pub fn write_frication(&self, tiers: &mut Patch) {
        for (peak, formant) in self.frication_peaks.iter().zip(&frication::FORMANTS) {
            peak.write(formant, tiers);
        }
        tiers.set(Param::FricationBypass, db_of_amplitude(self.bypass_gain));
        tiers.set(Param::FricationAmplitude, db_of_power(self.frication));
    }

    /// The points at which its spectrum is read: its harmonics, if it has any.
    pub fn points(&self) -> Envelope {
        Envelope::new(if self.voicing > 0.0 { self.pitch_hz } else { NOISE_SPACING_HZ }, TOP_HZ)
    }

    /// The densities at a frequency of the pulses and of their breathiness, at a voicing of 1.
    #[inline(always)]
    pub fn voiced_source(&self, frequency_hz: f32) -> [f32; 2] {
        [
            SOURCES.voicing(frequency_hz, self.pitch_hz, self.open_phase).0,
            self.breathiness * SOURCES.breathiness * self.open_phase,
        ]
    }

    /// The tract's gain in power at each point.
    pub fn tract_powers(&self, points: &Envelope) -> Row {
        summed_power(&tract::FORMANTS, &self.tract, 0.0, points)
    }

    /// The power that a voicing of 1 and an aspiration of 1 put into each point.
    pub fn glottal_powers(&self, points: &Envelope) -> [Row; 2] {
        let response = summed_power(&tract::FORMANTS, &self.tract, 0.0, points);
        let tilt = tilt_power_gain(self.tilt_db);
        let [mut voiced, mut aspirated] = [[0.0; POINTS]; 2];
        for (point, &hz) in points.frequency_hz[..points.count].iter().enumerate() {
            let passed = response[point] * points.width_hz[point];
            let [pulses, breath] = self.voiced_source(hz);
            voiced[point] = passed * (pulses + breath) * tilt(hz);
            aspirated[point] = passed * SOURCES.aspiration(hz);
        }
        [voiced, aspirated]
    }

    /// The same for the voicing alone.
    #[inline(always)]
    pub fn voiced_powers(&self, points: &Envelope) -> Row {
        let (response, source) =
            (summed_power(&tract::FORMANTS, &self.tract, 0.0, points), self.source_powers(points));
        std::array::from_fn(|point| response[point] * source[point])
    }

    /// That before the tract.
    #[inline(always)]
    pub fn source_powers(&self, points: &Envelope) -> Row {
        let (pulses, _) = SOURCES.voicings(&points.frequency_hz, self.pitch_hz, self.open_phase);
        let (breath, tilt) = (self.voiced_source(TILT_HZ)[1], tilt_power_gain(self.tilt_db));
        std::array::from_fn(|point| {
            points.width_hz[point] * (pulses[point] + breath) * tilt(points.frequency_hz[point])
        })
    }

    /// The response of each formant of the tract.
    #[inline(always)]
    pub fn tract_responses(&self, points: &Envelope) -> [Response; tract::FORMANTS.len()] {
        let mut responses = [Response::ZERO; _];
        for ((response, formant), peak) in
            responses.iter_mut().zip(&tract::FORMANTS).zip(&self.tract)
        {
            response.add_formant(formant, peak, points);
        }
        responses
    }

    /// The power that a frication of 1 puts into each point.
    pub fn frication_powers(&self, points: &Envelope) -> Row {
        let response =
            summed_power(&frication::FORMANTS, &self.frication_peaks, self.bypass_gain, points);
        std::array::from_fn(|point| {
            response[point] * points.width_hz[point] * SOURCES.frication(points.frequency_hz[point])
        })
    }

    /// The power of all but frication.
    pub fn glottal_power(&self) -> f32 {
        let [voiced, aspirated] = self.glottal_powers(&self.points());
        self.voicing * total(&voiced) + self.aspiration * total(&aspirated)
    }

    /// Turns all formants of the tract up or down to make this power.
    pub fn set_glottal_power(&mut self, power: f32) {
        if power > 0.0 {
            self.scale_tract((power / (self.glottal_power() + 1e-30)).sqrt());
        }
    }

    pub fn scale_tract(&mut self, factor: f32) {
        self.tract.iter_mut().for_each(|peak| peak.gain *= factor);
    }
}

/// The sum of a row of powers. It is never 0.
pub(crate) fn total(powers: &Row) -> f32 {
    powers.iter().sum::<f32>() + 1e-30
}

/// What one parallel formant passes at a frequency.
#[inline(always)]
fn response_of(formant: &Formant, peak: &Peak) -> impl Fn(f32) -> Complex32 + use<> {
    let (place, sign) = parallel_place(formant.id.0, formant.id.1);
    let resonator = Resonator::analogue(peak.frequency_hz, peak.bandwidth_hz);
    let gain = sign as f32 * peak.gain * peak.frequency_hz * peak.bandwidth_hz;
    // The slope of the source grows with frequency, and leads by a quarter of a cycle.
    let (direct, per_hz) =
        if place == Place::Sloped { (0.0, gain * feed_gain(formant, 1.0)) } else { (gain, 0.0) };
    move |hz| Complex32::new(direct, per_hz * hz) * resonator.response(Probe::analogue(hz))
}

/// The squared magnitude of a parallel bank and its bypass.
#[inline(always)]
fn summed_power(formants: &[Formant], peaks: &[Peak], bypass_gain: f32, points: &Envelope) -> Row {
    let mut sum = Response { real: [bypass_gain; POINTS], ..Response::ZERO };
    for (formant, peak) in formants.iter().zip(peaks).filter(|(_, peak)| peak.gain > 0.0) {
        sum.add_formant(formant, peak, points);
    }
    std::array::from_fn(|point| sum.power(point))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::copy::tiers::silence;
    use crate::voices::PatchResponse;

    #[test]
    fn the_quick_sum_is_the_response_of_the_tiers() {
        let tiers = silence().with([(Param::NasalA1, 3.0), (Param::FricationBypass, -12.0)]);
        let (sound, response) = (Sound::read(&tiers), PatchResponse::new(&tiers));
        let points = Envelope::new(110.0, 6000.0);
        let voice = summed_power(&tract::FORMANTS, &sound.tract, 0.0, &points);
        let noise =
            summed_power(&frication::FORMANTS, &sound.frication_peaks, sound.bypass_gain, &points);
        for (point, &hz) in points.frequency_hz[..points.count].iter().enumerate() {
            for (quick, exact) in [(voice, response.tract(hz)), (noise, response.frication(hz))] {
                let error_db = db_of_power(quick[point] / exact.norm_sqr() as f32);
                assert!(error_db.abs() < 1.0, "{error_db} dB at {hz} Hz");
            }
        }
    }
}
