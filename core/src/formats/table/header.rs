//! Finds the header row, and with it the delimiter.

use std::borrow::Cow;

use super::column::{Column, Role};
use super::{SPAN_MARK, tools};
use crate::formats::Error;
use crate::formats::error::quoted;
use crate::formats::limits::check_span;
use crate::grid::TierId;

/// A space stands for any run of spaces, as in Praat's listings.
const DELIMITERS: [u8; 5] = *b"\t;,| ";
const MAX_TITLE_LINES: usize = 100;
const MAX_HEADER_BYTES: usize = 1 << 17;

pub(super) struct Header<'a> {
    /// The header's line in the file, from 1.
    pub line: usize,
    pub columns: Vec<Column>,
    pub delimiter: u8,
    /// The text below the header.
    pub body: Cow<'a, str>,
    pub span_s: Option<(f64, f64)>,
    /// Whether the rows are segments of any number of recordings.
    pub is_corpus: bool,
}

/// How much a row looks like a header.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Likeness {
    None,
    TiersOnly,
    TimeOnly,
    TimeAndTiers,
    AllKnown,
}

pub(super) fn find(text: &str) -> Result<Header<'_>, Error> {
    if text.trim().is_empty() {
        return Err(Error::new("the file is empty"));
    }
    let (mut best, mut best_likeness) = (None, Likeness::None);
    let (mut offset, mut span_s) = (0, None);
    for (number, line) in (1..=MAX_TITLE_LINES).zip(text.split_inclusive('\n')) {
        offset += line.len();
        let starts_data =
            line.trim_start_matches([' ', '"']).starts_with(|c: char| c.is_ascii_digit());
        let has_header = best_likeness >= Likeness::TimeAndTiers;
        if best_likeness == Likeness::AllKnown
            || has_header && starts_data
            || offset > MAX_HEADER_BYTES
        {
            break;
        }
        if let Some(times) = line.strip_prefix(SPAN_MARK) {
            span_s = Some(span(times).map_err(|cause| Error::at(format!("line {number}"), cause))?);
        }
        for delimiter in DELIMITERS.into_iter().filter(|byte| line.as_bytes().contains(byte)) {
            let headings = split(line, delimiter);
            let likeness = likeness(&headings);
            // Any sentence splits at its spaces, so those count only if every word is known.
            if likeness > best_likeness && (delimiter != b' ' || likeness == Likeness::AllKnown) {
                best = Some((number, offset, delimiter, headings));
                best_likeness = likeness;
            }
        }
    }
    let Some((line, offset, delimiter, headings)) = best else {
        return Err(Error::new(
            "neither a KlattGrid nor a table: there is no header row such as \"time,pitch,f1,f2\"",
        ));
    };
    let (mut columns, is_corpus) = interpret(&headings);
    check(&mut columns).map_err(|cause| Error::at(format!("line {line}"), cause))?;
    let (body, delimiter) = tabs_for_spaces(&text[offset..], delimiter);
    Ok(Header { line, columns, delimiter, body, span_s, is_corpus })
}

pub(super) fn csv_reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

/// A cell without the padding and the quotes that protect it from a spreadsheet.
pub(super) fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || "\"'=\u{feff}\u{200b}\u{1a}".contains(c))
}

fn tabs_for_spaces(text: &str, delimiter: u8) -> (Cow<'_, str>, u8) {
    if delimiter != b' ' {
        return (text.into(), delimiter);
    }
    let row = |line: &str| line.split_whitespace().collect::<Vec<_>>().join("\t") + "\n";
    (text.lines().map(row).collect::<String>().into(), b'\t')
}

fn split(line: &str, delimiter: u8) -> Vec<String> {
    let (line, delimiter) = tabs_for_spaces(line, delimiter);
    let record = csv_reader(&line, delimiter).into_records().next().and_then(Result::ok);
    record.iter().flatten().map(|cell| trim(cell).to_owned()).collect()
}

fn likeness(headings: &[String]) -> Likeness {
    if headings.len() < 2 {
        return Likeness::None;
    }
    let roles: Vec<_> = interpret(headings).0.iter().map(|column| column.role).collect();
    let has_tier = roles.iter().any(|role| role.is_used() && *role != Role::Time);
    match (roles.contains(&Role::Time), has_tier) {
        (false, false) => Likeness::None,
        (false, true) => Likeness::TiersOnly,
        (true, false) => Likeness::TimeOnly,
        (true, true) if roles.contains(&Role::Unknown) => Likeness::TimeAndTiers,
        (true, true) => Likeness::AllKnown,
    }
}

fn span(times: &str) -> Result<(f64, f64), String> {
    // A spreadsheet pads the line with delimiters.
    let mut times =
        times.trim_end_matches([',', ';', '\n']).split_whitespace().map(str::parse::<f64>);
    match (times.next(), times.next(), times.next()) {
        (Some(Ok(start_s)), Some(Ok(end_s)), None) if (start_s + end_s).is_finite() => {
            check_span(start_s, end_s).map(|()| (start_s, end_s))
        }
        _ => Err(format!("expected two times in seconds, as in \"{SPAN_MARK} 0.5 2\"")),
    }
}

fn interpret(headings: &[String]) -> (Vec<Column>, bool) {
    let mut columns: Vec<Column> = headings.iter().map(|heading| Column::parse(heading)).collect();
    let is_corpus = tools::interpret(&mut columns);
    (columns, is_corpus)
}

fn same(a: &Column, b: &Column) -> String {
    format!("{} and {} are the same column", quoted(&a.heading), quoted(&b.heading))
}

fn check(columns: &mut [Column]) -> Result<(), String> {
    for (index, column) in columns.iter().enumerate().filter(|(_, it)| it.role.is_used()) {
        let is_twin = |other: &&Column| (other.role, other.rank) == (column.role, column.rank);
        if let Some(twin) = columns[..index].iter().find(is_twin) {
            return Err(same(twin, column));
        }
    }
    // pandas and R put row numbers first, with no heading.
    if columns[0].role == Role::Unnamed {
        columns[0].role = Role::Note;
    }
    let find = |role| columns.iter().find(|column| column.role == role);
    let sources = [TierId::VoicingAmplitude, TierId::AspirationAmplitude].map(Role::Tier);
    if let (Some(level), Some(intensity)) = (find(Role::Level), find(Role::Intensity)) {
        return Err(same(level, intensity));
    }
    match (find(Role::Level), find(Role::Measurement), sources.into_iter().find_map(find)) {
        _ if find(Role::Time).is_none() => Err("the header has no \"time\" column".into()),
        // Outside a track, "voicing" is more likely a slip for "voicing_amplitude".
        (None, Some(measurement), _) => Err(measurement.unknown()),
        (level, _, Some(source)) if let Some(level) = level.or(find(Role::Intensity)) => {
            let (level, source) = (quoted(&level.heading), quoted(&source.heading));
            Err(format!("{level} sets {source} too; keep only one of them"))
        }
        _ => Ok(()),
    }
}
