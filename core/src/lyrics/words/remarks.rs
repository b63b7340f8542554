//! What a song sheet has besides its words: headings, chords, repeats and times.

#[rustfmt::skip]
const DIRECTIONS: [&str; 13] = [
    "verse", "chorus", "prechorus", "refrain", "bridge", "intro", "outro", "interlude", "instrumental",
    "solo", "coda", "hook", "repeat",
];
const QUALIFIERS: [&str; 13] = [
    "pre", "last", "final", "twice", "times", "x", "one", "two", "three", "four", "i", "ii", "iii",
];
const CHORD_QUALITIES: [&str; 8] = ["maj", "min", "dim", "aug", "sus", "add", "m", "M"];
/// Chords that are words or syllables too.
const SUNG_CHORDS: [&str; 8] = ["A", "Am", "AM", "Amin", "Ab", "Em", "EM", "Eb"];

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit())
}

fn is_part_of_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '×'
}

/// As in "x2" or "2x".
fn is_repeat(word: &str) -> bool {
    let times = ['x', 'X', '×'];
    word.strip_prefix(times).or(word.strip_suffix(times)).is_some_and(is_number)
}

/// As in "Verse 2" or "repeat chorus twice".
pub(crate) fn is_direction(text: &str) -> bool {
    let lower = text.to_lowercase();
    let mut words = lower.split(|it| !is_part_of_word(it)).filter(|it| !it.is_empty());
    let directs = |word: &str| DIRECTIONS.contains(&word) || is_repeat(word);
    words.clone().any(directs)
        && words.all(|word| directs(word) || is_number(word) || QUALIFIERS.contains(&word))
}

fn after_root(chord: &str) -> Option<&str> {
    let rest = chord.strip_prefix(|it| ('A'..='G').contains(&it))?;
    Some(rest.strip_prefix(['#', 'b', '♯', '♭']).unwrap_or(rest))
}

/// As in "G", "F#m7" or "Dsus4/A".
pub(crate) fn is_chord(text: &str) -> bool {
    let (chord, bass) = text.split_once('/').unwrap_or((text, "C"));
    let Some(mut rest) = after_root(chord) else { return text == "N.C." };
    let is_figure = |it: char| it.is_ascii_digit() || "#+°()".contains(it);
    while let Some(later) = (CHORD_QUALITIES.iter().find_map(|it| rest.strip_prefix(it)))
        .or(rest.strip_prefix(is_figure))
        .or(rest.strip_prefix('b').filter(|later| later.starts_with(is_figure)))
    {
        rest = later;
    }
    rest.is_empty() && after_root(bass) == Some("")
}

/// A chord that nobody would sing.
pub(crate) fn is_only_chord(text: &str) -> bool {
    is_chord(text) && text.len() > 1 && !SUNG_CHORDS.contains(&text)
}

/// Whether names that could all be chords are more likely sung, as the alphabet is.
pub(crate) fn are_sung(names: &[&str]) -> bool {
    match names {
        [only] => SUNG_CHORDS.contains(only),
        _ => "ABCDEFG".contains(&names.concat()) && names.len() > 2,
    }
}

/// The length of the "1." or "2)" that a verse starts with.
pub(crate) fn verse_number_length(text: &str) -> Option<usize> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let later = text[digits..].strip_prefix(['.', ')'])?;
    ((1..=2).contains(&digits) && !later.starts_with(|it: char| it.is_ascii_digit()))
        .then_some(digits + 1)
}

/// What stands between the bracket that `text` starts with and `close`, on one line.
pub(crate) fn bracketed(text: &str, [open, close]: [char; 2]) -> Option<&str> {
    let rest = text.strip_prefix(open)?;
    let end = rest.find([open, close, '\n', '\r'])?;
    rest[end..].starts_with(close).then(|| &rest[..end])
}

/// The length of the remark that `rest` starts with. A text of one line has no headings or lines of
/// chords, unless a colon says so.
pub(crate) fn length(rest: &str, starts_line: bool, has_lines: bool) -> Option<usize> {
    let is_tag = |inner: &&str| inner.contains([':', '_']) || ["soc", "eoc"].contains(inner);
    let inner = (bracketed(rest, ['(', ')']).filter(|it| is_direction(it) || is_only_chord(it)))
        .or(bracketed(rest, ['[', ']']).filter(|it| it.contains(':') || is_chord(it.trim())))
        .or(bracketed(rest, ['<', '>']).filter(is_tag))
        .or(bracketed(rest, ['{', '}']).filter(is_tag));
    if let Some(inner) = inner {
        return Some(inner.len() + 2);
    }
    let word = rest.split(|it| !is_part_of_word(it)).next()?;
    if is_repeat(word) {
        return Some(word.len());
    }
    if !starts_line || word.is_empty() {
        return None;
    }
    let line = rest.split(['\n', '\r']).next()?;
    let names = Vec::from_iter(line.split_whitespace().filter(|it| !["|", "/"].contains(it)));
    let is_chords = names.iter().all(|it| is_chord(it)) && !are_sung(&names);
    if has_lines && (is_chords || is_direction(line)) {
        return Some(line.len());
    }
    let heading = line.split_once(':').filter(|(heading, _)| is_direction(heading));
    let number = verse_number_length(line).filter(|_| line.contains(char::is_alphabetic));
    heading.map(|(heading, _)| heading.len() + 1).or(number)
}
