//! Numbers as people and spreadsheets write them, without guessing.

use super::column::{Column, Quantity};
use crate::formats::error::quoted;

/// What programs write for "no value".
const BLANKS: [&str; 10] =
    ["", "-", "?", "na", "n/a", "#n/a", "nan", "null", "undefined", "--undefined--"];
/// These only ever separate thousands.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The mark of a number such as "1,200", which may be a decimal mark or may separate thousands.
fn doubtful_mark(number: &str) -> Option<char> {
    let (whole, rest) = number.trim_start_matches(['-', '+']).split_once(['.', ','])?;
    let could_be_grouped = is_first_group(whole) && is_group(rest);
    could_be_grouped.then(|| if number.contains(',') { ',' } else { '.' })
}

/// The decimal mark of a cell that leaves no doubt about it.
pub(super) fn decimal_mark_shown(cell: &str) -> Option<char> {
    let number = split_unit(cell).0;
    let mark = last_single_mark(number)?;
    (doubtful_mark(number).is_none() && plain(number, Some(mark)).is_some()).then_some(mark)
}

/// The value in the column's base unit, or `None` for a blank.
///
/// `decimal_mark` gives the table's, if it has one, and is called only for a cell in doubt.
pub(super) fn parse(
    cell: &str,
    column: &Column,
    decimal_mark: impl FnOnce() -> Option<char>,
) -> Result<Option<f64>, String> {
    if column.exponent == 0
        && let Ok(value) = cell.parse::<f64>()
        && value.is_finite()
        && doubtful_mark(cell).is_none()
    {
        return Ok(Some(value));
    }
    if BLANKS.iter().any(|blank| cell.eq_ignore_ascii_case(blank)) {
        return Ok(None);
    }
    let not_a_number = || format!("{} is not a number in this column's unit", quoted(cell));
    let signed = cell.replace(['−', '–'], "-");
    let (number, unit) = split_unit(&signed);
    let quantity = column.role.quantity();
    let exponent = match unit {
        "" => column.exponent,
        _ => {
            quantity.exponent_of(&unit.to_lowercase().replace(' ', "")).ok_or_else(not_a_number)?
        }
    };
    let reaches_thousands =
        matches!((quantity, exponent), (Quantity::Hertz, 0) | (Quantity::Seconds, -3));
    let mark = match doubtful_mark(number).map(|mark| (mark, decimal_mark())) {
        None => last_single_mark(number),
        Some((mark, Some(decimal))) if mark == decimal => Some(mark),
        Some((_, Some(_))) if reaches_thousands => None,
        Some((mark, _)) => {
            let whole = number.replace(mark, "");
            return Err(format!(
                "{} is ambiguous: write {whole} for thousands, or {number}0 for a fraction",
                quoted(cell)
            ));
        }
    };
    let value = plain(number, mark).ok_or_else(not_a_number)?;
    // Dividing keeps 300 ms at exactly the number that "0.3" gives.
    let scale = 10f64.powi(exponent.abs());
    Ok(Some(if exponent < 0 { value / scale } else { value * scale }))
}

pub(super) fn starts_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '−', '+', '.', ',']).starts_with(char::is_numeric)
}

fn split_unit(cell: &str) -> (&str, &str) {
    let number =
        cell.trim_end_matches(|c: char| c.is_alphabetic() || c.is_whitespace() || c == '%');
    (number, cell[number.len()..].trim())
}

/// The last point or comma, unless it comes twice and so separates thousands.
fn last_single_mark(number: &str) -> Option<char> {
    let mark = number.chars().rfind(|c| matches!(c, '.' | ','))?;
    (number.matches(mark).count() == 1).then_some(mark)
}

/// Reads a number whose other marks, if any, stand between groups of three digits.
fn plain(number: &str, decimal_mark: Option<char>) -> Option<f64> {
    let parts = decimal_mark.and_then(|mark| number.split_once(mark));
    let whole = parts.map_or(number, |parts| parts.0);
    let is_mark = |c: char| matches!(c, '.' | ',') || GROUP_MARKS.contains(&c);
    if whole.contains(is_mark) {
        let mut groups = whole.trim_start_matches(['-', '+']).split(is_mark);
        (groups.next().is_some_and(is_first_group) && groups.all(is_group)).then_some(())?;
    }
    let mut digits = whole.replace(is_mark, "");
    digits.extend(parts.iter().flat_map(|parts| [".", parts.1]));
    digits.parse().ok().filter(|value: &f64| value.is_finite())
}

fn is_first_group(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && !digits.starts_with('0') && all_digits(digits)
}

fn is_group(digits: &str) -> bool {
    digits.len() == 3 && all_digits(digits)
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
