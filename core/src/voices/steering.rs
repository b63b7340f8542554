//! Points a signal path's ramps at the targets.

use super::acoustics::{self, FORMANT_BLEND, NOISE_BLEND, Resonance};
use super::activity::{Activity, Slot};
use super::targets::Targets;
use super::{BLOCK, block_length};
use crate::grid::Bank;
use crate::params::Param;
use crate::signal::{
    ASPIRATION_GAIN, Control, Delay, Filter, Path, Place, Ramp, Role, Tuning, tilt_pole,
    tilt_versine,
};
use crate::simd::VoiceVector;
use crate::tiers::Row;

pub(super) type LivePath<V> = Path<V, Ramp<V>, BLOCK>;

/// What depends only on the sample rate.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub hz: f64,
    pub block: usize,
    step_s: f64,
    tilt_versine: f64,
    breathiness_gain: f64,
    aspiration_gain: f64,
    frication_gain: f64,
}

impl Rate {
    /// Builds a path with a filter for each slot, corrected for this sample rate.
    pub fn build_path<V: VoiceVector>(
        zero: V,
        rate_hz: f64,
        slots: &[Slot],
    ) -> (LivePath<V>, Self) {
        let mut path = LivePath::new(zero);
        for slot in slots {
            path.filters(slot.socket.place).push(Filter::new(zero, Role::Idle));
        }
        path.tract.direct.taps = acoustics::taps(Place::Direct, rate_hz);
        path.tract.sloped.taps = acoustics::taps(Place::Sloped, rate_hz);
        path.tract.higher.taps = acoustics::taps(Place::Higher, rate_hz);
        path.tract.higher_delay = Delay::new(zero, acoustics::higher_delay(rate_hz));
        path.frication.bank.taps = acoustics::taps(Place::Frication, rate_hz);
        let colours = [&mut path.phonation.aspiration_colour, &mut path.frication.colour];
        let [aspiration_gain, frication_gain] = colours.map(|colour| {
            let (pole, gain) = acoustics::noise_filter(colour.pole, rate_hz);
            colour.pole = pole;
            colour.blend = NOISE_BLEND;
            gain
        });
        let rate = Self {
            hz: rate_hz,
            block: block_length(rate_hz),
            step_s: rate_hz.recip(),
            tilt_versine: tilt_versine(rate_hz),
            breathiness_gain: acoustics::white_gain(rate_hz),
            aspiration_gain: aspiration_gain * ASPIRATION_GAIN,
            frication_gain,
        };
        (path, rate)
    }
}

/// All that an uncoupled filter's tuning depends on.
#[derive(Clone, Copy)]
pub(super) struct Setting<V> {
    closed: Resonance<V>,
    gain: V,
    presence: f32,
}

impl<V: VoiceVector> Setting<V> {
    pub fn none(zero: V) -> Self {
        Self { closed: Resonance { frequency: zero, bandwidth: zero }, gain: zero, presence: -1.0 }
    }

    #[inline(always)]
    fn equals(&self, other: &Self) -> bool {
        self.closed.frequency.equals(other.closed.frequency)
            & self.closed.bandwidth.equals(other.closed.bandwidth)
            & self.gain.equals(other.gain)
            & (self.presence == other.presence)
    }
}

/// A setting, and the tuning that it comes to.
#[derive(Clone, Copy)]
pub(super) struct Tuned<V>(Setting<V>, Tuning<V>);

impl<V: VoiceVector> Tuned<V> {
    pub fn none(zero: V) -> Self {
        Self(Setting::none(zero), Tuning::WIRE.map(|_| zero))
    }
}

/// The rest of a block, for one group of voices.
#[derive(Clone, Copy)]
pub(super) struct Steering<V> {
    zero: V,
    first_voice: usize,
    starts_block: bool,
    /// The last rendered sample, on the clock of the old ramps and on that of the new.
    old_position: V,
    new_position: V,
    per_remaining_sample: V,
    /// 1 in the elements that have just started, and take their targets at once.
    fresh: V,
}

impl<V: VoiceVector> Steering<V> {
    #[inline(always)]
    pub fn new(first_voice: usize, position: usize, block: usize, fresh: V) -> Self {
        Self {
            zero: fresh.splat(0.0),
            first_voice,
            starts_block: position == 0,
            old_position: fresh.splat(position.checked_sub(1).unwrap_or(block - 1) as f64),
            new_position: fresh.splat(position as f64 - 1.0),
            per_remaining_sample: fresh.splat(((block - position) as f64).recip()),
            fresh,
        }
    }

    #[inline(always)]
    pub fn load(&self, row: &Row) -> V {
        row.load(self.zero, self.first_voice)
    }

    /// Aims from where the ramp is; a fresh element starts at `start`.
    #[inline(always)]
    pub fn aim_from(&self, ramp: &mut Ramp<V>, start: V, target: V) {
        let from = self.zero.if_below(self.fresh, start, ramp.value(self.old_position));
        *ramp = Ramp::through(self.new_position, from, (target - from) * self.per_remaining_sample);
    }

    #[inline(always)]
    fn aim(&self, ramp: &mut Ramp<V>, target: V) {
        self.aim_from(ramp, target, target);
    }

    /// `gate` is 1 in the elements that sound.
    #[inline(always)]
    pub fn steer(
        &self,
        (path, settings, tunings): (&mut LivePath<V>, &mut [Setting<V>], &mut [Tuned<V>]),
        targets: &Targets,
        activity: &Activity,
        rate: &Rate,
        gate: V,
    ) {
        let phonation = &mut path.phonation;
        let levels = [
            (&mut phonation.voicing, &targets.tiers[Param::VoicingAmplitude], 1.0),
            (
                &mut phonation.breathiness,
                &targets.tiers[Param::BreathinessAmplitude],
                rate.breathiness_gain,
            ),
            (
                &mut phonation.aspiration,
                &targets.tiers[Param::AspirationAmplitude],
                rate.aspiration_gain,
            ),
            (
                &mut path.frication.level,
                &targets.tiers[Param::FricationAmplitude],
                rate.frication_gain,
            ),
            (&mut path.frication.bypass, &targets.tiers[Param::FricationBypass], 1.0),
        ];
        for (ramp, row, gain) in levels {
            self.aim(ramp, self.load(row) * gate * gain);
        }
        self.aim(
            &mut phonation.tilt_pole,
            tilt_pole(self.load(&targets.tiers[Param::SpectralTilt]), rate.tilt_versine),
        );
        phonation.noisy = activity.noise.is_on();
        path.frication.on = activity.frication.is_on();
        path.tract.parallel_on = activity.parallel.is_on();
        path.tract.higher_on = activity.higher.is_on();
        let mut cascade_gain = path.tract.cascade_gain.unwrap_or(Ramp::constant(self.zero));
        self.aim(&mut cascade_gain, self.zero.splat(targets.cascade_gain.into()));
        path.tract.cascade_gain = activity.cascade.is_on().then_some(cascade_gain);

        for ((slot, last), tuned) in activity.slots.iter().zip(settings).zip(tunings) {
            let branch = activity.branch(slot.socket.place);
            if branch.is_on()
                && let Some(filter) = path.filters(slot.socket.place).get_mut(slot.index)
            {
                self.tune((filter, last, tuned), slot, branch.woke, targets, rate.step_s);
            }
        }
    }

    #[inline(always)]
    fn tune(
        &self,
        (filter, last, tuned): (&mut Filter<V, Ramp<V>>, &mut Setting<V>, &mut Tuned<V>),
        slot: &Slot,
        branch_woke: bool,
        targets: &Targets,
        step_s: f64,
    ) {
        let (zero, place) = (self.zero, slot.socket.place);
        let in_cascade = place == Place::Cascade;
        filter.role = slot.role();
        // An idle filter in the cascade keeps its tuning up, so that it can join without a step.
        if filter.role == Role::Idle && !in_cascade {
            return;
        }
        let share = f64::from(match place {
            Place::Frication => 1.0,
            Place::Higher => targets.cascade_gain,
            _ => targets.parallel_gain,
        });
        let Some(formant) = targets.formant(&slot.socket) else {
            return self.aim(&mut filter.tuning.gain, zero.splat(share));
        };

        let woke = branch_woke || slot.running.woke;
        let may_have_moved =
            targets.has_new_tiers || formant.bank == Bank::Oral || formant.balances_tract;
        if filter.steady && !woke && !may_have_moved {
            return;
        }

        let presence = f64::from(formant.presence);
        let gain = self.load(&formant.gain) * (slot.socket.sign * share * presence);
        let closed = Resonance {
            frequency: self.load(&formant.frequency_hz) * step_s,
            bandwidth: self.load(&formant.bandwidth_hz) * step_s,
        };
        let setting = Setting { closed, gain, presence: formant.presence };
        let unchanged = setting.equals(last) && !woke && filter.role != Role::Coupled;
        if unchanged && filter.steady {
            return;
        }
        // A ramp reaches its target at the end of its block.
        filter.steady = unchanged && self.starts_block;
        *last = setting;

        let tuning_of = {
            #[inline(always)]
            |resonance: Resonance<V>| {
                if in_cascade {
                    resonance.in_cascade(presence)
                } else {
                    resonance.in_parallel(gain)
                }
            }
        };
        if !setting.equals(&tuned.0) {
            *tuned = Tuned(setting, tuning_of(closed));
            if matches!(formant.bank, Bank::NasalAnti | Bank::TrachealAnti) {
                tuned.1.gain = zero.splat(1.0) / tuned.1.stiffness;
            }
        }
        let tuning = tuned.1;
        // A formant and its antiformant cancel each other's lift.
        filter.blend = if formant.bank == Bank::Oral { FORMANT_BLEND * presence } else { 0.0 };

        if woke {
            filter.clear_memory();
        }
        if filter.steady || branch_woke || (woke && !in_cascade) {
            filter.tuning = Tuning {
                stiffness: Ramp::constant(tuning.stiffness),
                retention: Ramp::constant(tuning.retention),
                gain: Ramp::constant(if woke && !in_cascade { zero } else { tuning.gain }),
            };
        }
        self.aim(&mut filter.tuning.stiffness, tuning.stiffness);
        self.aim(&mut filter.tuning.retention, tuning.retention);
        self.aim(&mut filter.tuning.gain, tuning.gain);

        if filter.role != Role::Coupled || branch_woke {
            let none = Ramp::constant(zero);
            filter.delta = Tuning { stiffness: none, retention: none, gain: none };
        }
        if filter.role == Role::Coupled {
            let delta = Resonance {
                frequency: self.load(&formant.delta_frequency_hz) * step_s,
                bandwidth: self.load(&formant.delta_bandwidth_hz) * step_s,
            };
            let open = tuning_of(closed.opened(delta, self.load(&targets.pitch_hz) * step_s));
            self.aim(&mut filter.delta.stiffness, open.stiffness - tuning.stiffness);
            self.aim(&mut filter.delta.retention, open.retention - tuning.retention);
            self.aim(&mut filter.delta.gain, open.gain - tuning.gain);
        }
    }
}
