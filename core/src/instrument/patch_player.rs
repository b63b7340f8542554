//! Turns the parameters into targets for the voices that play them.

use super::gain_guard::GainGuard;
use super::knobs::Knobs;
use super::section::{Section, seated};
use super::voice::{Moment, Voice};
use crate::grid::{Aspect, Bank, TierId};
use crate::params::Param;
use crate::signal::Place;
use crate::voices::{FormantTargets, SimdPath, Socket, VOICES, parallel_place};

/// F1 is kept this far above the pitch, so that vibrato stays on one side of its peak.
const TUNED_F1_RATIO: f32 = 1.12;
/// A raised formant pushes the next one up to keep this ratio, or the ratio that they had.
const PUSHED_RATIO: f32 = 1.5;

/// The parameters of one formant.
struct FormantParams {
    bank: Bank,
    number: usize,
    frequency: Param,
    bandwidth: Param,
    amplitude: Option<Param>,
    deltas: Option<[Param; 2]>,
}

/// Every formant of the parameter table, in cascade order. Each antiformant follows its formant at
/// once, which keeps the signal between them within the precision of `f32`.
fn formant_params() -> Vec<FormantParams> {
    let find = |bank, number| {
        let param = |bank, aspect| Param::for_tier(TierId::Formant(bank, aspect, number));
        let deltas =
            param(Bank::Delta, Aspect::Frequency).zip(param(Bank::Delta, Aspect::Bandwidth));
        Some(FormantParams {
            bank,
            number,
            frequency: param(bank, Aspect::Frequency)?,
            bandwidth: param(bank, Aspect::Bandwidth)?,
            amplitude: param(bank, Aspect::Amplitude),
            deltas: deltas.filter(|_| bank == Bank::Oral).map(Into::into),
        })
    };
    let groups: [&[Bank]; 4] = [
        &[Bank::Nasal, Bank::NasalAnti],
        &[Bank::Tracheal, Bank::TrachealAnti],
        &[Bank::Oral],
        &[Bank::Frication],
    ];
    let numbered = |banks: &'static [Bank]| {
        (1..=8).flat_map(move |number| banks.iter().map(move |&bank| (bank, number)))
    };
    groups.into_iter().flat_map(numbered).filter_map(|(bank, number)| find(bank, number)).collect()
}

pub(super) struct PatchPlayer {
    pub section: Section,
    formants: Vec<FormantParams>,
    guard: GainGuard,
}

impl PatchPlayer {
    pub fn new(path: SimdPath, rate_hz: f64) -> Self {
        let formants = formant_params();
        let mut sockets = Vec::new();
        for (index, params) in formants.iter().enumerate() {
            let formant = Some((params.bank, index));
            if params.bank != Bank::Frication && !params.frequency.is_parallel_only() {
                sockets.push(Socket { place: Place::Cascade, formant, sign: 1.0 });
            }
            if params.amplitude.is_some() {
                let (place, sign) = parallel_place(params.bank, params.number);
                sockets.push(Socket { place, formant, sign });
            }
        }
        let section = Section::new(path, rate_hz, &sockets, formants.len());
        Self { section, formants, guard: GainGuard::new(rate_hz) }
    }

    /// F1 to F3 of a voice, as they sound.
    pub fn formants_hz(&self, voice: usize) -> [f32; 3] {
        let first = self.formants.iter().position(|params| params.bank == Bank::Oral).unwrap_or(0);
        std::array::from_fn(|index| {
            self.section.targets.formants[first + index].frequency_hz.get(voice)
        })
    }

    /// `knobs_moved` is whether any parameter has changed since the last plan.
    pub fn plan(
        &mut self,
        voices: &[Voice; VOICES],
        moment: &Moment,
        knobs_moved: bool,
        position: usize,
    ) {
        let knobs = moment.knobs;
        if knobs_moved {
            self.set_sources(knobs);
            self.set_formants(knobs);
        }
        self.set_voices(voices, moment);
        let parallel = knobs[Param::Model];
        if position == 0 || self.guard.is_unset() {
            self.guard.next_block(parallel < 1.0);
        }
        self.section.targets.cascade_gain = (1.0 - parallel) * self.guard.gain();
        self.section.targets.parallel_gain = parallel;
        self.section.plan(voices, moment, 1.0, position);
    }

    /// Forgets the past, while no voice sounds.
    pub fn rest(&mut self) {
        self.guard.unset();
    }

    fn set_sources(&mut self, knobs: &Knobs) {
        let targets = &mut self.section.targets;
        let voicing_on = knobs[Param::VoicingOn];
        let breathiness =
            knobs[Param::BreathinessAmplitude] * knobs[Param::BreathinessOn] * voicing_on;
        let aspiration = knobs[Param::AspirationAmplitude] * knobs[Param::AspirationOn];
        let frication = knobs[Param::FricationAmplitude] * knobs[Param::FricationOn];
        targets.voicing_pa.share(knobs[Param::VoicingAmplitude] * voicing_on);
        targets.breathiness_pa.share(breathiness);
        targets.aspiration_pa.share(aspiration);
        targets.frication_pa.share(frication);
        targets.bypass_gain.share(knobs[Param::FricationBypass]);
        targets.flutter.share(knobs[Param::Flutter]);
        targets.double_pulsing.share(knobs[Param::DoublePulsing]);
        targets.collision_phase.share(knobs[Param::CollisionPhase]);
        targets.power1.share(knobs[Param::Power1]);
        targets.power2.share(knobs[Param::Power2]);
        (targets.noisy, targets.fricating) = (breathiness + aspiration > 0.0, frication > 0.0);
    }

    fn set_formants(&mut self, knobs: &Knobs) {
        let formants = &mut self.section.targets.formants;
        let mut previous = [0.0; 2];
        self.guard.clear_filters();
        for (index, params) in self.formants.iter().enumerate() {
            let on = match params.bank {
                Bank::Nasal | Bank::NasalAnti => knobs[Param::NasalOn],
                Bank::Tracheal | Bank::TrachealAnti => knobs[Param::TrachealOn],
                _ => 1.0,
            };
            let mut shape = [knobs[params.frequency], knobs[params.bandwidth]];
            let gain = params.amplitude.map_or(0.0, |amplitude| knobs[amplitude] * on);
            let mut presence = 1.0;
            if params.bank == Bank::Oral {
                presence =
                    (knobs[Param::OralFormants] + 1.0 - params.number as f32).clamp(0.0, 1.0);
                formants[index].matters_in_cascade = presence > 0.0;
                self.guard.add_formant(shape, presence);
            } else if params.amplitude.is_none() {
                // A pair is switched off by moving its antiformant onto its formant.
                shape = [0, 1].map(|part| previous[part] + (shape[part] - previous[part]) * on);
                formants[index - 1].matters_in_cascade = shape != previous;
                formants[index].matters_in_cascade = shape != previous;
                self.guard.add_pair(previous, shape);
            }
            previous = shape;

            let formant = &mut formants[index];
            if params.bank != Bank::Oral {
                formant.frequency_hz.share(shape[0]);
            }
            if (params.bank, params.number) != (Bank::Oral, 1) {
                formant.bandwidth_hz.share(shape[1]);
            }
            formant.gain.share(gain);
            (formant.presence, formant.matters_in_parallel) = (presence, gain * presence > 0.0);
            if let Some(deltas) = params.deltas {
                set_deltas(
                    formant,
                    deltas.map(|delta| {
                        knobs[delta] * knobs[Param::DeltaOn] * knobs[Param::VoicingOn]
                    }),
                );
            }
        }
    }

    /// What differs from voice to voice: effort, vowel, tract size and formant tuning.
    fn set_voices(&mut self, voices: &[Voice; VOICES], moment: &Moment) {
        let (knobs, targets) = (moment.knobs, &mut self.section.targets);
        // Rows of all voices at once, so that the loops below become vector code.
        let (mut scale, mut own_share, mut floor_hz) =
            ([1.0; VOICES], [1.0; VOICES], [0.0; VOICES]);
        let mut added_hz = [[0.0; VOICES]; 3];
        for index in seated(targets.sounding) {
            let (voice, colour) = (&voices[index], &voices[index].colour);
            let (tilt_db, open_phase) =
                colour.with_effort(knobs[Param::SpectralTilt], knobs[Param::OpenPhase]);
            (targets.tilt_db.each()[index], targets.open_phase.each()[index]) =
                (tilt_db, open_phase);
            (scale[index], own_share[index]) = (colour.tract_scale, voice.vowel.own_share);
            for (row, hz) in added_hz.iter_mut().zip(voice.vowel.added_hz) {
                row[index] = hz;
            }
            floor_hz[index] =
                if voice.is_drone { 0.0 } else { voice.steady_pitch_hz * TUNED_F1_RATIO };
        }

        let tuning = knobs[Param::FormantTuning] * moment.singing();
        let mut any_raised = true;
        let mut below_hz = [1.0; VOICES];
        let oral = self
            .formants
            .iter()
            .zip(&mut targets.formants)
            .filter(|(params, _)| params.bank == Bank::Oral);
        for (params, formant) in oral {
            let mut own_hz = [knobs[params.frequency]; VOICES];
            if let Some(added_hz) = added_hz.get(params.number - 1) {
                own_hz =
                    std::array::from_fn(|index| own_hz[index] * own_share[index] + added_hz[index]);
            }
            let frequencies_hz = formant.frequency_hz.each();
            if !any_raised {
                *frequencies_hz = std::array::from_fn(|index| own_hz[index] * scale[index]);
                continue;
            }
            let mut raised_hz = [0.0; VOICES];
            for index in 0..VOICES {
                let own_hz = own_hz[index] * scale[index];
                // The floor starts at the pitch. After that it is the formant below, as raised.
                let ratio = if params.number == 1 {
                    1.0
                } else {
                    smaller(own_hz / below_hz[index], PUSHED_RATIO)
                };
                raised_hz[index] = larger(floor_hz[index] * ratio - own_hz, 0.0);
                frequencies_hz[index] = own_hz + raised_hz[index] * tuning;
                (below_hz[index], floor_hz[index]) = (own_hz, own_hz + raised_hz[index]);
            }
            if params.number == 1 {
                any_raised = raised_hz.iter().fold(false, |any, &hz| any | (hz > 0.0));
                // Widening as it rises keeps a formant that sits on the fundamental from booming.
                let bandwidth_hz = knobs[params.bandwidth];
                *formant.bandwidth_hz.each() = raised_hz.map(|hz| bandwidth_hz + 0.2 * hz * tuning);
            }
        }
    }
}

// Unlike `f32::min` and `max`, these are single instructions.
fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

fn set_deltas(formant: &mut FormantTargets, [frequency_hz, bandwidth_hz]: [f32; 2]) {
    formant.delta_frequency_hz.share(frequency_hz);
    formant.delta_bandwidth_hz.share(bandwidth_hz);
    formant.coupled = frequency_hz != 0.0 || bandwidth_hz != 0.0;
}
