//! Makes tracks of a sheet's columns: one estimate for each tier, and nothing where nothing was found.

use super::column::{Column, Role};
use super::header::Header;
use super::sheet::Sheet;
use super::times::{are_an_excerpt, look_like_milliseconds, median_step_s};
use crate::formats::Error;
use crate::formats::error::quoted;
use crate::formats::limits::check_span;
use crate::formats::sound::{FULL_SCALE_DB, Import};
use crate::grid::{Aspect, Bank, Grid, Tier, TierId};

/// How long a table sounds whose rows span no time.
const STEADY_DURATION_S: f64 = 0.5;
/// In a corpus, a longer wait for a row than this, and than three steps, lies between segments.
const LEAST_GAP_S: f64 = 0.03;
const FADE_S: f64 = 0.005;
const SILENCE_DB: f64 = -200.0;
/// No speech is as faint as this in dB SPL, so the column is in some other unit.
const LEAST_PEAK_DB: f64 = 20.0;

pub(super) fn import(header: &Header, sheet: Sheet) -> Result<Import, Error> {
    let Sheet { name, times_s, has_time_unit, mut columns, mut warnings } = sheet;
    if !has_time_unit {
        check_seconds(header, &times_s)?;
    }
    let (first_s, last_s) = (times_s[0], times_s[times_s.len() - 1]);
    let is_excerpt = header.span_s.is_none() && are_an_excerpt(&times_s);
    let start_s = if is_excerpt { first_s } else { first_s.min(0.0) };
    let end_s = if last_s > start_s { last_s } else { start_s + STEADY_DURATION_S };
    let (start_s, end_s) = header.span_s.unwrap_or((start_s, end_s));
    check_span(start_s, end_s).map_err(|cause| Error::at("the time column", cause))?;

    let mut notes = choose_trackers(&mut columns);
    if is_excerpt {
        notes.push(format!(
            "the sound starts at the first row, at {first_s} s; to start it at 0 s, put \
             \"# span: 0 {last_s}\" above the header"
        ));
    }
    let (mut grid, mut levels) = (Grid::new(start_s, end_s), Tier::new());
    for (column, mut tier) in columns {
        match column.role {
            Role::Tier(id) => *grid.tier_mut(id) = tier,
            Role::Intensity if tier.points().iter().all(|point| point.value < LEAST_PEAK_DB) => {
                warnings
                    .push(format!("{} was skipped: it is not in dB SPL", quoted(&column.heading)));
            }
            Role::Intensity => {
                tier.retain(|point| point.value != 0.0);
                levels =
                    tier.points().iter().map(|it| (it.time_s, it.value - FULL_SCALE_DB)).collect();
            }
            _ => levels = tier,
        }
    }
    drop_unfound_formants(&mut grid);
    if header.is_corpus {
        silence_gaps(&mut grid, &mut levels, &times_s, median_step_s(&times_s));
    }
    let mut import = Import::of_tracks(grid, levels);
    import.name = name;
    import.notes = notes;
    import.warnings = warnings;
    import.rows_s = header.span_s.is_none().then_some((first_s, last_s));
    Ok(import)
}

/// Refuses times with no unit that would make the sound a thousand times too long.
fn check_seconds(header: &Header, times: &[f64]) -> Result<(), Error> {
    // A span is in seconds, and the programs that write a corpus have known units.
    let is_open = header.span_s.is_none() && !header.is_corpus;
    match header.columns.iter().find(|column| column.role == Role::Time && !column.has_unit) {
        Some(Column { heading, .. }) if is_open && look_like_milliseconds(times) => {
            let cause = format!(
                "the times run to {} and look like milliseconds, but have no unit; write the \
                 heading as \"{heading} (ms)\", or as \"{heading} (s)\" if seconds are meant",
                times[times.len() - 1]
            );
            Err(Error::at(format!("line {}", header.line), cause))
        }
        _ => Ok(()),
    }
}

/// Keeps one tracker's pitch and one's formants: the best that found anything.
fn choose_trackers(columns: &mut Vec<(&Column, Tier)>) -> Vec<String> {
    let is_pitch = |role| role == Role::Tier(TierId::Pitch);
    let is_formant = |role| {
        matches!(
            role,
            Role::Tier(TierId::Formant(Bank::Oral, Aspect::Frequency | Aspect::Bandwidth, _))
        )
    };
    let mut notes = Vec::new();
    for (what, is_of) in [("pitch", &is_pitch as &dyn Fn(Role) -> bool), ("formants", &is_formant)]
    {
        let rivals = || columns.iter().filter(|(column, _)| is_of(column.role));
        let found_nothing = |tier: &Tier| tier.points().iter().all(|point| point.value == 0.0);
        let best = rivals().min_by_key(|(column, tier)| (found_nothing(tier), column.rank));
        let Some(&(best, _)) = best else { continue };
        if rivals().any(|(column, _)| column.rank != best.rank) {
            notes.push(format!(
                "the tracker of {} gives the {what}; for the next one, put # before its headings",
                quoted(&best.heading)
            ));
        }
        columns.retain(|(column, _)| !is_of(column.role) || column.rank == best.rank);
    }
    notes
}

/// Trackers write 0 for "not found", and no voice has a formant there.
fn drop_unfound_formants(grid: &mut Grid) {
    for number in 1..=grid.slots(Bank::Oral, Aspect::Frequency) {
        let [frequency, bandwidth] =
            [TierId::frequency, TierId::bandwidth].map(|id| id(Bank::Oral, number));
        let stated = grid.tier(frequency).clone();
        grid.tier_mut(frequency).retain(|point| point.value != 0.0);
        if !grid.tier(bandwidth).is_empty() {
            let is_found = |time_s| stated.value_at(time_s) != Some(0.0);
            grid.tier_mut(bandwidth).retain(|point| point.value != 0.0 && is_found(point.time_s));
        }
    }
}

/// Only labelled segments are measured, and what lies before and between them is not known.
fn silence_gaps(grid: &mut Grid, levels: &mut Tier, times_s: &[f64], step_s: f64) {
    let between = times_s.array_windows().map(|&[a, b]| (a, b));
    let gaps = between.chain([(grid.start_s - FADE_S, times_s[0])]);
    let gaps = gaps.filter(|(from_s, to_s)| to_s - from_s > LEAST_GAP_S.max(3.0 * step_s));
    let edges_s: Vec<f64> =
        gaps.flat_map(|(from_s, to_s)| [from_s + FADE_S, to_s - FADE_S]).collect();
    for (tier, value) in [(grid.tier_mut(TierId::Pitch), 0.0), (levels, SILENCE_DB)] {
        if !tier.is_empty() {
            let own = tier.points().iter().map(|point| (point.time_s, point.value));
            *tier = own.chain(edges_s.iter().map(|&time_s| (time_s, value))).collect();
        }
    }
}
