//! The checked numbers below the header.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use csv::StringRecord;

use super::column::{Column, Role};
use super::header::{Header, csv_reader, trim};
use super::number;
use crate::formats::Error;
use crate::formats::error::quoted;
use crate::formats::limits::MAX_SOUNDS;
use crate::formats::limits::{MAX_POINTS, check_time, check_value};
use crate::formats::text::{self, Number};
use crate::grid::{Aspect, Bank, Tier, TierId};

/// A formant below this is a slip of the unit or of a thousands mark.
const LOWEST_FORMANT_HZ: f64 = 20.0;

/// The rows of one sound.
pub(super) struct Sheet<'a> {
    pub name: Option<String>,
    /// Rising, and at least one.
    pub times_s: Vec<f64>,
    /// Whether a cell of the time column names its unit.
    pub has_time_unit: bool,
    /// The points of each tier and level column.
    pub columns: Vec<(&'a Column, Tier)>,
    pub warnings: Vec<String>,
}

/// A cell's time and value, and the offset of its row in the body.
type Entry = (f64, f64, usize);

#[derive(Default)]
struct Rows {
    times_s: Vec<f64>,
    /// By column.
    entries: BTreeMap<usize, Vec<Entry>>,
}

pub(super) fn read<'a>(header: &'a Header) -> Result<Vec<Sheet<'a>>, Error> {
    let decimal_mark = LazyCell::new(|| decimal_mark(header));
    let mut sounds: BTreeMap<String, Rows> = BTreeMap::new();
    let (mut values, mut skipped) = (Vec::new(), BTreeSet::new());
    let headings = header.columns.iter().filter(|column| !column.heading.is_empty()).count();
    let (mut rows, mut short_rows, mut last_short_row) = (0, 0, None);
    let mut has_time_unit = false;
    for_each_row(header, |row, offset| {
        let fail = |column, cause| Error::at(place(header, offset, column), cause);
        check_unused_cells(header, row, offset, &mut skipped)?;
        let mut time_s = None;
        values.clear();
        let cells = row.iter().zip(&header.columns).enumerate();
        for (index, (cell, column)) in cells.filter(|(_, (_, column))| column.role.is_used()) {
            let value = number::parse(trim(cell), column, || *decimal_mark);
            let value = value.and_then(|value| check(header, column.role, trim(cell), value));
            match value.map_err(|cause| fail(Some(column), cause))? {
                value if column.role == Role::Time => {
                    has_time_unit |= value.is_some() && trim(cell).ends_with(char::is_alphabetic);
                    time_s = value;
                }
                value => values.extend(value.map(|value| (index, value))),
            }
        }
        let Some(time_s) = time_s else {
            let no_time = || fail(None, "the row has values but no time".into());
            return if values.is_empty() { Ok(()) } else { Err(no_time()) };
        };
        rows += 1;
        if rows > MAX_POINTS || sounds.len() > MAX_SOUNDS {
            let limits = format!("{MAX_POINTS} rows or {MAX_SOUNDS} sounds");
            return Err(fail(None, format!("the table is past the limit of {limits}")));
        }
        // A program fills every cell, so a missing one has moved the others under wrong headings.
        if header.is_corpus && row.len() < headings {
            return Err(fail(
                None,
                format!("the row has {} cells for {headings} headings", row.len()),
            ));
        }
        last_short_row = (row.len() < header.columns.len()).then_some(offset);
        short_rows += usize::from(last_short_row.is_some());
        let sound = sounds.entry(sound_name(header, row)).or_default();
        sound.times_s.push(time_s);
        for &(index, value) in &values {
            sound.entries.entry(index).or_default().push((time_s, value, offset));
        }
        Ok(())
    })?;
    sounds.retain(|_, sound| !sound.entries.is_empty());
    if sounds.is_empty() {
        let first = skipped.first().map(|&index| header.columns[index].unknown());
        let cause = first.unwrap_or("there are no values below the header".into());
        return Err(Error::at(format!("line {}", header.line), cause));
    }
    // People leave out trailing blanks, but not in the last row alone and with no line ending.
    if let Some(offset) = last_short_row.filter(|_| short_rows == 1 && !header.body.ends_with('\n'))
    {
        let cause = "the file ends inside a row: it is cut off (if not, end the line)";
        return Err(Error::at(place(header, offset, None), cause));
    }
    let skip = |&index: &usize| {
        let heading = quoted(&header.columns[index].heading);
        format!("column {heading} is no tier, and was skipped; put # before it to skip it quietly")
    };
    let warnings: Vec<String> = skipped.iter().map(skip).collect();
    let sheet = |(name, Rows { mut times_s, mut entries }): (String, Rows)| {
        times_s.sort_by(f64::total_cmp);
        times_s.dedup();
        let columns = (header.columns.iter().enumerate())
            .filter(|(_, column)| column.role.is_used() && column.role != Role::Time)
            .map(|(index, it)| {
                Ok((it, tier(header, it, entries.remove(&index).unwrap_or_default())?))
            })
            .collect::<Result<_, Error>>()?;
        let name = Some(name).filter(|name| !name.is_empty());
        Ok(Sheet { name, times_s, has_time_unit, columns, warnings: warnings.clone() })
    };
    sounds.into_iter().map(sheet).collect()
}

/// A recording's name without its extension, and whatever else tells its sounds apart.
fn sound_name(header: &Header, row: &StringRecord) -> String {
    let cells = row.iter().zip(&header.columns).filter(|(_, column)| column.role == Role::Group);
    let words = cells.map(|(cell, _)| trim(cell).trim_end_matches(".wav").trim_end_matches(".mat"));
    words.collect::<Vec<_>>().join(" ")
}

/// Adds each unknown column that holds a number to `skipped`.
fn check_unused_cells(
    header: &Header,
    row: &StringRecord,
    offset: usize,
    skipped: &mut BTreeSet<usize>,
) -> Result<(), Error> {
    let is_stray = |&(index, cell): &(usize, &str)| {
        header.columns.get(index).is_none_or(|column| column.role == Role::Unnamed)
            && !trim(cell).is_empty()
    };
    if let Some((_, cell)) = row.iter().enumerate().find(is_stray) {
        return Err(Error::at(place(header, offset, None), stray(header, cell)));
    }
    for (index, (cell, column)) in row.iter().zip(&header.columns).enumerate() {
        let is_unknown = column.role == Role::Unknown && number::starts_number(trim(cell));
        if is_unknown && skipped.insert(index) && column.looks_like_a_tier() {
            return Err(Error::at(format!("line {}", header.line), column.unknown()));
        }
    }
    Ok(())
}

/// Visits the rows that are not comments, each with its offset in the body.
fn for_each_row(
    header: &Header,
    mut visit: impl FnMut(&StringRecord, usize) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut reader = csv_reader(&header.body, header.delimiter);
    let mut row = StringRecord::new();
    while reader.read_record(&mut row).map_err(Error::new)? {
        let offset = row.position().map_or(0, |position| position.byte() as usize);
        // An open quote takes in all later rows, which a skipped column would hide.

        let is_last = reader.position().byte() as usize == header.body.len();
        let quotes = || header.body.bytes().skip(offset).filter(|&byte| byte == b'"').count();
        if is_last && row.iter().any(|cell| cell.contains('\n')) && quotes() % 2 == 1 {
            return Err(Error::at(place(header, offset, None), "a quotation mark is never closed"));
        }
        let first = row.get(0).map_or("", trim);
        // "#REF!" and "#N/A" are a spreadsheet's cells, and "#1" may be a label.
        let is_comment = first.strip_prefix('#').is_some_and(|rest| {
            let is_fault =
                rest.starts_with("N/A") || rest.ends_with(['!', '?']) && !rest.contains(' ');
            let has_more = row.iter().skip(1).any(|cell| !trim(cell).is_empty());
            !is_fault && (header.columns[0].role.is_used() || !has_more)
        });
        if !is_comment {
            visit(&row, offset)?;
        }
    }
    Ok(())
}

/// The decimal mark that the table's own numbers show, if they agree.
fn decimal_mark(header: &Header) -> Option<char> {
    let (mut point, mut comma) = (false, false);
    // A fault in a later row is reported when that row is read.
    let _ = for_each_row(header, |row, _| {
        for (cell, _) in row.iter().zip(&header.columns).filter(|(_, column)| column.role.is_used())
        {
            if !point && cell.contains('.') || !comma && cell.contains(',') {
                let mark = number::decimal_mark_shown(trim(cell));
                point |= mark == Some('.');
                comma |= mark == Some(',');
            }
        }
        Ok(())
    });
    match (point, comma) {
        (true, false) => Some('.'),
        (false, true) => Some(','),
        // Between commas a point is a decimal mark, unless commas are inside the numbers too.
        (false, false) if header.delimiter == b',' && !header.body.contains('"') => Some('.'),
        _ => None,
    }
}

/// What a cell means, given its number if it has one.
fn check(
    header: &Header,
    role: Role,
    cell: &str,
    value: Option<f64>,
) -> Result<Option<f64>, String> {
    let Some(value) = value else {
        // Praat's word for an unvoiced frame, and the other programs' words.
        let is_unvoiced = cell.contains("undefined") || header.is_corpus && !cell.is_empty();
        return Ok((role == Role::Tier(TierId::Pitch) && is_unvoiced).then_some(0.0));
    };
    match role {
        Role::Tier(TierId::Formant(..)) if header.is_corpus && value < LOWEST_FORMANT_HZ / 10.0 => {
            Ok(0.0)
        }
        Role::Tier(TierId::Formant(Bank::Oral, Aspect::Frequency, _))
            if value > 0.0 && value < LOWEST_FORMANT_HZ && !header.is_corpus =>
        {
            let value = Number(value);
            Err(format!(
                "{value} Hz is too low for a formant; for kHz, put \"(kHz)\" in the heading"
            ))
        }
        Role::Tier(tier) => check_value(tier, value),
        Role::Time => check_time(value),
        _ => check_value(TierId::VoicingAmplitude, value),
    }
    .map(Some)
}

fn tier(header: &Header, column: &Column, mut entries: Vec<Entry>) -> Result<Tier, Error> {
    entries.sort_by(|a, b| a.0.total_cmp(&b.0));
    if header.is_corpus {
        // Two segments that touch each have a row for their border.
        entries.dedup_by_key(|entry| entry.0);
    }
    if let Some([a, b]) = entries.array_windows().find(|[a, b]| a.0 == b.0 && a.1 != b.1) {
        let (earlier, time) = (place(header, a.2, None), Number(a.0));
        let cause =
            format!("{earlier} has another value at {time} s; for a jump, use two close times");
        return Err(Error::at(place(header, b.2, Some(column)), cause));
    }
    Ok(entries.into_iter().map(|(time_s, value, _)| (time_s, value)).collect())
}

fn stray(header: &Header, cell: &str) -> String {
    let hint = if header.delimiter == b',' {
        " (decimal commas need semicolons between cells)"
    } else {
        ""
    };
    format!("{} is under no heading{hint}", quoted(trim(cell)))
}

fn place(header: &Header, offset: usize, column: Option<&Column>) -> String {
    // A row's offset lies before the empty lines above it.
    let empty_lines = header.body.bytes().skip(offset).take_while(|&byte| byte == b'\n').count();
    let line = header.line + text::line_at(&header.body, offset + empty_lines);
    match column {
        Some(column) => format!("line {line}, column {}", quoted(&column.heading)),
        None => format!("line {line}"),
    }
}
