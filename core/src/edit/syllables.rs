//! Finds syllables as peaks of sonority with a dip between them, and then the notes in those that
//! are sung. The thresholds are set by eye, on read English and on singing.

use std::ops::Range;

pub(super) const HOP_S: f64 = 0.005;
/// The least dip between two syllables.
const DIP_DB: f32 = 3.0;
/// A held vowel swells and fades, and vibrato shakes it, so within one a dip must be this deep.
const HELD_DIP_DB: f32 = 10.0;
/// A vowel is held if it goes on for this long, or if it stays voiced and its F1 and F2 stay within
/// this many semitones.
const HELD_S: f64 = 0.7;
const HELD_SEMITONES: f32 = 4.5;
/// Peaks nearer than this are one syllable, and a shorter one without voice is a burst.
const SHORTEST_S: f64 = 0.07;
/// A peak this far below the highest is a breath or a burst: if it is voiced, and if it is not.
const FAINT_DB: [f32; 2] = [30.0, 22.0];
/// The periodicity from which sound is voiced.
const VOICED: f32 = 0.4;
/// A peak whose sonority is this far below its level is a fricative.
const FRICATION_DB: f32 = 20.0;
/// A syllable ends where its level is this far below its peak's, for longer than a stop's closure.
const EDGE_DB: f32 = 30.0;
const CLOSURE_S: f64 = 0.1;
/// Notes are compared by their mean pitch over a cycle of vibrato, and differ by at least this.
const VIBRATO_S: f64 = 0.18;
const STEP_SEMITONES: f32 = 0.7;
/// A shorter syllable is spoken, or has one note.
const SUNG_S: f64 = 0.6;

/// A value for each hop. Frequencies are in semitones.
pub(super) struct Measures<'a> {
    pub levels_db: &'a [f32],
    pub sonorities_db: &'a [f32],
    pub periodicities: &'a [f32],
    pub pitches: &'a [f32],
    pub formants: [&'a [f32]; 2],
}

fn hops(duration_s: f64) -> usize {
    (duration_s / HOP_S).round() as usize
}

fn spread(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN, f32::max)
        - values.iter().copied().fold(f32::MAX, f32::min)
}

impl Measures<'_> {
    /// In hops. Neighbours can share one.
    pub fn syllables(&self) -> Vec<Range<usize>> {
        let nuclei = self.nuclei();
        let is_burst = |&(&nucleus, ref span): &(&usize, Range<usize>)| {
            span.len() < hops(SHORTEST_S) && self.periodicities[nucleus] < VOICED
        };
        let kept = nuclei.iter().zip(self.spans(&nuclei)).filter(|it| !is_burst(it));
        let nuclei: Vec<usize> = kept.map(|(&nucleus, _)| nucleus).collect();
        self.spans(&nuclei).into_iter().flat_map(|span| self.notes(span)).collect()
    }

    fn spans(&self, nuclei: &[usize]) -> Vec<Range<usize>> {
        let mut cuts = vec![0];
        cuts.extend(nuclei.windows(2).map(|pair| self.dip(pair[0]..pair[1])));
        cuts.push(self.levels_db.len() - 1);
        let trimmed = |(&nucleus, cuts): (&usize, &[usize])| {
            self.edge(nucleus, (cuts[0]..nucleus).rev())..self.edge(nucleus, nucleus..=cuts[1]) + 1
        };
        nuclei.iter().zip(cuts.windows(2)).map(trimmed).collect()
    }

    fn dip(&self, between: Range<usize>) -> usize {
        let (start, sonorities_db) = (between.start, self.sonorities_db);
        between.min_by(|&a, &b| sonorities_db[a].total_cmp(&sonorities_db[b])).unwrap_or(start)
    }

    /// The last hop that is heard on the way out from a nucleus.
    fn edge(&self, nucleus: usize, way: impl Iterator<Item = usize>) -> usize {
        let mut edge = nucleus;
        for hop in way.filter(|&hop| self.levels_db[hop] > self.levels_db[nucleus] - EDGE_DB) {
            if hop.abs_diff(edge) > hops(CLOSURE_S) {
                break;
            }
            edge = hop;
        }
        edge
    }

    fn nuclei(&self) -> Vec<usize> {
        let sonorities_db = self.sonorities_db;
        let highest_db = sonorities_db.iter().copied().fold(-90.0, f32::max);
        let is_peak = |&hop: &usize| {
            let neighbour = |hop: usize| sonorities_db.get(hop).copied().unwrap_or(f32::MIN);
            let faint_db = highest_db - FAINT_DB[usize::from(self.periodicities[hop] < VOICED)];
            let floor_db = faint_db.max(self.levels_db[hop] - FRICATION_DB);
            sonorities_db[hop] > neighbour(hop.wrapping_sub(1)).max(floor_db)
                && sonorities_db[hop] >= neighbour(hop + 1)
        };
        let mut nuclei: Vec<usize> = Vec::new();
        for peak in (0..sonorities_db.len()).filter(is_peak) {
            let higher =
                |last: usize| if sonorities_db[last] < sonorities_db[peak] { peak } else { last };
            let joined = nuclei.pop_if(|last| !self.are_apart(*last..peak));
            nuclei.push(joined.map_or(peak, higher));
        }
        nuclei
    }

    fn are_apart(&self, peaks: Range<usize>) -> bool {
        let lower_db = self.sonorities_db[peaks.start].min(self.sonorities_db[peaks.end]);
        let dip_db = lower_db - self.sonorities_db[self.dip(peaks.clone())];
        let is_held = peaks.len() > hops(HELD_S)
            || self.periodicities[peaks.clone()].iter().all(|&it| it > VOICED)
                && self.formants.iter().all(|it| spread(&it[peaks.clone()]) < HELD_SEMITONES);
        peaks.len() >= hops(SHORTEST_S) && dip_db >= if is_held { HELD_DIP_DB } else { DIP_DB }
    }

    /// Cuts a long syllable where its pitch steps, and does not only slide.
    fn notes(&self, syllable: Range<usize>) -> Vec<Range<usize>> {
        let cycle = hops(VIBRATO_S);
        let inner = syllable.start + cycle..syllable.end.saturating_sub(cycle);
        let mean =
            |start: usize| self.pitches[start..start + cycle].iter().sum::<f32>() / cycle as f32;
        let step = |hop: usize| {
            let is_voiced = self.periodicities[hop - cycle..hop + cycle]
                .iter()
                .filter(|&&it| it > VOICED)
                .count()
                > cycle * 9 / 5;
            if is_voiced { mean(hop) - mean(hop - cycle) } else { 0.0 }
        };
        let steps: Vec<f32> =
            inner.clone().filter(|_| syllable.len() > hops(SUNG_S)).map(step).collect();
        let is_cut = |&index: &usize| {
            let (own, near) =
                (steps[index], index.saturating_sub(cycle)..steps.len().min(index + cycle + 1));
            let slide = [near.start, near.end - 1].map(|end| steps[end] * own.signum());
            own.abs() - slide[0].min(slide[1]).max(0.0) > STEP_SEMITONES
                && near
                    .into_iter()
                    .all(|other| (steps[other] * own.signum(), other) <= (own.abs(), index))
        };
        let mut cuts = vec![syllable.start];
        for hop in (0..steps.len()).filter(is_cut).map(|index| inner.start + index) {
            if hop >= cuts[cuts.len() - 1] + cycle * 2 / 3 {
                cuts.push(hop);
            }
        }
        cuts.push(syllable.end - 1);
        cuts.windows(2).map(|ends| ends[0]..ends[1] + 1).collect()
    }
}
