//! Which line of words a singer takes at each note.

use super::part::Syllable;

/// Fewer syllables that a verse lacks are its melisma, and more are a refrain that is written once.
const SHORTEST_REFRAIN: usize = 3;

/// A note that has words in some line, as it is played.
pub(super) struct Worded<'a> {
    pub time_s: f64,
    pub pass: usize,
    pub is_ending: bool,
    pub syllables: &'a [Syllable],
}

/// The verse of each line, by its number or name: "2", "part1verse2" or "chorus".
pub(super) fn verses_of(lines: &[String]) -> Vec<usize> {
    let number =
        |name: &String| name.rsplit(|it: char| !it.is_ascii_digit()).next()?.parse::<u32>().ok();
    let numbers = Vec::from_iter(lines.iter().map(number));
    let mut known = Vec::from_iter(numbers.iter().flatten());
    known.sort_unstable();
    known.dedup();
    numbers
        .iter()
        .map(|own| known.iter().position(|&it| Some(it) == own.as_ref()).unwrap_or(0))
        .collect()
}

/// The syllables of a verse. Each repeat takes the next line, while there is one.
pub(super) fn choose<'a>(
    notes: &[Worded<'a>],
    verses: &[usize],
    verse: usize,
) -> Vec<(f64, &'a Syllable)> {
    let last = verses.iter().copied().max().unwrap_or(0);
    let wanted = |note: &Worded| (verse + note.pass).min(last);
    let has_own = |note: &Worded| note.syllables.iter().any(|it| verses[it.line] == wanted(note));
    let mut chosen = Vec::<(f64, &Syllable)>::new();
    for stretch in notes.chunk_by(|a, b| wanted(a) == wanted(b)) {
        let mut before: &[Syllable] = &[];
        for run in stretch.chunk_by(|a, b| has_own(a) == has_own(b)) {
            let is_inside_word = chosen.last().is_some_and(|it| it.1.text.ends_with('-'));
            let is_refrain = run.len() >= SHORTEST_REFRAIN || run.len() == stretch.len();
            let mut has_begun = false;
            for note in run {
                // The nearest line above, or else below.
                let lines = note.syllables.iter().map(|it| it.line);
                let line = lines.min_by_key(|&it| {
                    (verses[it] > wanted(note), verses[it].abs_diff(wanted(note)))
                });
                let is_in_line = |it: &&Syllable| Some(it.line) == line;
                // A refrain does not start in the middle of another verse's word.
                has_begun |= is_inside_word
                    || !before.iter().rfind(is_in_line).is_some_and(|it| it.text.ends_with('-'));
                if has_own(note) || has_begun && (is_refrain || note.is_ending && !is_inside_word) {
                    chosen.extend(
                        note.syllables.iter().filter(is_in_line).map(|it| (note.time_s, it)),
                    );
                }
                before = note.syllables;
            }
        }
    }
    chosen
}
