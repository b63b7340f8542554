//! A stored grid, made ready to be played from notes.

use super::knobs::{gain_at_0_db, gain_of_db};
use super::section::{Section, seated};
use super::voice::{Moment, Voice};
use crate::copy::follow_edits;
use crate::exchange::{FULL_SCALE_PA, levels, praat_to_live};
use crate::grid::{Aspect, Bank, Grid, Tier, TierId};
use crate::params::{ClipMode, ClipModel, Param};
use crate::player::wiring::{Wire, wire};
use crate::player::{Model, Player, RenderError, RenderOptions};
use crate::signal::Place;
use crate::voices::{Row, SimdPath, Socket, Targets, VOICES};

/// A clip played from a note peaks here, since Praat too scales a sound before playing it.
const NOTE_PEAK: f32 = 0.35;
/// Softens the jump at a loop point, and little else.
const SMOOTHING_S: f32 = 0.001;
const MODEL_FADE_S: f32 = 0.02;

/// A tier, and the row of targets that it sets.
struct Feed {
    id: TierId,
    tier: Tier,
    /// For a formant's tier, the formant's index in the targets.
    formant: usize,
    /// Each voice's smoothed value.
    values: [f32; VOICES],
}

/// A grid with voices of its own, which have all of its formants.
///
/// Making and dropping one allocates, so do both away from the audio thread.
pub struct Clip {
    pub(super) section: Section,
    rate_hz: f64,
    start_s: f64,
    duration_s: f64,
    pitch: Tier,
    feeds: Vec<Feed>,
    has_amplitudes: bool,
    /// The gain that brings each model to [`NOTE_PEAK`].
    note_gains: [f32; 2],
    /// From 0 for the cascade to 1 for the parallel model.
    parallel: Option<f32>,
}

impl Clip {
    /// Prepares a grid as Praat would render it, for an instrument at this sample rate. In a copy,
    /// edits of F1 to F3 are [followed](follow_edits).
    pub fn new(grid: &Grid, sample_rate_hz: f64) -> Result<Box<Self>, RenderError> {
        let grid = &*follow_edits(grid)?;
        let live = praat_to_live(grid)?;
        let [cascade, parallel] =
            [Model::Cascade, Model::Parallel].map(|model| levels::options(grid, model));
        let mut wires = wire(grid, &cascade);
        // Each antiformant follows its formant at once, to stay within the precision of `f32`.
        wires.sort_by_key(|wire| match wire.formant {
            Some((Bank::Nasal | Bank::NasalAnti, number)) => (0, number),
            Some((Bank::Tracheal | Bank::TrachealAnti, number)) => (1, number),
            _ => (2, 0),
        });
        wires.extend(
            wire(grid, &parallel).into_iter().filter(|wire| wire.place != Place::Frication),
        );

        let mut formants: Vec<(Bank, usize)> =
            wires.iter().filter_map(|wire| wire.formant).collect();
        formants.sort();
        formants.dedup();
        let index_of = |formant| formants.binary_search(&formant).ok();
        let socket = |&Wire { place, formant, sign }| Socket {
            place,
            sign,
            formant: formant.and_then(|formant| Some((formant.0, index_of(formant)?))),
        };
        let sockets: Vec<Socket> = wires.iter().map(socket).collect();
        let mut section =
            Section::new(SimdPath::fastest(), sample_rate_hz, &sockets, formants.len());

        let mut feeds = Vec::new();
        for (id, tier) in live.tiers() {
            let formant = match id {
                TierId::Formant(Bank::Delta, _, number) => index_of((Bank::Oral, number)),
                TierId::Formant(bank, _, number) => index_of((bank, number)),
                TierId::Pitch | TierId::Gain => None,
                TierId::VoicingAmplitude | TierId::BreathinessAmplitude if !cascade.voicing => None,
                _ => Some(0),
            };
            let Some(formant) = formant else { continue };
            let targets = &mut section.targets;
            targets.noisy |=
                matches!(id, TierId::AspirationAmplitude | TierId::BreathinessAmplitude);
            targets.fricating |= id == TierId::FricationAmplitude;
            if let TierId::Formant(Bank::Delta, ..) = id {
                targets.formants[formant].coupled = true;
            }
            feeds.push(Feed { id, tier: tier.clone(), formant, values: [0.0; _] });
        }
        // Effort moves these two, so they are fed even where the grid leaves them out.
        for (id, default) in [(TierId::SpectralTilt, 0.0), (TierId::OpenPhase, 0.7)] {
            if live.tier(id).is_empty() {
                feeds.push(Feed {
                    id,
                    tier: Tier::constant(default),
                    formant: 0,
                    values: [0.0; _],
                });
            }
        }

        let has_amplitudes = RenderOptions::suiting(grid, sample_rate_hz).model == Model::Parallel;
        // Only the model that the grid is meant for has to render.
        let [cascade_gain, parallel_gain] =
            [cascade, parallel].map(|options| note_gain(Player::new(grid, &options)?));
        let note_gains = match has_amplitudes {
            true => [cascade_gain.unwrap_or(0.0), parallel_gain?],
            false => [cascade_gain?, parallel_gain.unwrap_or(0.0)],
        };
        Ok(Box::new(Self {
            section,
            rate_hz: sample_rate_hz,
            start_s: grid.start_s,
            duration_s: grid.duration_s(),
            pitch: live.tier(TierId::Pitch).clone(),
            feeds,
            has_amplitudes,
            note_gains,
            parallel: None,
        }))
    }

    /// The sample rate that it was prepared for.
    pub fn sample_rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// Whether the grid spans a time on the host's timeline.
    pub(super) fn covers(&self, position_s: f64) -> bool {
        (0.0..self.duration_s).contains(&(position_s - self.start_s))
    }

    /// Moves a voice on by a block. Returns false once it has played a one-shot clip through.
    pub(super) fn advance(&self, voice: &mut Voice, moment: &Moment, position_s: f64) -> bool {
        let step_s =
            if voice.fresh { 0.0 } else { moment.block_s * moment.knobs[Param::ClipSpeed] };
        let onward_s = voice.clip_time_s + f64::from(step_s);
        let mode = ClipMode::of(&moment.knobs.patch);
        voice.clip_time_s = match mode {
            ClipMode::Off | ClipMode::Once => onward_s,
            ClipMode::Loop => onward_s % self.duration_s,
            ClipMode::Scrub => f64::from(moment.knobs[Param::ClipPosition]) * self.duration_s,
            ClipMode::Timeline => position_s - self.start_s,
        };
        mode != ClipMode::Once || onward_s < self.duration_s
    }

    pub(super) fn pitch_hz(&self, voice: &Voice) -> f32 {
        self.pitch.value_at(self.start_s + voice.clip_time_s).unwrap_or(100.0) as f32
    }

    pub(super) fn formants_hz(&self, voice: usize) -> [f32; 3] {
        let feed = |number| {
            self.feeds.iter().find(|feed| feed.id == TierId::frequency(Bank::Oral, number))
        };
        [1, 2, 3].map(|number| feed(number).map_or(0.0, |feed| feed.values[voice]))
    }

    /// Forgets the past, while no voice sounds.
    pub(super) fn rest(&mut self) {
        self.parallel = None;
    }

    pub(super) fn plan(&mut self, voices: &[Voice; VOICES], moment: &Moment, position: usize) {
        let (patch, targets) = (&moment.knobs.patch, &mut self.section.targets);
        let smoothing = moment.block_s / (moment.block_s + SMOOTHING_S);
        for index in seated(targets.sounding).filter(|&index| position == 0 || voices[index].fresh)
        {
            let voice = &voices[index];
            for feed in &mut self.feeds {
                let wanted = feed.wanted(self.start_s + voice.clip_time_s, voice);
                let value = &mut feed.values[index];
                let gap = wanted - *value;
                *value = if voice.fresh || gap.abs() < 1e-12 {
                    wanted
                } else {
                    *value + gap * smoothing
                };
                if let Some(row) = row(targets, feed.id, feed.formant) {
                    row.each()[index] = *value;
                }
            }
        }

        let wanted = f32::from(match ClipModel::of(patch) {
            ClipModel::Auto => self.has_amplitudes,
            model => model == ClipModel::Parallel,
        });
        let step = if position == 0 { moment.block_s / MODEL_FADE_S } else { 0.0 };
        let parallel = self.parallel.map_or(wanted, |now| wanted.clamp(now - step, now + step));
        self.parallel = Some(parallel);
        let on_timeline = ClipMode::of(patch) == ClipMode::Timeline;
        let [cascade_gain, parallel_gain] = if on_timeline { [1.0; 2] } else { self.note_gains };
        // Frication passes neither model, so the level is set at the output.
        let gain = cascade_gain + (parallel_gain - cascade_gain) * parallel;
        (targets.cascade_gain, targets.parallel_gain) = (1.0 - parallel, parallel);
        self.section.plan(voices, moment, gain, position);
    }
}

fn note_gain(mut player: Player) -> Result<f32, RenderError> {
    let mut peak_pa = 1e-3f64;
    while let Some(block) = player.next_block()? {
        peak_pa = block.iter().fold(peak_pa, |peak, sample| peak.max(sample.abs()));
    }
    Ok(NOTE_PEAK * FULL_SCALE_PA / peak_pa as f32)
}

impl Feed {
    /// The tier's value in the units of its row, within what a live voice can take.
    fn wanted(&self, time_s: f64, voice: &Voice) -> f32 {
        let value = self.tier.value_at(time_s).unwrap_or(0.0) as f32;
        if let Some(gain) = gain_at_0_db(self.id) {
            return gain * gain_of_db(value.clamp(-140.0, 160.0));
        }
        match self.id {
            TierId::SpectralTilt => voice.colour.with_effort(value.min(100.0), 0.7).0,
            TierId::OpenPhase => voice.colour.with_effort(0.0, value).1,
            TierId::CollisionPhase => value.min(0.5),
            TierId::Power1 | TierId::Power2 => value.clamp(1.0, 50.0),
            TierId::Flutter | TierId::DoublePulsing => value.clamp(0.0, 1.0),
            TierId::Formant(Bank::Delta, ..) => value,
            TierId::Formant(Bank::Oral, Aspect::Frequency, _) => {
                value.clamp(1.0, 1e6) * voice.colour.tract_scale
            }
            _ => value.clamp(1.0, 1e6),
        }
    }
}

fn row(targets: &mut Targets, id: TierId, formant: usize) -> Option<&mut Row> {
    Some(match id {
        TierId::Pitch | TierId::Gain => return None,
        TierId::Flutter => &mut targets.flutter,
        TierId::VoicingAmplitude => &mut targets.voicing_pa,
        TierId::DoublePulsing => &mut targets.double_pulsing,
        TierId::OpenPhase => &mut targets.open_phase,
        TierId::CollisionPhase => &mut targets.collision_phase,
        TierId::Power1 => &mut targets.power1,
        TierId::Power2 => &mut targets.power2,
        TierId::SpectralTilt => &mut targets.tilt_db,
        TierId::AspirationAmplitude => &mut targets.aspiration_pa,
        TierId::BreathinessAmplitude => &mut targets.breathiness_pa,
        TierId::FricationAmplitude => &mut targets.frication_pa,
        TierId::FricationBypass => &mut targets.bypass_gain,
        TierId::Formant(bank, aspect, _) => {
            let formant = targets.formants.get_mut(formant)?;
            match (bank, aspect) {
                (Bank::Delta, Aspect::Frequency) => &mut formant.delta_frequency_hz,
                (Bank::Delta, _) => &mut formant.delta_bandwidth_hz,
                (_, Aspect::Frequency) => &mut formant.frequency_hz,
                (_, Aspect::Bandwidth) => &mut formant.bandwidth_hz,
                (_, Aspect::Amplitude) => &mut formant.gain,
            }
        }
    })
}
