//! A bank of formants that is fitted again each hop.

use super::bank::Sum;
use super::formant::Formant;
use super::solver::Solver;
use crate::copy::measure::envelope::Row;

/// `COUNT` formants, and `N` unknowns in all.
pub(crate) struct Fit<const COUNT: usize, const N: usize> {
    pub sum: Sum<COUNT>,
    pub solver: Solver<N>,
    /// Where the last fit ended.
    pub unknowns: Option<[f32; N]>,
}

impl<const COUNT: usize, const N: usize> Fit<COUNT, N> {
    pub fn new(formants: &[Formant; COUNT]) -> Self {
        Self { sum: Sum::new(formants), solver: Solver::new(), unknowns: None }
    }

    /// The density that the last fit gives.
    pub fn density(&self) -> &Row {
        &self.solver.density
    }
}
