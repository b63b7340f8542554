//! Gives a stretch another length or place. Vibrato keeps its rate, and consonants their length.

use super::{Contour, Edit, Span};

/// How readily each kind of sound changes its length. A burst that is drawn out is no longer heard
/// as one, and a cycle of vibrato is repeated or left out instead.
const VOWEL: f64 = 1.0;
const CONSONANT: f64 = 0.2;
const CYCLE: f64 = 0.05;
/// The same of a pause: within the stretch, and beside it, where it is what makes room.
const PAUSES: [f64; 2] = [0.5, 50.0];
const STEP_S: f64 = 0.01;
/// What is left of a pause that makes room, and of a neighbour that has to.
const LEAST_PAUSE_S: f64 = 0.02;
const LEAST_SYLLABLE_S: f64 = 0.05;

/// A stretch of the grid, and how long it is to last.
pub type Piece = (Span, f64);

fn length_s(span: &Span) -> f64 {
    span.end - span.start
}

impl Contour {
    /// The edit that makes a stretch last so long, and moves all that comes after it.
    pub fn resize(&self, span: &Span, duration_s: f64) -> Edit {
        Edit::Retime(self.pieces(span, duration_s, PAUSES[0]))
    }

    /// The edit that puts a stretch at other times, the span to apply it to, and where the stretch
    /// then is. The pauses beside it give way, or else the syllables, and nothing beyond those moves.
    /// So it may stop short. After the last syllable, the grid grows.
    pub fn retime(&self, span: &Span, to: &Span, whole: &Span) -> (Edit, Span, Span) {
        let middle_s = |it: &Span| (it.start + it.end) / 2.0;
        let before = self.syllables().filter(|it| middle_s(it) < span.start).last();
        let after = self.syllables().find(|it| middle_s(it) > span.end);
        // How far a change reaches from an end of the stretch, and how much of the `wanted` room that gives.
        let reach = |wanted_s: f64, [near_s, far_s]: [f64; 2]| match wanted_s {
            0.0 => (0.0, 0.0),
            _ if near_s >= wanted_s.max(0.0) + LEAST_PAUSE_S => (near_s, wanted_s),
            _ if far_s < STEP_S => (0.0, 0.0),
            _ => (far_s, wanted_s.min(far_s - LEAST_SYLLABLE_S.min(far_s / 2.0))),
        };
        let edges_s = before.map_or([whole.start; 2], |it| [it.end, it.start]);
        let (lead_s, earlier_s) = reach(span.start - to.start, edges_s.map(|it| span.start - it));
        let is_last = after.is_none();
        let edges_s = after.map_or([whole.end; 2], |it| [it.start, it.end]).map(|it| it - span.end);
        let (mut tail_s, mut later_s) = reach(to.end - span.end, edges_s);
        let grows = is_last && (later_s != to.end - span.end);
        if grows {
            (tail_s, later_s) = (0.0, to.end - span.end);
        }
        // A move that is stopped short keeps its length.
        if (length_s(to) - length_s(span)).abs() < 1e-9 {
            later_s = later_s.signum() * later_s.abs().min(earlier_s.abs());
            return self.placed(
                span,
                [lead_s, tail_s],
                span.start + later_s..span.end + later_s,
                grows,
            );
        }
        self.placed(span, [lead_s, tail_s], span.start - earlier_s..span.end + later_s, grows)
    }

    fn placed(
        &self,
        span: &Span,
        [lead_s, tail_s]: [f64; 2],
        to: Span,
        grows: bool,
    ) -> (Edit, Span, Span) {
        let reach = span.start - lead_s..span.end + tail_s;
        let mut pieces = self.pieces(&(reach.start..span.start), to.start - reach.start, PAUSES[1]);
        pieces.extend(self.pieces(span, length_s(&to), PAUSES[0]));
        if !grows {
            pieces.extend(self.pieces(&(span.end..reach.end), reach.end - to.end, PAUSES[1]));
        }
        (Edit::Retime(pieces), reach, to)
    }

    fn pieces(&self, span: &Span, duration_s: f64, of_pause: f64) -> Vec<Piece> {
        if span.is_empty() {
            return Vec::new();
        }
        let (cycles, vowels) = (self.cycles(span), self.vowels(span));
        let give_at = |time_s: f64| match () {
            _ if self.audibility(time_s) < 0.25 => of_pause,
            _ if vowels.value_at(time_s) > Some(0.5) => VOWEL,
            _ => CONSONANT,
        };
        // Each part with how readily it changes.
        let mut parts: Vec<(Span, f64)> = Vec::new();
        let mut now_s = span.start;
        for cycle in cycles.iter().cloned().chain([span.end..span.end]) {
            while now_s < cycle.start {
                let (end_s, give) =
                    ((now_s + STEP_S).min(cycle.start), give_at(now_s + STEP_S / 2.0));
                let start_s =
                    parts.pop_if(|last| last.1 == give).map_or(now_s, |last| last.0.start);
                parts.push((start_s..end_s, give));
                now_s = end_s;
            }
            now_s = cycle.end;
            parts.extend((!cycle.is_empty()).then_some((cycle, CYCLE)));
        }

        // The cycles stand for the vowels, and take their share of the time in whole cycles.
        let sum_s = |picks: &dyn Fn(f64) -> bool| {
            parts.iter().filter(|it| picks(it.1)).map(|it| length_s(&it.0)).sum::<f64>()
        };
        let (cycles_s, vowels_s) =
            (sum_s(&|give| give == CYCLE), sum_s(&|give| give == CYCLE || give == VOWEL));
        let as_vowels = Vec::from_iter(
            parts.iter().map(|it| (it.0.clone(), if it.1 == CYCLE { VOWEL } else { it.1 })),
        );
        let added_s = vowels_s * ((VOWEL * growth(&as_vowels, duration_s)).exp() - 1.0);
        let wanted = (cycles.len() as f64 * (1.0 + added_s / cycles_s)).round().max(0.0);
        let per_cycle = wanted / cycles.len() as f64;
        let mut passed = 0.0;
        let repeated = parts.into_iter().flat_map(|part| {
            let before = (passed * per_cycle).round();
            passed += f64::from(u8::from(part.1 == CYCLE));
            let count = if part.1 == CYCLE { (passed * per_cycle).round() - before } else { 1.0 };
            std::iter::repeat_n(part, count as usize)
        });
        let mut parts = Vec::from_iter(repeated);
        if parts.is_empty() {
            parts.push((span.clone(), VOWEL));
        }
        let growth = growth(&parts, duration_s);
        let lasting =
            |(span, give): (Span, f64)| (span.clone(), length_s(&span) * (give * growth).exp());
        parts.into_iter().map(lasting).collect()
    }
}

/// The logarithm of the factor on the length of a vowel with which the parts last `duration_s`.
fn growth(parts: &[(Span, f64)], duration_s: f64) -> f64 {
    let halve = |[low, high]: [f64; 2], _| {
        let middle = (low + high) / 2.0;
        let total_s: f64 =
            parts.iter().map(|(span, give)| length_s(span) * (give * middle).exp()).sum();
        if total_s < duration_s { [middle, high] } else { [low, middle] }
    };
    (0..64).fold([-300.0, 300.0], halve)[0]
}
