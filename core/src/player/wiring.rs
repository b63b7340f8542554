//! Which of a grid's formants sound, in what order and with what sign, by Praat's rules.

use super::options::{Model, RenderOptions};
use crate::grid::{Aspect, Bank, Grid, TierId};
use crate::signal::Place;

/// One filter of a grid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wire {
    pub place: Place,
    /// Its bank and number; `None` passes the bank's input as it is.
    pub formant: Option<(Bank, usize)>,
    pub sign: f64,
}

/// The filters that `options` select from `grid`.
pub(crate) fn wire(grid: &Grid, options: &RenderOptions) -> Vec<Wire> {
    let mut wiring = Wiring { grid, options, wires: Vec::new() };
    match options.model {
        Model::Cascade => {
            use Bank::{Nasal, NasalAnti, Oral, Tracheal, TrachealAnti};
            for bank in [Nasal, NasalAnti, Tracheal, TrachealAnti, Oral] {
                wiring.add(Place::Cascade, bank, wiring.numbers(bank), 1.0, 1.0);
            }
        }
        Model::Parallel => wiring.parallel(),
    }
    wiring.frication();
    wiring.wires
}

struct Wiring<'a> {
    grid: &'a Grid,
    options: &'a RenderOptions,
    wires: Vec<Wire>,
}

impl Wiring<'_> {
    /// The selected range, clipped to the slots that exist.
    fn numbers(&self, bank: Bank) -> std::ops::Range<usize> {
        let range = self.options.range(bank);
        (*range.start()).max(1)..self.grid.slots(bank, Aspect::Frequency).min(*range.end()) + 1
    }

    /// Adds the formants that have all their tiers. Each one multiplies the sign by `turn`.
    fn add(
        &mut self,
        place: Place,
        bank: Bank,
        numbers: std::ops::Range<usize>,
        mut sign: f64,
        turn: f64,
    ) {
        let needed = &Aspect::ALL[..if place == Place::Cascade { 2 } else { 3 }];
        for number in numbers {
            let filled =
                |&aspect| !self.grid.tier(TierId::Formant(bank, aspect, number)).is_empty();
            if needed.iter().all(filled) {
                self.wires.push(Wire { place, formant: Some((bank, number)), sign });
                sign *= turn;
            }
        }
    }

    /// Adds the formants from 2 up with alternating signs, of which number 2 has `even_sign`.
    fn add_alternating(&mut self, place: Place, bank: Bank, even_sign: f64) {
        let numbers = self.numbers(bank);
        let first = numbers.start.max(2);
        let sign = if first.is_multiple_of(2) { even_sign } else { -even_sign };
        self.add(place, bank, first..numbers.end, sign, -1.0);
    }

    fn pass_through(&mut self, place: Place) {
        self.wires.push(Wire { place, formant: None, sign: 1.0 });
    }

    fn parallel(&mut self) {
        let [oral, nasal, tracheal] =
            [Bank::Oral, Bank::Nasal, Bank::Tracheal].map(|bank| self.numbers(bank));
        if oral.contains(&1) {
            self.add(Place::Direct, Bank::Oral, 1..2, 1.0, 1.0);
        }
        let nothing_selected = oral.is_empty() && nasal.is_empty() && tracheal.is_empty();
        if nothing_selected || (oral.contains(&1) && self.wires.is_empty()) {
            self.pass_through(Place::Direct);
        }
        self.add(Place::Direct, Bank::Nasal, nasal, 1.0, 1.0);
        self.add_alternating(Place::Sloped, Bank::Oral, -1.0);
        self.add(Place::Sloped, Bank::Tracheal, tracheal, 1.0, 1.0);
    }

    fn frication(&mut self) {
        let switched_off =
            *self.options.range(Bank::Frication).end() == 0 && !self.options.frication_bypass;
        if switched_off || self.options.tier(self.grid, TierId::FricationAmplitude).is_empty() {
            return;
        }
        if self.numbers(Bank::Frication).end <= 2 {
            self.pass_through(Place::Frication);
        }
        self.add_alternating(Place::Frication, Bank::Frication, 1.0);
    }
}
