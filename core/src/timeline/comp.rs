//! Which of several takes is heard where.

use std::ops::Range;

/// The passes of a loop differ by about this much in length, and what sticks out is not played.
const SHORTEST_S: f64 = 0.03;

/// The stretches that are heard, in order, each with the index of its take. A take covers those
/// before it.
pub fn comp(spans_s: &[Range<f64>]) -> Vec<(Range<f64>, usize)> {
    let mut edges_s = Vec::from_iter(spans_s.iter().flat_map(|span| [span.start, span.end]));
    edges_s.sort_by(f64::total_cmp);
    let mut heard: Vec<(Range<f64>, usize)> = Vec::new();
    let mut add = |span_s: Range<f64>, take| match heard.last_mut() {
        Some(last) if last.1 == take && last.0.end == span_s.start => last.0.end = span_s.end,
        _ => heard.push((span_s, take)),
    };
    for &[start_s, end_s] in edges_s.array_windows().filter(|[start_s, end_s]| start_s < end_s) {
        let top = spans_s.iter().rposition(|span_s| span_s.contains(&start_s));
        top.into_iter().for_each(|take| add(start_s..end_s, take));
    }
    let mut joined: Vec<(Range<f64>, usize)> = Vec::new();
    for (span_s, take) in heard {
        let is_sliver = span_s.end - span_s.start < SHORTEST_S && span_s != spans_s[take];
        match joined.last_mut() {
            Some(last) if is_sliver && last.0.end == span_s.start => last.0.end = span_s.end,
            _ if is_sliver => {}
            _ => joined.push((span_s, take)),
        }
    }
    joined
}

#[test]
fn a_later_take_covers_an_earlier_one_and_slivers_are_left_out() {
    let heard = comp(&[0.99..4.01, 1.0..4.0, 2.0..3.0, 6.0..6.01]);
    assert_eq!(heard, [(1.0..2.0, 1), (2.0..3.0, 2), (3.0..4.01, 1), (6.0..6.01, 3)]);
}
