//! Writes a grid as a table.

use std::fmt::{self, Write};

use super::SPAN_MARK;
use super::times::look_like_milliseconds;
use crate::formats::text::Number;
use crate::grid::{Aspect, Bank, Grid, Point, TierId};

/// A grid as CSV: a row for each time that has a point, with blanks in the tiers that have none.
pub fn write(grid: &Grid) -> String {
    write_delimited(grid, ',')
}

pub(in crate::formats) fn write_delimited(grid: &Grid, delimiter: char) -> String {
    let mut text = String::new();
    // Writing to a `String` cannot fail.
    let _ = write_to(&mut text, grid, delimiter);
    text
}

fn write_to(out: &mut String, grid: &Grid, delimiter: char) -> fmt::Result {
    let mut ids: Vec<TierId> = grid.tiers().map(|(id, _)| id).collect();
    // Frication sounds another way without formant slots, so an empty column keeps them.
    let last_slot = grid.slots(Bank::Frication, Aspect::Frequency);
    let keeper = TierId::frequency(Bank::Frication, last_slot);
    if last_slot > 0 && ids.contains(&TierId::FricationAmplitude) && !ids.contains(&keeper) {
        ids.push(keeper);
    }
    let is_finite = |point: &&Point| point.time_s.is_finite() && point.value.is_finite();
    let points = |&id: &TierId| grid.tier(id).points().iter().filter(is_finite);
    let mut times: Vec<f64> = ids.iter().flat_map(points).map(|point| point.time_s).collect();
    times.extend([grid.start_s, grid.end_s]);
    times.sort_by(f64::total_cmp);
    times.dedup();

    let implied_s = (times[0].min(0.0), times[times.len() - 1]);
    if implied_s != (grid.start_s, grid.end_s) || look_like_milliseconds(&times) {
        writeln!(out, "{SPAN_MARK} {} {}", Number(grid.start_s), Number(grid.end_s))?;
    }
    out.push_str("time");
    ids.iter().try_for_each(|id| write!(out, "{delimiter}{id}"))?;
    let mut columns: Vec<_> = ids.iter().map(|id| points(id).peekable()).collect();
    for time_s in times {
        write!(out, "\n{}", Number(time_s))?;
        for column in &mut columns {
            out.push(delimiter);
            if let Some(point) = column.next_if(|point| point.time_s == time_s) {
                write!(out, "{}", Number(point.value))?;
            }
        }
    }
    writeln!(out)
}
