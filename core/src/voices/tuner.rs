//! Points the ramps of a signal path's filters at the targets.

use super::acoustics::{FORMANT_BLEND, Resonance};
use super::activity::{Activity, ByPlace, Slot};
use super::steering::{LivePath, Steering};
use super::targets::Targets;
use crate::grid::Bank;
use crate::signal::{
    COUPLED, Control, Filter, MOVING, Motion, Place, Ramp, Role, STEADY, SWELLING, Tuning,
};
use crate::simd::VoiceVector;
use crate::tiers::FormantValues;

/// All that an uncoupled filter's tuning depends on. In cascade that leaves the gain out.
#[derive(Clone, Copy)]
pub(super) struct Setting<V> {
    frequency_hz: V,
    bandwidth_hz: V,
    gain: V,
    presence: f32,
}

impl<V: VoiceVector> Setting<V> {
    pub fn none(zero: V) -> Self {
        Self { frequency_hz: zero, bandwidth_hz: zero, gain: zero, presence: -1.0 }
    }

    #[inline(always)]
    fn motion_from<const IN_CASCADE: bool>(&self, other: &Self) -> Motion {
        let has_same_pole = self.frequency_hz.equals(other.frequency_hz)
            && self.bandwidth_hz.equals(other.bandwidth_hz)
            && self.presence == other.presence;
        match has_same_pole {
            true if IN_CASCADE || self.gain.equals(other.gain) => STEADY,
            true => SWELLING,
            false => MOVING,
        }
    }
}

/// The last tunings that were worked out for a slot, and what from.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Tuned<V> {
    setting: Setting<V>,
    closed: Tuning<V>,
    /// While the glottis is open, if it is known for that setting.
    open: Option<(Resonance<V>, Tuning<V>)>,
}

impl<V: VoiceVector> Tuned<V> {
    pub fn none(zero: V) -> Self {
        Self { setting: Setting::none(zero), closed: Tuning::WIRE.map(|_| zero), open: None }
    }
}

/// Tunes one group's filters for the rest of a block.
pub(super) struct Tuner<'a, V> {
    pub steering: Steering<V>,
    pub targets: &'a Targets,
    pub step_s: f64,
}

/// What the filters of one place have in common.
#[derive(Clone, Copy)]
struct Branch<'a> {
    formants: &'a [FormantValues],
    woke: bool,
    /// A factor on the gains in parallel.
    share: f64,
}

impl<V: VoiceVector> Tuner<'_, V> {
    /// `settings` are what each filter was last aimed at, and `tunings` what any group last worked out.
    #[inline(always)]
    pub fn tune_all(
        &self,
        path: &mut LivePath<V>,
        activity: &Activity,
        settings: &mut ByPlace<Setting<V>>,
        tunings: &mut ByPlace<Tuned<V>>,
    ) {
        let targets = self.targets;
        for place in Place::ALL {
            let (part, index) = (activity.branch(place), place as usize);
            if !part.is_on() {
                continue;
            }
            let share = f64::from(match place {
                Place::Frication => 1.0,
                Place::Higher => targets.cascade_gain,
                _ => targets.parallel_gain,
            });
            let branch = Branch { formants: targets.formants_at(place), woke: part.woke, share };
            let known = settings[index].iter_mut().zip(&mut tunings[index]);
            let filters = path.filters(place).iter_mut().zip(&activity.slots[index]).zip(known);
            if place == Place::Cascade {
                for ((filter, slot), known) in filters {
                    self.tune::<true>(filter, slot, known, branch);
                }
            } else {
                for ((filter, slot), known) in filters {
                    self.tune::<false>(filter, slot, known, branch);
                }
            }
        }
    }

    #[inline(always)]
    fn tune<const IN_CASCADE: bool>(
        &self,
        filter: &mut Filter<V, Ramp<V>>,
        slot: &Slot,
        (last, tuned): (&mut Setting<V>, &mut Tuned<V>),
        branch: Branch,
    ) {
        let Self { steering, targets, step_s } = *self;
        let zero = steering.zero;
        let was_coupled = std::mem::replace(&mut filter.role, slot.role) == Role::Coupled;
        if was_coupled && (slot.role != Role::Coupled || branch.woke) {
            let none = Ramp::constant(zero);
            filter.delta = Tuning { stiffness: none, retention: none, gain: none };
        }
        // An idle filter in the cascade keeps its tuning up, so that it can join without a step.
        if slot.role == Role::Idle && !IN_CASCADE {
            return;
        }
        let Some(formant) = slot.socket.formant.and_then(|(_, index)| branch.formants.get(index))
        else {
            return steering.aim(&mut filter.tuning.gain, zero.splat(branch.share));
        };

        let woke = branch.woke || slot.running.woke;
        let may_have_moved =
            targets.has_new_tiers || formant.bank == Bank::Oral || formant.balances_tract;
        if filter.motion == STEADY && !woke && !may_have_moved {
            return;
        }

        let presence = f64::from(formant.presence);
        let setting = Setting {
            frequency_hz: steering.load(&formant.frequency_hz),
            bandwidth_hz: steering.load(&formant.bandwidth_hz),
            gain: match IN_CASCADE {
                true => zero,
                false => {
                    steering.load(&formant.gain) * (slot.socket.sign * branch.share * presence)
                }
            },
            presence: formant.presence,
        };
        let motion = match slot.role {
            Role::Coupled => COUPLED,
            _ if woke => MOVING,
            _ => setting.motion_from::<IN_CASCADE>(last),
        };
        if motion == STEADY && filter.motion == STEADY {
            return;
        }
        // A ramp reaches its target at the end of its block, and until then it moves.
        filter.motion =
            if steering.starts_block { motion } else { motion.max(filter.motion.min(MOVING)) };
        *last = setting;

        let closed = Resonance {
            frequency: setting.frequency_hz * step_s,
            bandwidth: setting.bandwidth_hz * step_s,
        };
        let tuning_of = {
            #[inline(always)]
            |resonance: Resonance<V>| match IN_CASCADE {
                true => resonance.in_cascade(presence),
                false => resonance.in_parallel(setting.gain),
            }
        };
        let is_anti = IN_CASCADE && matches!(formant.bank, Bank::NasalAnti | Bank::TrachealAnti);
        if setting.motion_from::<IN_CASCADE>(&tuned.setting) != STEADY {
            (tuned.setting, tuned.closed, tuned.open) = (setting, tuning_of(closed), None);
            if is_anti {
                tuned.closed.gain = zero.splat(1.0) / tuned.closed.stiffness;
            }
        }
        let tuning = tuned.closed;
        if IN_CASCADE && formant.bank == Bank::Oral && !slot.is_paired {
            // The others are in pairs, whose formant and antiformant cancel each other's lift.
            filter.blend = FORMANT_BLEND * presence;
        }

        if woke {
            filter.clear_memory();
        }
        let jumps = branch.woke || (woke && !IN_CASCADE);
        if jumps || filter.motion < MOVING {
            filter.tuning.stiffness = Ramp::constant(tuning.stiffness);
            filter.tuning.retention = Ramp::constant(tuning.retention);
        } else {
            steering.aim(&mut filter.tuning.stiffness, tuning.stiffness);
            steering.aim(&mut filter.tuning.retention, tuning.retention);
        }
        if is_anti || !IN_CASCADE {
            if jumps || filter.motion == STEADY {
                filter.tuning.gain =
                    Ramp::constant(if woke && !IN_CASCADE { zero } else { tuning.gain });
            }
            steering.aim(&mut filter.tuning.gain, tuning.gain);
        }

        if slot.role == Role::Coupled {
            let delta = Resonance {
                frequency: steering.load(&formant.delta_frequency_hz) * step_s,
                bandwidth: steering.load(&formant.delta_bandwidth_hz) * step_s,
            };
            let opened = closed.opened(delta, steering.load(&targets.pitch_hz) * step_s);
            let open = match &tuned.open {
                Some((known, open)) if known.equals(&opened) => *open,
                _ => tuned.open.insert((opened, tuning_of(opened))).1,
            };
            steering.aim(&mut filter.delta.stiffness, open.stiffness - tuning.stiffness);
            steering.aim(&mut filter.delta.retention, open.retention - tuning.retention);
            if !IN_CASCADE {
                steering.aim(&mut filter.delta.gain, open.gain - tuning.gain);
            }
        }
    }
}
