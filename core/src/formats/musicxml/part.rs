//! Reads one part's bars, as they are written.

use super::bars::Bar;
use super::xml::Element;

/// The velocity where a score gives none.
pub(super) const MEZZO_FORTE: f64 = 90.0;
#[rustfmt::skip]
const DYNAMICS: [(&str, f64); 12] = [
    ("pppp", 30.0), ("ppp", 38.0), ("pp", 48.0), ("p", 62.0), ("mp", 76.0), ("mf", MEZZO_FORTE), ("f", 104.0),
    ("ff", 116.0), ("fff", 124.0), ("ffff", 127.0), ("fp", 62.0), ("sfp", 62.0),
];

/// What is written under a note in one verse.
#[derive(Clone)]
pub(super) struct Syllable {
    /// The index of its line in [`Part::lines`].
    pub line: usize,
    /// It ends in a hyphen if its word goes on, and in a space if that is known to end.
    pub text: String,
    pub language: Option<String>,
}

#[derive(Clone)]
pub(super) struct Note {
    /// From the start of its bar.
    pub start_beats: f64,
    pub beats: f64,
    pub key: u8,
    pub staff: u8,
    pub voice: u32,
    pub is_tied_on: bool,
    pub syllables: Vec<Syllable>,
}

#[derive(Clone, Copy)]
pub(super) enum Dynamic {
    Velocity(f64),
    /// 1 for a crescendo, and -1 for a diminuendo.
    Hairpin(f64),
    HairpinEnd,
}

#[derive(Default)]
pub(super) struct Part {
    /// For each bar.
    pub notes: Vec<Vec<Note>>,
    pub dynamics: Vec<Vec<(f64, Dynamic)>>,
    /// The number or name of each line of words.
    pub lines: Vec<String>,
    divisions: f64,
    transposition: f64,
    time_signature_beats: f64,
    /// Those of grace notes, which go to the note that follows.
    waiting: Vec<Syllable>,
}

fn number(element: &Element, path: &str) -> Option<f64> {
    element.value(path).filter(|it: &f64| it.abs() < 1e9)
}

fn metronome_bpm(mark: &Element) -> Option<f64> {
    let units = ["16th", "eighth", "quarter", "half", "whole", "breve"];
    let unit = units.iter().position(|it| *it == mark.text_of("beat-unit"))?;
    let dotted = if mark.find("beat-unit-dot").is_some() { 1.5 } else { 1.0 };
    let mut numbers =
        mark.text_of("per-minute").split(|it: char| !it.is_ascii_digit() && it != '.');
    Some(numbers.find_map(|it| it.parse::<f64>().ok())? * dotted * f64::from(1 << unit) / 4.0)
}

impl Part {
    /// `bars` start with the one that is read.
    pub fn read_bar(&mut self, measure: &Element, bars: &mut [Bar]) {
        let Some((bar, later)) = bars.split_first_mut() else { return };
        let (mut notes, mut dynamics) = (Vec::new(), Vec::new());
        let (mut now, mut last_start, mut end) = (0.0, 0.0, 0.0f64);
        for element in &measure.children {
            let divisions = if self.divisions > 0.0 { self.divisions } else { 1.0 };
            let beats = number(element, "duration").unwrap_or(0.0).max(0.0) / divisions;
            match &*element.name {
                "attributes" => self.read_attributes(element),
                "backup" => now = (now - beats).max(0.0),
                "forward" => now += beats,
                "barline" if bar.read_barline(element) => {
                    later.first_mut().into_iter().for_each(|it| it.starts_repeat = true);
                }
                "direction" | "sound" => read_direction(element, now, bar, &mut dynamics),
                "note" => {
                    if element.find("chord").is_none() {
                        (last_start, now) = (now, now + beats);
                    }
                    notes.extend(self.read_note(element, last_start, beats));
                }
                _ => {}
            }
            end = end.max(now);
        }
        let sounding = notes.iter().map(|it: &Note| it.start_beats + it.beats).fold(0.0, f64::max);
        bar.add_part([sounding, end, self.time_signature_beats]);
        notes
            .sort_by(|a: &Note, b| a.start_beats.total_cmp(&b.start_beats).then(b.key.cmp(&a.key)));
        dynamics.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.notes.push(notes);
        self.dynamics.push(dynamics);
    }

    fn read_attributes(&mut self, attributes: &Element) {
        self.divisions =
            number(attributes, "divisions").filter(|&it| it > 1e-3).unwrap_or(self.divisions);
        if let Some((count, unit)) =
            number(attributes, "time/beats").zip(number(attributes, "time/beat-type"))
        {
            self.time_signature_beats = 4.0 * count.max(0.0) / unit.max(1.0);
        }
        if let Some(transpose) = attributes.find("transpose") {
            let [semitones, octaves] =
                ["chromatic", "octave-change"].map(|it| number(transpose, it).unwrap_or(0.0));
            self.transposition = semitones + 12.0 * octaves;
        }
    }

    fn read_note(&mut self, note: &Element, start_beats: f64, beats: f64) -> Option<Note> {
        let step = "C D EF G A B".find(note.text_of("pitch/step").chars().next()?)?;
        let key = 12.0 * (number(note, "pitch/octave")? + 1.0)
            + step as f64
            + number(note, "pitch/alter").unwrap_or(0.0)
            + self.transposition;
        let own =
            Vec::from_iter(note.all("lyric").enumerate().filter_map(|it| self.read_lyric(it)));
        if beats == 0.0 {
            self.waiting = if own.is_empty() { std::mem::take(&mut self.waiting) } else { own };
            return None;
        }
        let mut syllables = std::mem::take(&mut self.waiting);
        syllables.extend(own);
        let mut ties = note.all("tie").chain(note.all("notations").flat_map(|it| it.all("tied")));
        (note.find("cue").is_none() && (0.0..127.5).contains(&key)).then(|| Note {
            start_beats,
            beats,
            key: key.round() as u8,
            staff: note.value("staff").unwrap_or(1),
            voice: note.value("voice").unwrap_or(1),
            is_tied_on: ties.any(|it| matches!(it.attribute("type"), Some("start" | "continue"))),
            syllables,
        })
    }

    fn read_lyric(&mut self, (index, lyric): (usize, &Element)) -> Option<Syllable> {
        let (mut text, mut ending) = (String::new(), "");
        for child in &lyric.children {
            match (&*child.name, child.text.trim()) {
                ("syllabic", "begin" | "middle") => ending = "-",
                ("syllabic", _) => ending = " ",
                ("elision", _) => text += " ",
                ("text", _) => {
                    text += &child.text.replace(['‿', '_', '~', '/', '\\', '\n', '\r'], " ")
                }
                _ => {}
            }
        }
        let text = Some(text.trim()).filter(|it| it.contains(char::is_alphanumeric))?;
        let name = lyric.attribute("number").or(lyric.attribute("name"));
        let name = name.map_or_else(|| (index + 1).to_string(), Into::into);
        let line = self.lines.iter().position(|it| *it == name).unwrap_or(self.lines.len());
        if line == self.lines.len() {
            self.lines.push((line < super::MAX_VERSES).then_some(name)?);
        }
        Some(Syllable {
            line,
            text: format!("{text}{}", if text.ends_with('-') { "" } else { ending }),
            language: lyric.find("text")?.attribute("xml:lang").map(Into::into),
        })
    }
}

fn read_direction(
    direction: &Element,
    now: f64,
    bar: &mut Bar,
    dynamics: &mut Vec<(f64, Dynamic)>,
) {
    let sound = if &*direction.name == "sound" { Some(direction) } else { direction.find("sound") };
    let value =
        |name| sound?.attribute(name)?.parse::<f64>().ok().filter(|it| it.is_finite() && *it > 0.0);
    let mut tempo_bpm = value("tempo");
    let mut velocity = value("dynamics").map(|percent| MEZZO_FORTE * percent / 100.0);
    sound.inspect(|sound| bar.read_jumps(sound));
    let mut hairpin = None;
    for mark in direction.all("direction-type").flat_map(|it| &it.children) {
        match (&*mark.name, mark.attribute("type")) {
            ("metronome", _) => tempo_bpm = tempo_bpm.or_else(|| metronome_bpm(mark)),
            // Programs give the same letters very different values, so the letters count.
            ("dynamics", _) => {
                velocity = DYNAMICS.iter().find(|it| mark.find(it.0).is_some()).map(|it| it.1)
            }
            ("wedge", Some("crescendo")) => hairpin = Some(Dynamic::Hairpin(1.0)),
            ("wedge", Some("diminuendo")) => hairpin = Some(Dynamic::Hairpin(-1.0)),
            ("wedge", Some("stop")) => hairpin = Some(Dynamic::HairpinEnd),
            ("words", _) => bar.read_words(&mark.text),
            (name, _) => bar.read_sign(name),
        }
    }
    bar.tempos_bpm.extend(tempo_bpm.filter(|it| (1.0..5000.0).contains(it)).map(|bpm| (now, bpm)));
    dynamics.extend(velocity.map(Dynamic::Velocity).into_iter().chain(hairpin).map(|it| (now, it)));
}
