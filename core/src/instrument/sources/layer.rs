//! A stored grid, made ready to be played from notes.

use std::ops::RangeInclusive;

use super::clip_levels::ClipLevels;
use super::section::{Delivery, Protection, Section, Smoothing};
use super::shaping::Articulation;
use crate::copy::{follow_edits, is_anchored};
use crate::exchange::levels;
use crate::grid::{Bank, Grid, Live, Properties, Tier, TierId, Unit};
use crate::instrument::voice::{BlockContext, Voice};
use crate::params::{ClipMode, ClipModel, Param};
use crate::player::wiring::{Wire, wire};
use crate::player::{Model, RenderError, RenderOptions, check};
use crate::signal::Place;
use crate::tiers::{Address, TierValues, VOICES};
use crate::voices::{SimdPath, Socket};

/// Softens the jump at a loop point, and little else.
const SMOOTHING_S: f32 = 0.001;
const MODEL_FADE_S: f32 = 0.02;

/// A tier of the grid, and where its value goes.
struct Feed {
    tier: Tier,
    address: Address,
    unit: Unit,
    playable: RangeInclusive<f32>,
}

/// A grid with voices of its own, which have all of its formants.
pub(crate) struct Layer {
    pub section: Section,
    pub is_sung: bool,
    pub is_copy: bool,
    start_s: f64,
    duration_s: f64,
    pitch: Tier,
    feeds: Vec<Feed>,
    has_amplitudes: bool,
    /// The gain that brings each model to the standard peak.
    note_gains: [f32; 2],
    /// From 0 for the cascade to 1 for the parallel model.
    parallel: Option<f32>,
}

impl Layer {
    pub fn new(
        grid: &Grid,
        measured: &ClipLevels,
        is_sung: bool,
        sample_rate_hz: f64,
    ) -> Result<Self, RenderError> {
        let grid = &*follow_edits(grid)?;
        let [cascade, parallel] =
            [Model::Cascade, Model::Parallel].map(|model| levels::options(grid, model));
        check(grid, &parallel)?;
        let mut live = levels::to_live(grid, measured.whole_gains);
        let mut wires = wire(grid, &cascade);
        // Each antiformant follows its formant at once, to stay within the precision of `f32`.
        // Those past a patch's two, as an exported singer has, balance the oral formants and take
        // turns with them for the same reason.
        wires.sort_by_key(|wire| match wire.formant {
            Some((Bank::NasalAnti, number @ 3..)) => (2, 2 * (number - 2) + 1),
            Some((Bank::Oral, number)) => (2, 2 * number),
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
        let mut tiers = TierValues::new(formants);
        for formant in tiers.formants.iter_mut().filter(|formant| formant.number > 2) {
            formant.balances_tract = matches!(formant.bank, Bank::Nasal | Bank::NasalAnti);
        }
        let socket = |&Wire { place, formant, sign }| Socket {
            place,
            sign,
            formant: formant.and_then(|(bank, number)| Some((bank, tiers.find(bank, number)?))),
        };
        let sockets: Vec<Socket> = wires.iter().map(socket).collect();
        let feeds = feeds(&mut live, cascade.voicing, &mut tiers);
        let smoothing = Protection::Smoothing(Box::new(Smoothing {
            time_constant_s: SMOOTHING_S,
            addresses: feeds.iter().map(|feed| feed.address).collect(),
            wanted: tiers.clone(),
        }));
        let section = Section::new(SimdPath::fastest(), sample_rate_hz, &sockets, tiers, smoothing);

        let has_amplitudes = RenderOptions::suiting(grid, sample_rate_hz).model == Model::Parallel;
        Ok(Self {
            section,
            is_sung,
            is_copy: has_amplitudes && is_anchored(grid),
            start_s: grid.start_s,
            duration_s: grid.duration_s(),
            pitch: std::mem::take(live.tier_mut(TierId::Pitch)),
            feeds,
            has_amplitudes,
            note_gains: measured.note_gains,
            parallel: None,
        })
    }

    /// Moves a voice on by a block. Returns false once it has played a one-shot clip through.
    pub(crate) fn advance(
        &self,
        voice: &mut Voice,
        context: &BlockContext,
        (mode, position_s): (ClipMode, f64),
    ) -> bool {
        let step_s =
            if voice.fresh { 0.0 } else { context.block_s * context.knobs[Param::ClipSpeed] };
        let onward_s = voice.clip_time_s + f64::from(step_s);
        voice.clip_time_s = match mode {
            ClipMode::Off | ClipMode::Once => onward_s,
            ClipMode::Loop => onward_s % self.duration_s,
            ClipMode::Scrub => f64::from(context.knobs[Param::ClipPosition]) * self.duration_s,
            ClipMode::Timeline => position_s - self.start_s,
        };
        mode != ClipMode::Once || onward_s < self.duration_s
    }

    pub(crate) fn pitch_hz(&self, voice: &Voice) -> f32 {
        self.pitch.value_at(self.start_s + voice.clip_time_s).unwrap_or(100.0) as f32
    }

    /// Forgets the past, while no voice sounds.
    pub(crate) fn rest(&mut self) {
        self.parallel = None;
    }

    pub(crate) fn plan(
        &mut self,
        voices: &[Voice; VOICES],
        context: &BlockContext,
        on_timeline: bool,
        position: usize,
    ) {
        let patch = &context.knobs.patch;
        for index in self.section.due(voices, position) {
            let time_s = self.start_s + voices[index].clip_time_s;
            for feed in &self.feeds {
                self.section.tiers[feed.address].each()[index] = feed.value_at(time_s);
            }
        }

        let wanted = f32::from(match ClipModel::of(patch) {
            ClipModel::Auto => self.has_amplitudes,
            model => model == ClipModel::Parallel,
        });
        let step = if position == 0 { context.block_s / MODEL_FADE_S } else { 0.0 };
        let parallel = self.parallel.map_or(wanted, |now| wanted.clamp(now - step, now + step));
        self.parallel = Some(parallel);
        let [cascade_gain, parallel_gain] = if on_timeline { [1.0; 2] } else { self.note_gains };
        // Frication passes neither model, so the level is set at the output.
        let output_gain = cascade_gain + (parallel_gain - cascade_gain) * parallel;
        self.section.tiers.parallel = parallel;
        let articulation = Articulation::AS_RECORDED;
        let delivery = Delivery { changed: true, articulation, output_gain };
        self.section.plan(voices, context, delivery, position);
    }
}

/// Takes the tiers that are heard out of `live`. It marks in `tiers` which parts they need.
fn feeds(live: &mut Grid<Live>, is_voiced: bool, tiers: &mut TierValues) -> Vec<Feed> {
    // Effort moves these two, so they are fed even where the grid leaves them out.
    let left_out = [TierId::SpectralTilt, TierId::OpenPhase]
        .into_iter()
        .filter(|&id| live.tier(id).is_empty())
        .map(|id| (id, Some(Tier::constant(id.properties().neutral.unwrap_or(0.0)))));
    let all: Vec<_> = live.tiers().map(|(id, _)| (id, None)).chain(left_out).collect();
    let mut feeds = Vec::new();
    for (id, stand_in) in all {
        let is_of_pulses = matches!(id, TierId::VoicingAmplitude | TierId::BreathinessAmplitude);
        let Some(address) = tiers.address_of(id).filter(|_| is_voiced || !is_of_pulses) else {
            continue;
        };
        tiers.noisy |= matches!(id, TierId::AspirationAmplitude | TierId::BreathinessAmplitude);
        tiers.fricating |= id == TierId::FricationAmplitude;
        if let Address::Delta(formant, _) = address {
            tiers.formants[formant].coupled = true;
        }
        let Properties { unit, playable, .. } = id.properties();
        let tier = stand_in.unwrap_or_else(|| std::mem::take(live.tier_mut(id)));
        feeds.push(Feed { tier, address, unit, playable });
    }
    feeds
}

impl Feed {
    /// The tier's value in the DSP's units, within what a live voice can take.
    fn value_at(&self, time_s: f64) -> f32 {
        let value = self.tier.value_at(time_s).unwrap_or(0.0) as f32;
        self.unit.for_dsp(value.clamp(*self.playable.start(), *self.playable.end()))
    }
}
