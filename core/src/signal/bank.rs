//! Filters in series and side by side.
//!
//! A single formant spends most of its time waiting for its own last result, so neighbours run
//! together. How they are grouped changes the result by rounding at most.

use arrayvec::ArrayVec;

use super::Reach;
use super::chain::FilterChain;
use super::control::{Block, Control};
use super::filter_parallel::Packed;
use super::interleaved::run_alike;
use super::resonator::{COUPLED, Filter, MOVING, Memory, Motion, Role, STEADY, SWELLING, Tuning};
use crate::simd::{Vector, VoiceVector};

/// Neighbours that share a loop.
type Run<'a, V, C> = ArrayVec<&'a mut Filter<V, C>, 8>;

/// The next filters that are not idle, as many as a run can have.
#[inline(always)]
fn next_run<'a, V: Vector, C: Control<V>, const IN_SERIES: bool>(
    rest: &mut &'a mut [Filter<V, C>],
) -> (Run<'a, V, C>, Motion) {
    let ahead = rest.iter().filter(|filter| !filter.is_idle());
    let count = if IN_SERIES { count_in_series(ahead) } else { count_side_by_side(ahead) };
    let (mut run, mut motion) = (Run::new(), STEADY);
    while run.len() < count
        && let Some(filter) = rest.split_off_first_mut()
    {
        if !filter.is_idle() {
            motion = motion.max(filter.motion);
            run.push(filter);
        }
    }
    (run, motion)
}

/// How many such formants fit in the registers.
#[inline(always)]
const fn most_in_a_run<V: Vector>(motion: Motion) -> usize {
    match motion {
        STEADY | SWELLING if V::REGISTERS > 16 => 8,
        STEADY | SWELLING => 6,
        MOVING if V::LEN == 1 => 6,
        _ => 4,
    }
}

#[inline(always)]
fn count_in_series<'a, V: Vector, C: 'a>(
    mut ahead: impl Iterator<Item = &'a Filter<V, C>> + Clone,
) -> usize {
    use Role::{Antiformant, Formant};
    let is_light =
        |filter: &&Filter<V, C>| filter.role == Formant && most_in_a_run::<V>(filter.motion) >= 6;
    let light = ahead.clone().take(6).take_while(is_light).count();
    if light == 6 || (light >= 4 && ahead.clone().nth(light).is_none()) {
        return light;
    }
    // The loop for pairs has no blends.
    let pairs = ahead.clone().step_by(2).take(2).take_while(|filter| filter.blend == 0.0).count();
    let mut role = || ahead.next().map(|filter| filter.role);
    match [role(), role(), role()] {
        [Some(Formant), Some(Antiformant), Some(Formant)]
            if pairs == 2 && role() == Some(Antiformant) =>
        {
            4
        }
        [Some(Formant), Some(Antiformant), _] if pairs > 0 => 2,
        [Some(Formant), Some(Formant), Some(Formant)] => 3,
        [Some(Antiformant), ..] | [_, Some(Antiformant) | None, _] => 1,
        _ => 2,
    }
}

#[inline(always)]
fn count_side_by_side<'a, V: Vector, C: 'a>(
    ahead: impl Iterator<Item = &'a Filter<V, C>>,
) -> usize {
    let (mut count, mut motion) = (0usize, STEADY);
    for filter in ahead.take(8) {
        let together = motion.max(filter.motion);
        if count > 0 && (together == COUPLED) && (motion != COUPLED || count == 2) {
            break;
        }
        (count, motion) = (count + 1, together);
    }
    // Two runs of middling length are quicker than a long one and a short one.
    if count > most_in_a_run::<V>(motion) { count.div_ceil(2) } else { count }
}

/// Calls the version of `$work` that is compiled for this motion and this many filters, and
/// `$single` for each filter of any other run. The list is thus a matter of speed alone.
macro_rules! specialised {
    ($work:ident $flags:tt ($run:expr, $arguments:expr), $motion:expr, $($known:ident: $($count:literal)|+),+; $single:ident) => {
        match ($motion, $run.len()) {
            $($(($known, $count) if const { $count <= most_in_a_run::<V>($known) } => specialised!(@call $work $flags $known $count ($run, $arguments)),)+)+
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

/// Calls `work` for each sample, with the memory and the tuning of each filter of a run. `spare` is how
/// many registers that needs besides.
#[inline(always)]
fn each_sample<
    V: Vector,
    C: Control<V>,
    const N: usize,
    const MOTION: Motion,
    const COUNT: usize,
>(
    run: &mut [&mut Filter<V, C>],
    (mut block, openness): (Block<V, N>, &[V; N]),
    spare: usize,
    mut work: impl FnMut(usize, &mut [Memory<V>; COUNT], &[Tuning<V>; COUNT]),
) {
    let (mut filters, mut copies) = ([&*run[0]; COUNT], None);
    for (filter, own) in filters.iter_mut().zip(&run[..COUNT]) {
        *filter = own;
    }
    let filters = Filter::for_a_loop(filters, &mut copies);
    let mut memories = [filters[0].memory; COUNT];
    let mut tunings = [filters[0].tuning.at(block.first()); COUNT];
    for index in 0..COUNT {
        memories[index] = filters[index].memory;
        tunings[index] = filters[index].tuning.at(block.first());
    }
    if MOTION == MOVING && V::LEN > 1 && 4 * COUNT + spare <= V::REGISTERS {
        // Steps start from fixed places, so that it does not matter where a block is split.
        while let Some((span, anchor, passed)) = block.next_span() {
            for index in 0..COUNT {
                tunings[index] = filters[index].tuning.at(anchor);
            }
            for _ in 0..passed {
                for index in 0..COUNT {
                    tunings[index] = filters[index].step(anchor, tunings[index]);
                }
            }
            for tick in span {
                for index in 0..COUNT {
                    tunings[index] = filters[index].step(tick, tunings[index]);
                }
                work(tick.index, &mut memories, &tunings);
            }
        }
    } else {
        for tick in block {
            for index in 0..COUNT {
                match MOTION {
                    STEADY => {}
                    SWELLING => tunings[index].gain = filters[index].tuning.gain.at(tick),
                    MOVING => tunings[index] = filters[index].tuning.at(tick),
                    _ => tunings[index] = filters[index].coupled_tuning(tick, openness[tick.index]),
                }
            }
            work(tick.index, &mut memories, &tunings);
        }
    }
    for index in 0..COUNT {
        run[index].memory = memories[index];
    }
}

/// Sends each signal through its filters in order. Each has a gain of 1 at 0 Hz.
#[inline(always)]
pub(super) fn cascade<V: VoiceVector, C: Control<V>, const N: usize>(
    chains: &mut [FilterChain<V, C, N>],
    block: Block<V, N>,
) {
    while !chains[0].filters.is_empty() {
        let count = run_alike::<V, C, N, true>(chains, block);
        for chain in chains.iter_mut() {
            own_cascade(chain.take(count), block, chain.openness, chain.signal);
        }
    }
}

#[inline(always)]
fn own_cascade<V: VoiceVector, C: Control<V>, const N: usize>(
    mut filters: &mut [Filter<V, C>],
    block: Block<V, N>,
    openness: &[V; N],
    signal: &mut [V; N],
) {
    while let Some(mut packed) = Packed::take(&mut filters, block.single_voice, |_| true) {
        packed.in_series(block, openness, signal);
    }
    loop {
        let (mut run, motion) = next_run::<V, C, true>(&mut filters);
        let run = &mut run[..];
        match run.last().map(|last| last.role) {
            None => return,
            Some(Role::Antiformant) => {
                specialised!(in_series[true](run, (block, openness, signal)), motion, STEADY: 1 | 2 | 4, MOVING: 2 | 4; one_in_series);
            }
            _ => specialised!(
                in_series[false](run, (block, openness, signal)), motion, STEADY: 1 | 2 | 3 | 4 | 5 | 6, MOVING: 1 | 2 | 3 | 4 | 5 | 6, COUPLED: 2; one_in_series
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
    let mut blends = [openness[0]; COUNT];
    for index in 0..COUNT {
        blends[index] = openness[0].splat(-run[index].blend);
    }
    each_sample::<V, C, N, MOTION, COUNT>(
        run,
        (block, openness),
        if PAIRED { 6 } else { 3 },
        #[inline(always)]
        |time, memories, tunings| {
            let mut sample = signal[time];
            for (index, memory) in memories.iter_mut().enumerate() {
                sample = match PAIRED && (COUNT - index) % 2 == 1 {
                    true => memory.antiresonate(tunings[index], sample),
                    false => memory.follow(tunings[index], sample),
                };
                if C::IS_RAMP && !PAIRED {
                    sample = blends[index].mul_add(memory.step, sample);
                }
            }
            signal[time] = sample;
        },
    );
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

    /// Feeds the bank `input`, and adds that to `sum` with the gain `bypass`. [`add_up`] does the rest.
    #[inline(always)]
    pub(super) fn feed<'a>(
        &'a mut self,
        block: Block<V, N>,
        openness: &'a [V; N],
        input: &[V; N],
        bypass: Option<&C>,
        sum: &'a mut [V; N],
    ) -> FilterChain<'a, V, C, N> {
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
        FilterChain { filters: &mut self.filters, openness, feed: &self.feed, signal: sum }
    }

    #[inline(always)]
    pub(super) fn change_memory(&mut self, reach: Reach, change: &impl Fn(V) -> V) {
        for sample in &mut self.history {
            *sample = change(*sample);
        }
        for filter in &mut self.filters {
            filter.change_memory(reach, change);
        }
    }
}

/// Adds the answers of formants side by side to each signal.
#[inline(always)]
pub(super) fn add_up<V: VoiceVector, C: Control<V>, const N: usize>(
    chains: &mut [FilterChain<V, C, N>],
    block: Block<V, N>,
) {
    while !chains[0].filters.is_empty() {
        let count = run_alike::<V, C, N, false>(chains, block);
        for chain in chains.iter_mut() {
            add_own(chain.take(count), block, (chain.openness, chain.feed), chain.signal);
        }
    }
}

#[inline(always)]
fn add_own<V: VoiceVector, C: Control<V>, const N: usize>(
    mut filters: &mut [Filter<V, C>],
    block: Block<V, N>,
    (openness, feed): (&[V; N], &[V; N]),
    sum: &mut [V; N],
) {
    while let Some(mut packed) =
        Packed::take(&mut filters, block.single_voice, |it| it.motion >= MOVING)
    {
        packed.side_by_side(block, openness, feed, sum);
    }
    while let (mut run, motion) = next_run::<V, C, false>(&mut filters)
        && !run.is_empty()
    {
        let run = &mut run[..];
        specialised!(
            side_by_side[](run, (block, openness, feed, sum)), motion, STEADY: 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8, SWELLING: 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8, MOVING: 1 | 2 | 3 | 4 | 5 | 6, COUPLED: 2; one_in_parallel
        );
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
    each_sample::<V, C, N, MOTION, COUNT>(
        run,
        (block, openness),
        6,
        #[inline(always)]
        |time, memories, tunings| {
            let mut total = sum[time];
            for (memory, tuning) in memories.iter_mut().zip(tunings) {
                total = total + memory.resonate(*tuning, feed[time] * tuning.gain);
            }
            sum[time] = total;
        },
    );
}
