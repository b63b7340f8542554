//! The steps that all of Praat's objects are read in.

use std::fmt::Display;

use super::BINARY_MARK;
use super::source::{Binary, Source, Text};
use crate::formats::error::CUT_OFF;
use crate::formats::limits::{MAX_POINTS, check_span, check_time, check_value};
use crate::formats::{Error, text};
use crate::grid::{Aspect, Bank, Grid, MAX_FORMANTS, Tier, TierId};

pub struct Reader<'a>(pub &'a mut dyn Source);

impl Reader<'_> {
    /// Reads the header of a file in any form and text encoding, and hands its class to `read`.
    pub fn open<T>(
        bytes: &[u8],
        read: impl FnOnce(&mut Reader, &str) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let start = |source: &mut dyn Source| {
            let mut reader = Reader(source);
            let class = reader.step("header", |source| source.header())?;
            read(&mut reader, &class)
        };
        if bytes.is_empty() {
            Err(Error::new("the file is empty"))
        } else if bytes.starts_with(BINARY_MARK) {
            start(&mut Binary::new(bytes))
        } else {
            start(&mut Text::new(&text::read(bytes)?))
        }
    }

    /// Runs one step, and names the place if it fails.
    pub fn step<T>(
        &mut self,
        part: impl Display,
        read: impl FnOnce(&mut dyn Source) -> Result<T, String>,
    ) -> Result<T, Error> {
        read(self.0).map_err(|cause| {
            let cause = if self.0.may_be_cut() { CUT_OFF } else { &cause };
            Error::at(format!("{} ({part})", self.0.place()), cause)
        })
    }

    /// An empty grid with the object's span.
    pub fn empty_grid(&mut self) -> Result<Grid, Error> {
        self.step("time span", |source| {
            let (start_s, end_s) = span(source)?;
            check_span(start_s, end_s).map(|()| Grid::new(start_s, end_s))
        })
    }

    /// A count, and then a tier for each formant.
    pub fn list(&mut self, bank: Bank, aspect: Aspect, grid: &mut Grid) -> Result<(), Error> {
        let id = |number| TierId::Formant(bank, aspect, number);
        let list = format!("the list from {} up", id(1));
        let slots = self.step(list, |source| within(source.count()?, MAX_FORMANTS, "formants"))?;
        for id in (1..=slots).map(id) {
            *grid.tier_mut(id) = self.tier(id)?;
        }
        Ok(())
    }

    pub fn tier(&mut self, id: TierId) -> Result<Tier, Error> {
        self.step(id, span)?;
        self.points(id)
    }

    /// Memory grows with the points that are really there, never with the stated count.
    pub fn points(&mut self, id: TierId) -> Result<Tier, Error> {
        let points = self.step(id, |source| within(source.count()?, MAX_POINTS, "points"))?;
        let point = |source: &mut dyn Source| {
            Ok((check_time(source.real()?)?, check_value(id, source.real()?)?))
        };
        (1..=points)
            .map(|n| self.step(format_args!("{id}, point {n} of {points}"), point))
            .collect()
    }
}

pub fn span(source: &mut dyn Source) -> Result<(f64, f64), String> {
    Ok((source.real()?, source.real()?))
}

pub fn within(count: i64, limit: usize, things: &str) -> Result<usize, String> {
    match usize::try_from(count) {
        Ok(count) if count <= limit => Ok(count),
        Ok(_) => Err(format!("{count} {things} is past the limit of {limit}")),
        Err(_) => Err(format!("{count} is an impossible number of {things}")),
    }
}
