//! Finds syllables as peaks of sonority with a dip between them, after P. Mermelstein (1975),
//! "Automatic segmentation of speech into syllabic units", JASA 58(4), 880-883.

use std::ops::Range;

use super::contour::HOP_S;

/// The least dip between two syllables.
const DIP_DB: f32 = 3.0;
/// A long note swells and fades by itself, so there a dip must be this much deeper for each second
/// between the peaks, up to the second figure.
const LONG_DIP_DB: [f32; 2] = [12.0, 9.0];
/// Peaks nearer than this are one syllable.
const SHORTEST_S: f64 = 0.07;
/// A peak this far below the highest is a breath or a burst: if it is voiced, and if it is not.
const FAINT_DB: [f32; 2] = [30.0, 16.0];
/// The periodicity from which a peak is voiced.
const VOICED: f32 = 0.4;
/// A peak whose sonority is this far below its level is a fricative.
const HISS_DB: f32 = 20.0;
/// A syllable ends where its level is this far below its peak's.
const EDGE_DB: f32 = 32.0;

/// The syllables, in hops.
pub(super) fn find(
    levels_db: &[f32],
    sonorities_db: &[f32],
    periodicities: &[f32],
) -> Vec<Range<usize>> {
    let nuclei = nuclei(levels_db, sonorities_db, periodicities);
    let mut cuts = vec![0];
    cuts.extend(nuclei.windows(2).map(|pair| lowest(sonorities_db, pair[0]..pair[1])));
    cuts.push(levels_db.len() - 1);
    let trimmed = |(&nucleus, cuts): (&usize, &[usize])| {
        let is_heard = |hop: &usize| levels_db[*hop] > levels_db[nucleus] - EDGE_DB;
        let start = (cuts[0]..nucleus).find(is_heard).unwrap_or(nucleus);
        start..(nucleus..=cuts[1]).rfind(is_heard).unwrap_or(nucleus) + 1
    };
    nuclei.iter().zip(cuts.windows(2)).map(trimmed).collect()
}

fn lowest(values: &[f32], hops: Range<usize>) -> usize {
    let start = hops.start;
    hops.min_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(start)
}

fn nuclei(levels_db: &[f32], sonorities_db: &[f32], periodicities: &[f32]) -> Vec<usize> {
    let highest_db = sonorities_db.iter().copied().fold(-90.0, f32::max);
    let is_peak = |&hop: &usize| {
        let neighbour = |hop: usize| sonorities_db.get(hop).copied().unwrap_or(f32::MIN);
        let own_db = sonorities_db[hop];
        let floor_db = highest_db - FAINT_DB[usize::from(periodicities[hop] < VOICED)];
        own_db > neighbour(hop.wrapping_sub(1)).max(floor_db).max(levels_db[hop] - HISS_DB)
            && own_db >= neighbour(hop + 1)
    };
    let are_apart = |earlier: usize, later: usize| {
        let gap_s = (later - earlier) as f64 * HOP_S;
        let dip_db = sonorities_db[earlier].min(sonorities_db[later])
            - sonorities_db[lowest(sonorities_db, earlier..later)];
        gap_s >= SHORTEST_S
            && dip_db >= (LONG_DIP_DB[0] * gap_s as f32).clamp(DIP_DB, LONG_DIP_DB[1])
    };
    let mut nuclei: Vec<usize> = Vec::new();
    for peak in (0..sonorities_db.len()).filter(is_peak) {
        let higher =
            |last: usize| if sonorities_db[last] < sonorities_db[peak] { peak } else { last };
        let joined = nuclei.pop_if(|last| !are_apart(*last, peak));
        nuclei.push(joined.map_or(peak, higher));
    }
    nuclei
}
