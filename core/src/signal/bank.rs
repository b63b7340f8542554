//! Filters in series and side by side.
//!
//! A lone formant spends most of its time waiting for its own last result, so neighbours run
//! together. How they are grouped does not change the result.

use arrayvec::ArrayVec;

use super::control::{Block, Control};
use super::lone::Packed;
use super::resonator::{COUPLED, Filter, MOVING, Memory, Motion, Role, STEADY, Tuning};
use crate::simd::{Real, Vector, VoiceVector};

/// Neighbours that share a loop.
type Run<'a, V, C> = ArrayVec<&'a mut Filter<V, C>, 6>;

/// The next filters that are not idle, as many as a run can have.
#[inline(always)]
fn next_run<'a, V: Vector, C: Control<V>>(
    rest: &mut &'a mut [Filter<V, C>],
) -> (Run<'a, V, C>, Motion) {
    use Role::{Antiformant, Formant};
    let (mut roles, mut light_formants) = ([Role::Idle; 6], 0);
    for (role, filter) in roles.iter_mut().zip(rest.iter().filter(|filter| !filter.is_idle())) {
        *role = filter.role;
        // Six ramped vectors would not fit in the registers.
        light_formants += usize::from(filter.role == Formant && (filter.steady || V::LEN == 1));
    }
    let count = match roles {
        _ if light_formants == 6 => 6,
        [Formant, Formant, Formant, Formant, Formant, Role::Idle] if light_formants == 5 => 5,
        [Formant, Antiformant, Formant, Antiformant, ..] => 4,
        [Formant, Antiformant, ..] => 2,
        [Formant, Formant, Formant, ..] => 3,
        [Antiformant, ..] | [_, Antiformant | Role::Idle, ..] => 1,
        _ => 2,
    };
    let (mut run, mut motion) = (Run::new(), STEADY);
    while run.len() < count
        && let Some(filter) = rest.split_off_first_mut()
    {
        if !filter.is_idle() {
            motion = motion.max(filter.motion());
            run.push(filter);
        }
    }
    (run, motion)
}

/// Calls the version of `$work` that is compiled for this motion and this many filters, and
/// `$single` for each filter of any other run. The list is thus a matter of speed alone.
macro_rules! specialised {
    ($work:ident $flags:tt ($run:expr, $arguments:expr), $motion:expr, $($known:ident: $($count:literal)|+),+; $single:ident) => {
        match ($motion, $run.len()) {
            $($(($known, $count) => specialised!(@call $work $flags $known $count ($run, $arguments)),)+)+
            _ => {
                for filter in $run.chunks_mut(1) {
                    $single(filter, $arguments);
                }
            }
        }
    };
    (@call $work:ident [$($flag:literal)?] $known:ident $count:literal $arguments:tt) => {
        $work::<V, C, N, $known, $count $(, $flag)?> $arguments
    };
}

/// What a loop keeps in registers of one filter.
#[derive(Clone, Copy)]
struct Held<V> {
    memory: Memory<V>,
    /// The tuning at the start of the loop.
    tuning: Tuning<V>,
    blend: V,
}

impl<V: Vector> Held<V> {
    #[inline(always)]
    fn of<C: Control<V>, const N: usize, const COUNT: usize>(
        run: &[&mut Filter<V, C>],
        block: Block<V, N>,
    ) -> [Self; COUNT] {
        let (first, zero) = (block.first(), run[0].memory.value.splat(0.0));
        let tuning = Tuning { stiffness: zero, retention: zero, gain: zero };
        let mut held = [Self { memory: run[0].memory, tuning, blend: zero }; COUNT];
        for index in 0..COUNT {
            held[index] = Self {
                memory: run[index].memory,
                tuning: run[index].tuning_at::<MOVING>(first, zero, tuning),
                blend: zero.broadcast(V::Real::from_f64(-run[index].blend)),
            };
        }
        held
    }

    #[inline(always)]
    fn put_back<C>(held: &[Self], run: &mut [&mut Filter<V, C>]) {
        for (held, filter) in held.iter().zip(run) {
            filter.memory = held.memory;
        }
    }
}

/// Sends `signal` through the filters in order. Each has a gain of 1 at 0 Hz.
#[inline(always)]
pub(super) fn cascade<V: VoiceVector, C: Control<V>, const N: usize>(
    mut filters: &mut [Filter<V, C>],
    block: Block<V, N>,
    openness: &[V; N],
    signal: &mut [V; N],
) {
    // In a pair a formant loses its blend, which packed filters do not know.
    let loses_blend =
        |pair: &[Filter<V, C>]| pair[0].blend != 0.0 && pair[1].role == Role::Antiformant;
    let lone = block.lone.filter(|_| !filters.windows(2).any(loses_blend));
    while let Some(mut packed) = Packed::take(&mut filters, lone, |_| true) {
        packed.in_series(block, openness, signal);
    }
    loop {
        let (mut run, motion) = next_run(&mut filters);
        let run = &mut run[..];
        match run.last().map(|last| last.role) {
            None => return,
            Some(Role::Antiformant) => {
                specialised!(in_series[true](run, (block, openness, signal)), motion, STEADY: 1 | 2 | 4, MOVING: 2 | 4; one_in_series);
            }
            _ => specialised!(
                in_series[false](run, (block, openness, signal)), motion, STEADY: 1 | 2 | 3 | 5 | 6, MOVING: 1 | 2 | 3 | 5 | 6, COUPLED: 2; one_in_series
            ),
        }
    }
}

/// A filter of any role and motion.
#[inline(always)]
fn one_in_series<V: Vector, C: Control<V>, const N: usize>(
    run: &mut [&mut Filter<V, C>],
    arguments: (Block<V, N>, &[V; N], &mut [V; N]),
) {
    if run[0].role == Role::Antiformant {
        in_series::<V, C, N, MOVING, 1, true>(run, arguments);
    } else {
        in_series::<V, C, N, COUPLED, 1, false>(run, arguments);
    }
}

/// If `PAIRED`, every other filter up to the last is an antiformant, and none has a blend.
#[inline(always)]
fn in_series<
    V: Vector,
    C: Control<V>,
    const N: usize,
    const MOTION: Motion,
    const COUNT: usize,
    const PAIRED: bool,
>(
    run: &mut [&mut Filter<V, C>],
    (block, openness, signal): (Block<V, N>, &[V; N], &mut [V; N]),
) {
    let mut held = Held::of::<C, N, COUNT>(run, block);
    for tick in block {
        let mut sample = signal[tick.index];
        for index in 0..COUNT {
            let Held { memory, tuning, blend } = &mut held[index];
            let tuning = run[index].tuning_at::<MOTION>(tick, openness[tick.index], *tuning);
            sample = match PAIRED && (COUNT - index) % 2 == 1 {
                true => memory.antiresonate(tuning, sample),
                false => memory.follow(tuning, sample),
            };
            if C::BLENDS && !PAIRED {
                sample = blend.mul_add(memory.step, sample);
            }
        }
        signal[tick.index] = sample;
    }
    Held::put_back(&held, run);
}

/// Formants side by side, behind one short FIR filter. Their signs are part of their gains.
pub(crate) struct ParallelBank<V, C, const N: usize> {
    pub filters: Vec<Filter<V, C>>,
    /// The FIR filter, newest sample first.
    pub taps: [f64; 4],
    history: [V; 3],
    feed: [V; N],
}

impl<V: VoiceVector, C: Control<V>, const N: usize> ParallelBank<V, C, N> {
    pub(super) fn new(zero: V) -> Self {
        Self {
            filters: Vec::new(),
            taps: [1.0, 0.0, 0.0, 0.0],
            history: [zero; 3],
            feed: [zero; N],
        }
    }

    /// Adds the bank's answer to `input` to `sum`, and `input` itself with the gain `bypass`.
    #[inline(always)]
    pub(super) fn add_to(
        &mut self,
        block: Block<V, N>,
        openness: &[V; N],
        input: &[V; N],
        bypass: Option<&C>,
        sum: &mut [V; N],
    ) {
        let ([mut one, mut two, mut three], taps) = (self.history, self.taps);
        for tick in block {
            let now = input[tick.index];
            if let Some(bypass) = bypass {
                sum[tick.index] = now.mul_add(bypass.at(tick), sum[tick.index]);
            }
            let older = two.mul_add(now.splat(taps[2]), three * taps[3]);
            let recent = one.mul_add(now.splat(taps[1]), older);
            self.feed[tick.index] = now.mul_add(now.splat(taps[0]), recent);
            three = two;
            two = one;
            one = now;
        }
        self.history = [one, two, three];
        let mut filters = &mut self.filters[..];
        while let Some(mut packed) = Packed::take(&mut filters, block.lone, |it| !it.steady) {
            packed.side_by_side(block, openness, &self.feed, sum);
        }
        while !filters.is_empty() {
            let (mut run, motion) = next_run(&mut filters);
            let run = &mut run[..];
            specialised!(
                side_by_side[](run, (block, openness, &self.feed, sum)), motion, STEADY: 1 | 2 | 3 | 5 | 6, MOVING: 1 | 2 | 3 | 5 | 6, COUPLED: 2; one_in_parallel
            );
        }
    }

    #[inline(always)]
    pub fn change_memory(&mut self, change: &impl Fn(V) -> V) {
        for sample in &mut self.history {
            *sample = change(*sample);
        }
        for filter in &mut self.filters {
            filter.change_memory(change);
        }
    }
}

/// A formant of any motion.
#[inline(always)]
fn one_in_parallel<V: Vector, C: Control<V>, const N: usize>(
    run: &mut [&mut Filter<V, C>],
    arguments: (Block<V, N>, &[V; N], &[V; N], &mut [V; N]),
) {
    side_by_side::<V, C, N, COUPLED, 1>(run, arguments);
}

#[inline(always)]
fn side_by_side<
    V: Vector,
    C: Control<V>,
    const N: usize,
    const MOTION: Motion,
    const COUNT: usize,
>(
    run: &mut [&mut Filter<V, C>],
    (block, openness, feed, sum): (Block<V, N>, &[V; N], &[V; N], &mut [V; N]),
) {
    let mut held = Held::of::<C, N, COUNT>(run, block);
    for tick in block {
        let mut total = sum[tick.index];
        for index in 0..COUNT {
            let Held { memory, tuning, .. } = &mut held[index];
            let tuning = run[index].tuning_at::<MOTION>(tick, openness[tick.index], *tuning);
            total = total + memory.resonate(tuning, feed[tick.index] * tuning.gain);
        }
        sum[tick.index] = total;
    }
    Held::put_back(&held, run);
}
