//! A KlattGrid: a set of tiers over a span of time.

mod properties;
mod tier;
mod tier_id;

use std::collections::BTreeMap;
use std::marker::PhantomData;

pub(crate) use properties::{Facet, Properties, Tolerance, USUAL_OPEN_PHASE, Unit};
pub(crate) use tier::Cursor;
pub use tier::{Point, Tier};
pub use tier_id::{Aspect, Bank, TierId};

/// The most formants that one bank of a grid can have.
pub const MAX_FORMANTS: usize = 256;
/// The longest grid that is read or rendered: 24 hours.
pub const MAX_DURATION_S: f64 = 86_400.0;

/// Marks a grid whose levels are Praat's, as in every file. They depend on the whole sound.
#[derive(Clone, Copy, Debug)]
pub enum Praat {}

/// Marks a grid whose levels are those of the knobs, where each instant stands for itself.
#[derive(Clone, Copy, Debug)]
pub enum Live {}

/// A set of tiers over a span of time. Only one of Praat's levels can be rendered or saved:
///
/// ```compile_fail
/// use klattice_core::{instrument::patch_as_grid, player::render};
///
/// render(&patch_as_grid(&Default::default(), 0.0, 1.0), &Default::default());
/// ```
#[derive(Clone, Debug)]
pub struct Grid<Levels = Praat> {
    /// Start of the span, in seconds.
    pub start_s: f64,
    /// End of the span, in seconds.
    pub end_s: f64,
    tiers: BTreeMap<TierId, Tier>,
    levels: PhantomData<Levels>,
}

impl Grid {
    /// A grid with no points and no formant slots.
    pub fn new(start_s: f64, end_s: f64) -> Self {
        Self { start_s, end_s, tiers: BTreeMap::new(), levels: PhantomData }
    }
}

impl<Levels> Grid<Levels> {
    /// The same numbers, taken for other levels.
    pub(crate) fn relabelled<Other>(self) -> Grid<Other> {
        let Self { start_s, end_s, tiers, .. } = self;
        Grid { start_s, end_s, tiers, levels: PhantomData }
    }

    /// Length of the span, in seconds.
    pub fn duration_s(&self) -> f64 {
        self.end_s - self.start_s
    }

    /// A tier; one that the grid lacks is empty.
    pub fn tier(&self, id: TierId) -> &Tier {
        static EMPTY: Tier = Tier::new();
        self.tiers.get(&id).unwrap_or(&EMPTY)
    }

    /// A tier to change. Asking for a formant's tier gives the grid that slot and all below it.
    pub fn tier_mut(&mut self, id: TierId) -> &mut Tier {
        self.tiers.entry(id).or_default()
    }

    /// This grid with one tier replaced.
    pub fn with(mut self, id: TierId, tier: Tier) -> Self {
        *self.tier_mut(id) = tier;
        self
    }

    /// This grid, later by `shift_s`.
    pub fn shifted(mut self, shift_s: f64) -> Self {
        for tier in self.tiers.values_mut() {
            *tier = tier.points().iter().map(|it| (it.time_s + shift_s, it.value)).collect();
        }
        Self { start_s: self.start_s + shift_s, end_s: self.end_s + shift_s, ..self }
    }

    /// The tiers that have points.
    pub fn tiers(&self) -> impl Iterator<Item = (TierId, &Tier)> {
        let filled = self.tiers.iter().filter(|(_, tier)| !tier.is_empty());
        filled.map(|(&id, tier)| (id, tier))
    }

    /// How many slots a list of formant tiers has. Empty slots count: they change Praat's sound.
    pub fn slots(&self, bank: Bank, aspect: Aspect) -> usize {
        let list = TierId::Formant(bank, aspect, 0)..=TierId::Formant(bank, aspect, usize::MAX);
        match self.tiers.range(list).next_back() {
            Some((TierId::Formant(_, _, number), _)) => *number,
            _ => 0,
        }
    }
}

/// Grids are equal when their spans, points and slots are.
impl PartialEq for Grid {
    fn eq(&self, other: &Self) -> bool {
        let same_slots = |bank: Bank| {
            let same = |&aspect| self.slots(bank, aspect) == other.slots(bank, aspect);
            bank.aspects().iter().all(same)
        };
        (self.start_s, self.end_s) == (other.start_s, other.end_s)
            && self.tiers().eq(other.tiers())
            && Bank::ALL.into_iter().all(same_slots)
    }
}
