//! What all parts of a score share in each bar, and the order in which bars are played.

use super::xml::Element;
use crate::formats::Error;

/// With the repeats played out.
const MAX_BARS: usize = 20_000;

#[derive(Clone, Default)]
pub(super) struct Bar {
    /// How far the last note of any part reaches, and the shortest and the longest part with its rests.
    sounding_beats: f64,
    written_beats: Option<[f64; 2]>,
    time_signature_beats: f64,
    /// Each with its place in the bar. A beat is a quarter note.
    pub tempos_bpm: Vec<(f64, f64)>,
    pub starts_repeat: bool,
    /// How often the stretch that it ends is played.
    plays: Option<usize>,
    /// The passes of the ending that starts here.
    ending: Option<Vec<usize>>,
    stops_ending: bool,
    segno: Option<String>,
    coda: Option<String>,
    dal_segno: Option<String>,
    to_coda: Option<String>,
    da_capo: bool,
    fine: bool,
}

/// One playing of a bar.
pub(super) struct Visit {
    pub bar: usize,
    pub start_beats: f64,
    /// How often this stretch has been played before, which picks the verse.
    pub pass: usize,
    pub is_ending: bool,
}

impl Bar {
    pub fn add_part(&mut self, [sounding, written, time_signature]: [f64; 3]) {
        self.sounding_beats = self.sounding_beats.max(sounding);
        self.time_signature_beats = self.time_signature_beats.max(time_signature);
        let [least, most] = self.written_beats.unwrap_or([written; 2]);
        self.written_beats = (written > 0.0)
            .then_some([least.min(written), most.max(written)])
            .or(self.written_beats);
    }

    /// An upbeat is shorter than its time signature. One part's spare rests do not lengthen a bar.
    pub fn beats(&self) -> f64 {
        let [least, most] = self.written_beats.unwrap_or([self.time_signature_beats; 2]);
        let limit = if self.time_signature_beats > 0.0 {
            least.max(self.time_signature_beats)
        } else {
            most
        };
        most.min(limit).max(self.sounding_beats)
    }

    /// Returns whether it starts a repeat with the next bar.
    pub fn read_barline(&mut self, barline: &Element) -> bool {
        if let Some(ending) = barline.find("ending") {
            let numbers = ending
                .attribute("number")
                .unwrap_or_default()
                .split(|it: char| !it.is_ascii_digit());
            match ending.attribute("type") {
                Some("start") => {
                    self.ending = Some(numbers.filter_map(|it| it.parse().ok()).take(32).collect())
                }
                _ => self.stops_ending = true,
            }
        }
        let Some(repeat) = barline.find("repeat") else { return false };
        if repeat.attribute("direction") == Some("backward") {
            self.plays =
                Some(repeat.attribute("times").and_then(|it| it.parse().ok()).unwrap_or(2));
            return false;
        }
        let is_at_end = barline.attribute("location") == Some("right");
        self.starts_repeat |= !is_at_end;
        is_at_end
    }

    pub fn read_jumps(&mut self, sound: &Element) {
        self.starts_repeat |= sound.attribute("forward-repeat").is_some();
        self.da_capo |= sound.attribute("dacapo") == Some("yes");
        self.fine |= sound.attribute("fine").is_some();
        let marks = [&mut self.segno, &mut self.coda, &mut self.dal_segno, &mut self.to_coda];
        for (mark, name) in marks.into_iter().zip(["segno", "coda", "dalsegno", "tocoda"]) {
            *mark = sound.attribute(name).map(Into::into).or(mark.take());
        }
    }

    /// Some programs write a jump only as words.
    pub fn read_words(&mut self, words: &str) {
        let letters = words.to_lowercase().replace(|it: char| !it.is_alphabetic(), "");
        let starts = |starts: [&str; 3]| starts.iter().any(|it| letters.starts_with(it));
        self.fine |= letters == "fine";
        self.da_capo |= letters == "dc" || starts(["dcal", "dacapo", "dcsenza"]);
        if letters == "ds" || starts(["dsal", "dalsegno", "dssenza"]) {
            self.dal_segno.get_or_insert_default();
        }
        if letters == "tocoda" {
            self.to_coda.get_or_insert_default();
        }
    }

    /// A sign that has no `sound` of its own.
    pub fn read_sign(&mut self, name: &str) {
        match name {
            "segno" => _ = self.segno.get_or_insert_default(),
            "coda" => _ = self.coda.get_or_insert_default(),
            _ => {}
        }
    }
}

/// For each bar in an ending, its passes, and whether that ending leads back.
fn endings(bars: &[Bar]) -> Vec<Option<(&[usize], bool)>> {
    let ends = |a: &Bar, b: &Bar| {
        a.stops_ending && b.plays.is_none()
            || a.plays.is_some()
            || b.ending.is_some()
            || b.starts_repeat
    };
    let stretches = bars.chunk_by(|a, b| !(ends(a, b) || a.stops_ending && b.stops_ending));
    let of_stretch = stretches.flat_map(|stretch| {
        let leads_back = stretch.iter().any(|it| it.plays.is_some());
        let passes = stretch[0].ending.as_deref().filter(|it| !it.is_empty());
        std::iter::repeat_n(passes.map(|passes| (passes, leads_back)), stretch.len())
    });
    of_stretch.collect()
}

/// Plays the repeats out. After a da capo or a dal segno they are not taken again.
pub(super) fn unfold(bars: &[Bar]) -> Result<Vec<Visit>, Error> {
    let (endings, mut played, mut visits) = (endings(bars), vec![0; bars.len()], Vec::new());
    let (mut at, mut start, mut pass, mut has_jumped, mut start_beats) = (0, 0, 1, false, 0.0);
    let (mut was_ending, mut last_pass) = (false, 0);
    // Of the signs that fit, the one of that name, or else the last.
    let sign = |name: &String, mark: fn(&Bar) -> &Option<String>| {
        let named = bars.iter().position(|it| mark(it).as_ref() == Some(name) && !name.is_empty());
        named.or(bars.iter().rposition(|it| mark(it).is_some()))
    };
    for _ in 0..4 * MAX_BARS {
        let Some(bar) = bars.get(at) else { return Ok(visits) };
        let ending = endings[at];
        if ending.is_none() && (was_ending || bar.starts_repeat && at != start) {
            (start, pass) = (at, 1);
        }
        was_ending = ending.is_some();
        let is_skipped = |(passes, leads_back): (&[usize], bool)| match has_jumped {
            true => leads_back,
            false => !passes.contains(&pass) && (leads_back || passes.iter().any(|&it| it > pass)),
        };
        if ending.is_some_and(is_skipped) {
            at += 1;
            continue;
        }
        if visits.len() == MAX_BARS {
            break;
        }
        last_pass = if was_ending { last_pass } else { played[at] };
        visits.push(Visit { bar: at, start_beats, pass: last_pass, is_ending: was_ending });
        played[at] += 1;
        start_beats += bar.beats();

        let back = || {
            bar.dal_segno
                .as_ref()
                .and_then(|it| sign(it, |it| &it.segno))
                .or(bar.da_capo.then_some(0))
        };
        let coda = || sign(bar.to_coda.as_ref()?, |it| &it.coda).filter(|&it| it > at);
        if !has_jumped && bar.plays.is_some_and(|plays| was_ending || pass < plays) {
            (at, pass, was_ending) = (start, pass + 1, false);
        } else if has_jumped && bar.fine {
            return Ok(visits);
        } else if let Some(coda) = has_jumped.then(coda).flatten() {
            (at, start, pass, has_jumped, was_ending) = (coda, coda, 1, false, false);
        } else if let Some(back) = back().filter(|_| !has_jumped && played[at] <= pass) {
            (at, has_jumped) = (back, true);
        } else {
            at += 1;
            (start, pass) = if bar.plays.is_some() { (at, 1) } else { (start, pass) };
        }
    }
    Err(Error::new(format!("with its repeats it is past the limit of {MAX_BARS} bars")))
}
