//! Moves a tier's points in time.

use super::Span;
use crate::grid::Tier;

/// The level of a source that is not heard.
pub(super) const SILENT_DB: f64 = -60.0;
/// Across a cut, tiers glide for this long to each side.
const JOIN_S: f64 = 0.006;
/// How much a consonant grows, beside a vowel of the same length. A burst that is drawn out is no
/// longer heard as one.
const CONSONANT_GROWTH: f64 = 0.2;

/// How much later each time comes when the span is made to last `duration_s`.
pub(super) fn delays(span: &Span, duration_s: f64, vowels: &Tier) -> Tier {
    let added_s = duration_s - (span.end - span.start);
    // A vowel that gave all the time could be left with none.
    let growth = |time_s: f64| match vowels.value_at(time_s).filter(|_| added_s > 0.0) {
        Some(vowel) => CONSONANT_GROWTH + (1.0 - CONSONANT_GROWTH) * vowel.clamp(0.0, 1.0),
        None => 1.0,
    };
    let inner = vowels.points().iter().map(|point| point.time_s).filter(|it| span.contains(it));
    let mut grown = vec![(span.start, 0.0)];
    let mut total = 0.0;
    for time_s in inner.chain([span.end]) {
        let last_s = grown[grown.len() - 1].0;
        total += (time_s - last_s) * growth((time_s + last_s) / 2.0);
        grown.push((time_s, total));
    }
    grown.into_iter().map(|(time_s, part)| (time_s, added_s * part / total.max(1e-12))).collect()
}

pub(super) fn warped(tier: &Tier, delays: &Tier) -> Tier {
    let moved = |time_s: f64| Some((time_s + delays.value_at(time_s)?, tier.value_at(time_s)?));
    // A line between two points bends where the pace changes.
    let bends = delays.points().iter().filter(|_| tier.points().len() > 1);
    tier.points().iter().chain(bends).filter_map(|point| moved(point.time_s)).collect()
}

/// `tier` with a stretch of another, or nothing, in the place of the span. Over a piece that is
/// empty it glides.
pub(super) fn spliced(tier: &Tier, span: &Span, piece: Option<(&Tier, &Span)>) -> Tier {
    if tier.points().len() == 1 && piece.is_none_or(|piece| piece.0 == tier) {
        return tier.clone();
    }
    let piece_s = piece.map_or(0.0, |(_, from)| from.end - from.start);
    let before = part(tier, f64::MIN..span.start - JOIN_S, 0.0);
    let after = part(tier, span.end + JOIN_S..f64::MAX, span.start + piece_s - span.end);
    let between = piece.into_iter().flat_map(|(piece, from)| {
        let join_s = JOIN_S.min(piece_s / 2.0);
        part(piece, from.start + join_s..from.end - join_s, span.start - from.start)
    });
    before.chain(between).chain(after).collect()
}

/// `tier` with pieces of itself in the place of the span, each at the pace that makes it last so long.
pub(super) fn rearranged(tier: &Tier, span: &Span, pieces: &[(Span, f64)]) -> Tier {
    if tier.points().len() < 2 {
        return tier.clone();
    }
    let added_s = pieces.iter().map(|piece| piece.1).sum::<f64>() - (span.end - span.start);
    let mut points = Vec::from_iter(part(tier, f64::MIN..span.start, 0.0));
    let mut now_s = span.start;
    for (index, (from, duration_s)) in pieces.iter().enumerate() {
        let last_s = index.checked_sub(1).map_or(span.start, |last| pieces[last].0.end);
        let next_s = pieces.get(index + 1).map_or(span.end, |next| next.0.start);
        let [in_s, out_s] = [last_s != from.start, next_s != from.end]
            .map(|is_cut| if is_cut { JOIN_S.min((from.end - from.start) / 2.0) } else { 0.0 });
        let pace = duration_s / (from.end - from.start);
        let own = part(tier, from.start + in_s..from.end - out_s, -from.start);
        // The end of one piece is the start of the next.
        points.pop_if(|last| in_s == 0.0 && (last.0 - now_s).abs() < 1e-9);
        points.extend(own.map(|(since_s, value)| (now_s + since_s * pace, value)));
        now_s += duration_s;
    }
    points.into_iter().chain(part(tier, span.end..f64::MAX, added_s)).collect()
}

/// The points in a span and at those of its ends that are times, `delay_s` later.
fn part(tier: &Tier, span: Span, delay_s: f64) -> impl Iterator<Item = (f64, f64)> {
    let [start, finish] =
        [span.start, span.end].map(|it| Some(it).filter(|it| it.abs() < f64::MAX));
    let [first, end] =
        [span.start, span.end].map(|end_s| tier.points().partition_point(|it| it.time_s < end_s));
    let inner = tier.points()[first..end.max(first)].iter().map(|point| point.time_s);
    start
        .into_iter()
        .chain(inner)
        .chain(finish)
        .filter_map(move |time_s| Some((time_s + delay_s, tier.value_at(time_s)?)))
}
