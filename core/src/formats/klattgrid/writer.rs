//! Writes a grid as Praat does.

use std::fmt::{Arguments, Display};
use std::io::Write;

use super::CLASS;
use super::layout::{FILE, Part};
use crate::formats::limits::MAX_BYTES;
use crate::formats::praat_syntax::{BINARY_MARK, TEXT_MARK};
use crate::formats::text::Number;
use crate::grid::{Aspect, Bank, Grid, MAX_FORMANTS, Point, TierId};

/// The span of a grid that has none of its own, which Praat would refuse.
const FALLBACK_DURATION_S: f64 = 0.001;
/// A point in long text: three lines, with labels, indents and two numbers of 17 digits.
const MAX_POINT_BYTES: usize = 110;

/// The forms in which Praat saves an object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// "Save as text file": every value has a label.
    #[default]
    LongText,
    /// "Save as short text file": one value a line.
    ShortText,
    /// "Save as binary file": the smallest, and the quickest to read.
    Binary,
}

impl Form {
    /// Long text, unless the grid might then be too large to be read again.
    pub fn suiting(grid: &Grid) -> Self {
        let points: usize = grid.tiers().map(|(_, tier)| tier.points().len()).sum();
        if points < MAX_BYTES / MAX_POINT_BYTES { Self::LongText } else { Self::Binary }
    }
}

/// The bytes of a `.KlattGrid` file. Every finite point is written exactly.
///
/// Praat expects a bandwidth slot for each frequency slot, and its parallel model crashes without a
/// list of amplitudes, so empty slots are added where those are missing.
pub fn write(grid: &Grid, form: Form) -> Vec<u8> {
    let start_s = if grid.start_s.is_finite() { grid.start_s } else { 0.0 };
    let has_span = grid.end_s.is_finite() && grid.end_s > start_s;
    let end_s = if has_span { grid.end_s } else { start_s + FALLBACK_DURATION_S };
    let mut writer = Writer { grid, form, start_s, end_s, indent: 0, bytes: Vec::new() };
    writer.header();
    writer.span();
    writer.parts(FILE);
    writer.bytes
}

struct Writer<'a> {
    grid: &'a Grid,
    form: Form,
    start_s: f64,
    end_s: f64,
    indent: usize,
    bytes: Vec<u8>,
}

impl Writer<'_> {
    fn header(&mut self) {
        if self.form == Form::Binary {
            self.bytes = [BINARY_MARK, &[CLASS.len() as u8], CLASS.as_bytes()].concat();
        } else {
            self.line(format_args!("File type = \"{TEXT_MARK}\"\nObject class = \"{CLASS}\"\n"));
        }
    }

    fn parts(&mut self, parts: &[Part]) {
        for part in parts {
            match *part {
                Part::Group(label, parts) => {
                    self.flag(label);
                    self.span();
                    self.parts(parts);
                }
                Part::Single(label, id) => {
                    self.flag(label);
                    self.tier(id);
                }
                Part::List(label, bank, aspect) => {
                    let slots = self.slots(bank, aspect);
                    self.count(label, slots);
                    for number in 1..=slots {
                        let id = TierId::Formant(bank, aspect, number);
                        self.item(label, number, |writer| writer.tier(id));
                    }
                }
            }
        }
    }

    fn slots(&self, bank: Bank, aspect: Aspect) -> usize {
        let slots = |aspect| self.grid.slots(bank, aspect).min(MAX_FORMANTS);
        match aspect {
            Aspect::Bandwidth => slots(aspect).max(slots(Aspect::Frequency)),
            Aspect::Amplitude if slots(aspect) == 0 => slots(Aspect::Frequency),
            _ => slots(aspect),
        }
    }

    fn tier(&mut self, id: TierId) {
        let is_finite = |point: &&Point| point.time_s.is_finite() && point.value.is_finite();
        let points = self.grid.tier(id).points().iter().filter(is_finite);
        self.span();
        self.count("points", points.clone().count());
        for (number, point) in (1..).zip(points) {
            self.item("points", number, |writer| {
                writer.real("number", point.time_s);
                writer.real("value", point.value);
            });
        }
    }

    fn item(&mut self, label: &str, number: usize, contents: impl FnOnce(&mut Self)) {
        if self.form != Form::LongText {
            return contents(self);
        }
        self.line(format_args!("{label} [{number}]:"));
        self.indent += 4;
        contents(self);
        self.indent -= 4;
    }

    fn span(&mut self) {
        self.real("xmin", self.start_s);
        self.real("xmax", self.end_s);
    }

    fn real(&mut self, label: &str, real: f64) {
        self.value([label, " ="], Number(real), &real.to_be_bytes());
    }

    fn count(&mut self, label: &str, count: usize) {
        self.value([label, ": size ="], count, &(count as i32).to_be_bytes());
    }

    fn flag(&mut self, label: &str) {
        self.value([label, "?"], "<exists>", &[1]);
    }

    fn value(&mut self, [label, joint]: [&str; 2], text: impl Display, binary: &[u8]) {
        match self.form {
            Form::LongText => self.line(format_args!("{label}{joint} {text} ")),
            Form::ShortText => self.line(format_args!("{text}")),
            Form::Binary => self.bytes.extend_from_slice(binary),
        }
    }

    fn line(&mut self, text: Arguments) {
        self.bytes.resize(self.bytes.len() + self.indent, b' ');
        // Writing to a `Vec` cannot fail.
        let _ = writeln!(self.bytes, "{text}");
    }
}
