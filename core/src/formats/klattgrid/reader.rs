//! Builds a grid from the values of a file.

use super::CLASS;
use super::layout::{FILE, Part};
use crate::formats::Error;
use crate::formats::error::quoted;
use crate::formats::praat_syntax::reader::{Reader, span};
use crate::grid::Grid;

/// Reads a KlattGrid in any of Praat's forms and text encodings.
pub fn read(bytes: &[u8]) -> Result<Grid, Error> {
    Reader::open(bytes, |reader, class| {
        reader.step("header", |_| check_class(class))?;
        read_body(reader)
    })
}

/// Reads what follows the class.
pub(in crate::formats) fn read_body(reader: &mut Reader) -> Result<Grid, Error> {
    let mut grid = reader.empty_grid()?;
    read_parts(reader, FILE, &mut grid)?;
    Ok(grid)
}

fn read_parts(reader: &mut Reader, parts: &[Part], grid: &mut Grid) -> Result<(), Error> {
    for part in parts {
        match *part {
            Part::Group(label, _) | Part::Single(label, _)
                if !reader.step(label, |source| source.flag())? => {}
            Part::Group(label, parts) => {
                reader.step(label, span)?;
                read_parts(reader, parts, grid)?;
            }
            Part::Single(_, id) => *grid.tier_mut(id) = reader.tier(id)?,
            Part::List(_, bank, aspect) => reader.list(bank, aspect, grid)?,
        }
    }
    Ok(())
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
