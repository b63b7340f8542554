//! What the times of a table's rows say about it.

/// Times that reach this far, in steps of 1 or more, are more often milliseconds than seconds.
const LEAST_MILLISECONDS: f64 = 30.0;
/// Rows that are no further apart than this are the frames of an analysis.
const LONGEST_FRAME_S: f64 = 0.05;

/// The rising `times_s` have at least one.
pub(super) fn median_step_s(times_s: &[f64]) -> f64 {
    let mut steps_s: Vec<f64> = times_s.array_windows().map(|[a, b]| b - a).collect();
    steps_s.sort_by(f64::total_cmp);
    steps_s.get(steps_s.len() / 2).copied().unwrap_or(0.0)
}

pub(super) fn look_like_milliseconds(times: &[f64]) -> bool {
    times[times.len() - 1] >= LEAST_MILLISECONDS && median_step_s(times) >= 1.0
}

/// Whether the rows were measured far into a recording. From 0 s, most of their sound would be the
/// first row held.
pub(super) fn are_an_excerpt(times_s: &[f64]) -> bool {
    let (first_s, length_s) = (times_s[0], times_s[times_s.len() - 1] - times_s[0]);
    let is_late = first_s >= 2.0 || first_s >= 0.5 && first_s > length_s;
    // A few rows that someone typed may well mean to hold their first value.
    let is_measured = median_step_s(times_s) <= LONGEST_FRAME_S || first_s >= 10.0 * length_s;
    length_s > 0.0 && is_late && is_measured
}
