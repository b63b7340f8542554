//! Points a signal path's ramps at the targets.

use super::acoustics::{self, NOISE_BLEND};
use super::activity::{Activity, ByPlace, Slot};
use super::targets::Targets;
use super::{BLOCK, block_length};
use crate::params::Param;
use crate::signal::{
    ASPIRATION_GAIN, Control, Delay, Filter, Path, Place, Ramp, Role, tilt_pole, tilt_versine,
};
use crate::simd::VoiceVector;
use crate::tiers::Row;

pub(super) type LivePath<V> = Path<V, Ramp<V>, BLOCK>;

/// What depends only on the sample rate.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub hz: f64,
    pub block: usize,
    pub step_s: f64,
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
        slots: &ByPlace<Slot>,
    ) -> (LivePath<V>, Self) {
        let mut path = LivePath::new(zero);
        for slot in slots.iter().flatten() {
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

/// The rest of a block, for one group of voices.
#[derive(Clone, Copy)]
pub(super) struct Steering<V> {
    pub zero: V,
    first_voice: usize,
    pub starts_block: bool,
    /// The last rendered sample, on the clock of the old ramps and on that of the new.
    old_position: V,
    new_position: V,
    per_remaining_sample: V,
    /// 1 in the elements that have just started, and take their targets at once, if any have.
    fresh: Option<V>,
}

impl<V: VoiceVector> Steering<V> {
    #[inline(always)]
    pub fn new(
        zero: V,
        first_voice: usize,
        position: usize,
        block: usize,
        fresh: Option<V>,
    ) -> Self {
        Self {
            zero,
            first_voice,
            starts_block: position == 0,
            old_position: zero.splat(position.checked_sub(1).unwrap_or(block - 1) as f64),
            new_position: zero.splat(position as f64 - 1.0),
            per_remaining_sample: zero.splat(((block - position) as f64).recip()),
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
        let mut from = ramp.value(self.old_position);
        if let Some(fresh) = self.fresh {
            std::hint::cold_path();
            from = self.zero.if_below(fresh, start, from);
        }
        *ramp = Ramp::through(self.new_position, from, (target - from) * self.per_remaining_sample);
    }

    #[inline(always)]
    pub fn aim(&self, ramp: &mut Ramp<V>, target: V) {
        self.aim_from(ramp, target, target);
    }

    /// Aims all but the filters. `gate` is 1 in the elements that sound.
    #[inline(always)]
    pub fn steer(
        &self,
        path: &mut LivePath<V>,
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
    }
}
