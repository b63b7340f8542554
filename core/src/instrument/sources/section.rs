//! Maps tier values onto a choir of vector voices. The parameters have one section, and so has a clip.

use super::gain_guard::GainGuard;
use super::shaping::{Articulation, shape};
use super::shifts::Shifts;
use crate::exchange::FULL_SCALE_PA;
use crate::grid::Bank;
use crate::instrument::voice::{BlockContext, Voice};
use crate::params::Param;
use crate::signal::Place;
use crate::simd::vectorized;
use crate::tiers::{Address, HigherFormants, TierValues, VOICES, for_first_voices, voices_in};
use crate::voices::{Choir, SimdPath, Socket, Targets, new_choir};

/// What keeps a producer's tiers from jumping or blaring.
pub(crate) enum Protection {
    /// For tiers that glide already, but that anyone may set to anything while they sound.
    GainGuard(Box<GainGuard>),
    /// For tiers that may jump, but whose peak was measured beforehand.
    Smoothing(Box<Smoothing>),
}

pub(crate) struct Smoothing {
    pub time_constant_s: f32,
    /// The tiers that move.
    pub addresses: Vec<Address>,
    /// Where they are heading.
    pub wanted: TierValues,
}

/// What a producer says of its tiers for one plan.
pub(crate) struct Delivery {
    /// Whether any has changed since the last plan.
    pub changed: bool,
    pub articulation: Articulation,
    pub output_gain: f32,
}

pub(crate) struct Section {
    pub choir: Box<dyn Choir>,
    /// What the producer fills before each plan.
    pub tiers: TierValues,
    targets: Targets,
    protection: Protection,
    shifts: Box<Shifts>,
    has_higher_formants: bool,
}

impl Section {
    pub fn new(
        path: SimdPath,
        rate_hz: f64,
        sockets: &[Socket],
        tiers: TierValues,
        protection: Protection,
    ) -> Self {
        let targets = Targets::silent(tiers.clone());
        let has_higher_formants = sockets.iter().any(|socket| socket.place == Place::Higher);
        let choir = new_choir(path, rate_hz, sockets);
        Self { choir, shifts: Shifts::new(&tiers), tiers, targets, protection, has_higher_formants }
    }

    pub fn is_sounding(&self) -> bool {
        self.targets.sounding != 0
    }

    /// Takes on the voices with a bit in `mask`. Returns whether there are any.
    pub fn assign(&mut self, mask: u32) -> bool {
        if mask == 0 && self.is_sounding() {
            self.choir.reset();
            self.shifts.reset();
        }
        if let (0, Protection::GainGuard(guard)) = (mask, &mut self.protection) {
            guard.unset();
        }
        self.targets.sounding = mask;
        mask != 0
    }

    pub fn voices(&self) -> impl Iterator<Item = usize> + use<> {
        voices_in(self.targets.sounding)
    }

    /// The voices whose own tiers are read at this position: all at a block's start, else new ones.
    pub fn due<'a>(
        &self,
        voices: &'a [Voice; VOICES],
        position: usize,
    ) -> impl Iterator<Item = usize> + use<'a> {
        voices_in(self.targets.sounding).filter(move |&index| position == 0 || voices[index].fresh)
    }

    /// F1 to F3 of a voice, as they sound; 0 where there is none.
    pub fn formants_hz(&self, voice: usize) -> [f32; 3] {
        let tiers = &self.targets.tiers;
        let frequency_hz = |index: usize| tiers.formants[index].frequency_hz.get(voice);
        [1, 2, 3].map(|number| tiers.find(Bank::Oral, number).map_or(0.0, frequency_hz))
    }

    /// The tiers as the voices have shaped them.
    pub fn sounding_tiers(&self) -> &TierValues {
        &self.targets.tiers
    }

    /// Shows the gain guard the tiers as they are now.
    pub fn guard_tiers(&mut self) {
        if let Protection::GainGuard(guard) = &mut self.protection {
            guard.watch(&self.tiers.formants);
        }
    }

    /// Turns the tiers into each voice's targets, and hands those to the choir.
    pub fn plan(
        &mut self,
        voices: &[Voice; VOICES],
        context: &BlockContext,
        delivery: Delivery,
        position: usize,
    ) {
        let due = self.due(voices, position);
        let Self { tiers, targets, shifts, .. } = self;
        let changed =
            shifts.update(tiers, (voices, targets.sounding), context, position) || delivery.changed;
        let shaped = match &mut self.protection {
            Protection::GainGuard(_) => &mut targets.tiers,
            Protection::Smoothing(smoothing) => &mut smoothing.wanted,
        };
        vectorized(
            #[inline(always)]
            || {
                if changed {
                    shaped.copy_from(tiers);
                }
                shape(tiers, voices, targets.sounding, delivery.articulation, shaped);
                shifts.apply(targets.sounding, shaped);
            },
        );
        targets.has_new_tiers = changed || matches!(self.protection, Protection::Smoothing(_));
        targets.parallel_gain = tiers.parallel;
        targets.cascade_gain = 1.0 - tiers.parallel;
        match &mut self.protection {
            Protection::GainGuard(guard) => {
                if position == 0 || guard.is_unset() {
                    guard.next_block(tiers.parallel < 1.0);
                }
                targets.cascade_gain *= guard.gain();
            }
            Protection::Smoothing(smoothing) => {
                for index in due {
                    smoothing.follow(index, &voices[index], context.block_s, &mut targets.tiers);
                }
            }
        }

        if self.has_higher_formants {
            set_higher_formants(voices, targets);
        }
        let gain = delivery.output_gain * context.knobs[Param::OutputGain] / FULL_SCALE_PA;
        for index in voices_in(targets.sounding) {
            let voice = &voices[index];
            let level = gain
                * voice.presence
                * voice.harmony_gain
                * voice.envelope.level(context.time, voice.sustain(context.knobs));
            for (row, side) in targets.outputs.iter_mut().zip(voice.modulation.gains) {
                row.each()[index] = level * side;
            }
            targets.pitch_hz.each()[index] = voice.pitch_hz;
        }
        self.choir.plan(targets, position);
    }
}

fn set_higher_formants(voices: &[Voice; VOICES], targets: &mut Targets) {
    targets.airy =
        voices_in(targets.sounding).any(|index| voices[index].singer_modulation.air > 0.0);
    if !targets.airy {
        return targets.higher.iter_mut().for_each(|formant| formant.gain.share(0.0));
    }
    for_first_voices!(targets.sounding, COUNT => {
        let mut airs = [0.0; COUNT];
        voices_in(targets.sounding).for_each(|index| airs[index % COUNT] = voices[index].singer_modulation.air);
        let higher = HigherFormants::new(&targets.tiers);
        vectorized(#[inline(always)] || higher.fill(&airs, &mut targets.higher));
    });
}

impl Smoothing {
    /// Moves one voice's tiers on by a block of a one-pole low-pass. A new voice starts where it should.
    fn follow(&self, index: usize, voice: &Voice, block_s: f32, tiers: &mut TierValues) {
        let share = block_s / (block_s + self.time_constant_s);
        for &address in &self.addresses {
            let wanted = self.wanted[address].get(index);
            let value = &mut tiers[address].each()[index];
            let gap = wanted - *value;
            *value = if voice.fresh || gap.abs() < 1e-12 { wanted } else { *value + gap * share };
        }
    }
}
