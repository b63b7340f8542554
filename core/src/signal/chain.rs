//! The filters of a path, with the signals that they work on.

use arrayvec::ArrayVec;

use super::resonator::Filter;

/// How many paths can go interleaved. A loop has four filters in all: one of each path, or two.
pub(crate) const TEAM_SIZES: [usize; 2] = [4, 2];

/// One path's filters of one place, and what they work on.
pub(super) struct FilterChain<'a, V, C, const N: usize> {
    pub filters: &'a mut [Filter<V, C>],
    pub openness: &'a [V; N],
    /// What filters side by side hear. In series it is the openness again.
    pub feed: &'a [V; N],
    /// What filters in series change, and those side by side add to.
    pub signal: &'a mut [V; N],
}

/// Those of the paths that are rendered together.
pub(super) type FilterChains<'a, V, C, const N: usize> =
    ArrayVec<FilterChain<'a, V, C, N>, { TEAM_SIZES[0] }>;

impl<'a, V, C, const N: usize> FilterChain<'a, V, C, N> {
    /// Takes the first filters off it.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> &'a mut [Filter<V, C>] {
        self.filters.split_off_mut(..count).unwrap_or_default()
    }
}
