//! The checked numbers below the header.

use std::cell::LazyCell;

use csv::StringRecord;

use super::column::{Column, Role};
use super::header::{Header, csv_reader, trim};
use super::number;
use crate::formats::Error;
use crate::formats::error::quoted;
use crate::formats::limits::{MAX_POINTS, check_time, check_value};
use crate::formats::text::{self, Number};
use crate::grid::{Aspect, Bank, Tier, TierId};

/// A formant below this is a slip of the unit or of a thousands mark.
const LOWEST_FORMANT_HZ: f64 = 20.0;

pub(super) struct Sheet {
    pub first_s: f64,
    pub last_s: f64,
    /// The points of each tier and level column.
    pub columns: Vec<(Role, Tier)>,
}

/// A cell's time and value, and the offset of its row in the body.
type Entry = (f64, f64, usize);

pub(super) fn read(header: &Header) -> Result<Sheet, Error> {
    let decimal_mark = LazyCell::new(|| decimal_mark(header));
    let mut entries: Vec<Vec<Entry>> = vec![Vec::new(); header.columns.len()];
    let (mut first_s, mut last_s) = (f64::INFINITY, f64::NEG_INFINITY);
    let mut values = Vec::new();
    let (mut rows, mut short_rows, mut last_short_row) = (0, 0, None);
    for_each_row(header, |row, offset| {
        let fail = |column, cause| Error::at(place(header, offset, column), cause);
        check_unused_cells(header, row, offset)?;
        let mut time_s = None;
        values.clear();
        let cells = row.iter().zip(&header.columns).enumerate();
        for (index, (cell, column)) in cells.filter(|(_, (_, column))| column.role.is_used()) {
            let value = number::parse(trim(cell), column, || *decimal_mark);
            let value = value.and_then(|value| value.map(|x| check(column.role, x)).transpose());
            match value.map_err(|cause| fail(Some(column), cause))? {
                value if column.role == Role::Time => time_s = value,
                value => values.extend(value.map(|value| (index, value))),
            }
        }
        let Some(time_s) = time_s else {
            let no_time = || fail(None, "the row has values but no time".into());
            return if values.is_empty() { Ok(()) } else { Err(no_time()) };
        };
        rows += 1;
        if rows > MAX_POINTS {
            return Err(fail(None, format!("the table is past the limit of {MAX_POINTS} rows")));
        }
        last_short_row = (row.len() < header.columns.len()).then_some(offset);
        short_rows += usize::from(last_short_row.is_some());
        (first_s, last_s) = (first_s.min(time_s), last_s.max(time_s));
        values.iter().for_each(|&(index, value)| entries[index].push((time_s, value, offset)));
        Ok(())
    })?;
    if entries.iter().all(Vec::is_empty) {
        return Err(Error::at(
            format!("line {}", header.line),
            "there are no values below the header",
        ));
    }
    // People leave out trailing blanks, but not in the last row alone and with no line ending.
    if let Some(offset) = last_short_row.filter(|_| short_rows == 1 && !header.body.ends_with('\n'))
    {
        let cause = "the file ends inside a row: it is cut off (if not, end the line)";
        return Err(Error::at(place(header, offset, None), cause));
    }
    let columns = (header.columns.iter().zip(entries))
        .filter(|(column, _)| matches!(column.role, Role::Tier(_) | Role::Level))
        .map(|(column, entries)| Ok((column.role, tier(header, column, entries)?)))
        .collect::<Result<_, Error>>()?;
    Ok(Sheet { first_s, last_s, columns })
}

fn check_unused_cells(header: &Header, row: &StringRecord, offset: usize) -> Result<(), Error> {
    let is_stray = |&(index, cell): &(usize, &str)| {
        header.columns.get(index).is_none_or(|column| column.role == Role::Unnamed)
            && !trim(cell).is_empty()
    };
    if let Some((_, cell)) = row.iter().enumerate().find(is_stray) {
        return Err(Error::at(place(header, offset, None), stray(header, cell)));
    }
    let is_misspelt = |&(cell, column): &(&str, &Column)| {
        column.role == Role::Unknown && number::starts_number(trim(cell))
    };
    if let Some((_, column)) = row.iter().zip(&header.columns).find(is_misspelt) {
        return Err(Error::at(format!("line {}", header.line), column.unknown()));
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

fn check(role: Role, value: f64) -> Result<f64, String> {
    match role {
        Role::Tier(TierId::Formant(Bank::Oral, Aspect::Frequency, _))
            if value > 0.0 && value < LOWEST_FORMANT_HZ =>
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
}

fn tier(header: &Header, column: &Column, mut entries: Vec<Entry>) -> Result<Tier, Error> {
    entries.sort_by(|a, b| a.0.total_cmp(&b.0));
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
