//! The live voices: the signal path with a voice in each vector element.
//!
//! Time passes in short blocks, whatever the host's buffers are. A plan ramps every
//! control from where it is to its target at the block's end. Planning again within a block is
//! what makes an event take effect on its own sample.

mod acoustics;
mod activity;
mod blep;
mod edges;
mod group;
mod larynx;
mod mix;
mod patch_response;
mod pulse;
mod response;
mod simd_path;
mod steering;
mod targets;
mod tuner;

pub use acoustics::REFERENCE_RATE_HZ;
pub(crate) use acoustics::{FADE_PER_CYCLE, feed_curvature};
pub use patch_response::PatchResponse;
pub use response::{Response, glottal_pulse};
pub use rustfft::num_complex::Complex64;
pub use simd_path::SimdPath;
pub(crate) use targets::{Socket, Targets};

pub use crate::tiers::VOICES;

use arrayvec::ArrayVec;

use crate::grid::Bank;
use crate::signal::{Member, Path, Place, Ramp, TEAM_SIZES};
use crate::simd::{F32s, VoiceVector, with_simd};
use activity::Activity;
use group::{Group, Shared};
use mix::Mix;

/// The longest block.
const BLOCK: usize = 64;

/// Samples between control updates: a power of two, and under 1.5 ms from 22 kHz up.
pub(crate) fn block_length(rate_hz: f64) -> usize {
    if rate_hz >= 44_000.0 { BLOCK } else { BLOCK / 2 }
}

/// Where a formant sits in parallel, and its sign, when none before it is missing.
pub(crate) fn parallel_place(bank: Bank, number: usize) -> (Place, f64) {
    let alternating = if number.is_multiple_of(2) { -1.0 } else { 1.0 };
    match (bank, number) {
        (Bank::Oral, 1) | (Bank::Nasal, _) => (Place::Direct, 1.0),
        (Bank::Oral, _) => (Place::Sloped, alternating),
        (Bank::Frication, _) => (Place::Frication, -alternating),
        _ => (Place::Sloped, 1.0),
    }
}

/// What sets a new voice apart from the others.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub seeds: [u32; 2],
    pub flutter_clock_s: f64,
    /// How late the first pulse comes, so that voices in unison are not in phase.
    pub delay_periods: f64,
}

/// [`VOICES`] voices with one wiring. No method allocates, locks or waits.
pub(crate) trait Choir: Send {
    /// Silences every voice at once.
    fn reset(&mut self);
    /// Starts a voice from rest, at the next plan.
    fn start(&mut self, voice: usize, start: Start);
    /// Plans from `position` to the block's end. Needed once at position 0 of every block.
    fn plan(&mut self, targets: &Targets, position: usize);
    /// Adds the samples from `position` on, in pascals. They must end within the block.
    fn render(&mut self, position: usize, left: &mut [f32], right: &mut [f32]);
}

pub(crate) fn new_choir(path: SimdPath, rate_hz: f64, sockets: &[Socket]) -> Box<dyn Choir> {
    match path.level {
        Some(level) => {
            with_simd!(level, simd => VectorChoir::boxed(F32s::zero(simd), rate_hz, sockets))
        }
        None => VectorChoir::boxed(0.0f64, rate_hz, sockets),
    }
}

struct VectorChoir<V: VoiceVector> {
    zero: V,
    shared: Shared<V>,
    activity: Activity,
    groups: Vec<Group<V>>,
    mix: Mix<V>,
}

impl<V: VoiceVector> VectorChoir<V> {
    fn boxed(zero: V, rate_hz: f64, sockets: &[Socket]) -> Box<dyn Choir> {
        let activity = Activity::new(sockets, rate_hz);
        let first_voices = (0..VOICES).step_by(V::LEN);
        let groups =
            first_voices.map(|first| Group::new(zero, first, rate_hz, &activity)).collect();
        Box::new(Self {
            zero,
            shared: Shared::new(zero, &activity),
            activity,
            groups,
            mix: Mix::new(zero),
        })
    }
}

impl<V: VoiceVector> Choir for VectorChoir<V> {
    fn reset(&mut self) {
        self.activity.reset();
        self.groups.iter_mut().for_each(Group::silence);
    }

    fn start(&mut self, voice: usize, start: Start) {
        if let Some(group) = self.groups.get_mut(voice / V::LEN) {
            group.start(voice % V::LEN, start);
        }
    }

    fn plan(&mut self, targets: &Targets, position: usize) {
        self.activity.update(targets, position == 0);
        self.zero.run(
            #[inline(always)]
            || {
                for group in &mut self.groups {
                    group.plan(targets, &self.activity, &mut self.shared, position % BLOCK);
                }
            },
        );
    }

    fn render(&mut self, position: usize, left: &mut [f32], right: &mut [f32]) {
        let samples = position.min(BLOCK)..(position + left.len()).min(BLOCK);
        self.zero.run(
            #[inline(always)]
            || {
                let mut rest = &mut self.groups[..];
                while let mut team = next_team(&mut rest)
                    && !team.is_empty()
                {
                    Path::render(&mut team, samples.clone());
                }
                for group in &mut self.groups {
                    if group.is_sounding() {
                        group.deliver(samples.clone(), &mut self.mix, [left, right]);
                    }
                }
                self.mix.pour(samples, [left, right]);
            },
        );
    }
}

/// Takes the next groups that sound, as many as can be rendered together. A single voice is quicker
/// by itself.
#[inline(always)]
fn next_team<'a, V: VoiceVector>(
    rest: &mut &'a mut [Group<V>],
) -> ArrayVec<Member<'a, V, Ramp<V>, BLOCK>, { TEAM_SIZES[0] }> {
    let sounding = rest.iter().filter(|group| group.is_sounding());
    let ready = sounding.take_while(|group| !group.has_single_voice()).count();
    let size = TEAM_SIZES.into_iter().find(|&size| size <= ready).unwrap_or(1);
    let mut team = ArrayVec::new();
    while team.len() < size
        && let Some(group) = rest.split_off_first_mut()
    {
        if group.is_sounding() {
            team.push(group.member());
        }
    }
    team
}
