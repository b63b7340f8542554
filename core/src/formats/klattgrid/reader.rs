//! Builds a grid from the values of a file.

use std::fmt::Display;

use super::layout::{FILE, Part};
use super::source::{Binary, Source, Text};
use super::{BINARY_MARK, CLASS};
use crate::formats::error::{CUT_OFF, quoted};
use crate::formats::limits::{MAX_POINTS, check_span, check_time, check_value};
use crate::formats::{Error, text};
use crate::grid::{Grid, MAX_FORMANTS, Tier, TierId};

/// Reads a KlattGrid in any of Praat's forms and text encodings.
pub fn read(bytes: &[u8]) -> Result<Grid, Error> {
    if bytes.is_empty() {
        Err(Error::new("the file is empty"))
    } else if bytes.starts_with(BINARY_MARK) {
        Reader(Binary::new(bytes)).grid()
    } else {
        Reader(Text::new(&text::decode(bytes))).grid()
    }
}

struct Reader<S>(S);

impl<S: Source> Reader<S> {
    /// Runs one step, and names the place if it fails.
    fn step<T>(
        &mut self,
        part: impl Display,
        read: impl FnOnce(&mut S) -> Result<T, String>,
    ) -> Result<T, Error> {
        read(&mut self.0).map_err(|cause| {
            let cause = if self.0.may_be_cut() { CUT_OFF } else { &cause };
            Error::at(format!("{} ({part})", self.0.place()), cause)
        })
    }

    fn grid(mut self) -> Result<Grid, Error> {
        self.step("header", |source| check_class(&source.class()?))?;
        let mut grid = self.step("time span", |source| {
            let (start_s, end_s) = span(source)?;
            check_span(start_s, end_s).map(|()| Grid::new(start_s, end_s))
        })?;
        self.parts(FILE, &mut grid)?;
        Ok(grid)
    }

    fn parts(&mut self, parts: &[Part], grid: &mut Grid) -> Result<(), Error> {
        for part in parts {
            match *part {
                Part::Group(label, _) | Part::Single(label, _) if !self.step(label, S::flag)? => {}
                Part::Group(label, parts) => {
                    self.step(label, span)?;
                    self.parts(parts, grid)?;
                }
                Part::Single(_, id) => *grid.tier_mut(id) = self.tier(id)?,
                Part::List(_, bank, aspect) => {
                    let id = |number| TierId::Formant(bank, aspect, number);
                    let list = format!("the list from {} up", id(1));
                    let slots =
                        self.step(list, |source| count(source, MAX_FORMANTS, "formants"))?;
                    for id in (1..=slots).map(id) {
                        *grid.tier_mut(id) = self.tier(id)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Memory grows with the points that are really there, never with the stated count.
    fn tier(&mut self, id: TierId) -> Result<Tier, Error> {
        self.step(id, span)?;
        let points = self.step(id, |source| count(source, MAX_POINTS, "points"))?;
        let point =
            |source: &mut S| Ok((check_time(source.real()?)?, check_value(id, source.real()?)?));
        (1..=points)
            .map(|n| self.step(format_args!("{id}, point {n} of {points}"), point))
            .collect()
    }
}

fn check_class(class: &str) -> Result<(), String> {
    match class.split_once(' ').unwrap_or((class, "0")) {
        (CLASS, "0") => Ok(()),
        (CLASS, _) => Err(format!("{} is a newer format than Klattice reads", quoted(class))),
        ("Collection", _) => {
            Err("this is a Praat \"Collection\": select only the KlattGrid, and save that".into())
        }
        (other, _) => Err(format!("this is a Praat {}, not a KlattGrid", quoted(other))),
    }
}

fn span(source: &mut impl Source) -> Result<(f64, f64), String> {
    Ok((source.real()?, source.real()?))
}

fn count(source: &mut impl Source, limit: usize, things: &str) -> Result<usize, String> {
    let count = source.count()?;
    match usize::try_from(count) {
        Ok(count) if count <= limit => Ok(count),
        Ok(_) => Err(format!("{count} {things} is past the limit of {limit}")),
        Err(_) => Err(format!("{count} is an impossible number of {things}")),
    }
}
