//! Knows the parameter files of Klatt's own synthesizers, which can look like tables.

const LINES_TRIED: usize = 200;
/// A `.par` file has a row of this many numbers or more for each frame, and no header.
const LEAST_PARAMETERS: usize = 39;
const MARKS: [&str; 4] =
    ["_varied_params_", "synthesis specification for file", "varied parameters", "sym v/c"];
/// The symbols that are no tier's name.
const SYMBOLS: [&str; 24] = [
    "ab", "af", "ah", "an", "ap", "at", "av", "avp", "avs", "di", "du", "fl", "fnp", "fnz", "fp",
    "fz", "g0", "nf", "oq", "sk", "sr", "ss", "tl", "ui",
];

pub(super) fn is_symbol(lower_case: &str) -> bool {
    SYMBOLS.contains(&lower_case)
}

pub(super) fn is_parameter_file(text: &str) -> bool {
    let lines = text.lines().take(LINES_TRIED).filter(|line| line.len() < 4096);
    let lines: Vec<String> = lines.map(|line| line.trim().to_lowercase()).collect();
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    let is_setting = |line: &&String| {
        let mut words = line.split([' ', '\t', '=']).filter(|word| !word.is_empty());
        words.next().is_some_and(is_symbol) && words.next().is_some_and(is_number)
    };
    // A table's labels may be such symbols, but they come after a header with a time.
    let has_time =
        |line: &&String| line.contains("time") || line.split_whitespace().any(|it| it == "t");
    let settings = lines.iter().take_while(|line| !has_time(line)).filter(is_setting).count();
    let first = lines.iter().find(|line| line.starts_with(char::is_alphanumeric));
    let is_frame = |line: &String| {
        let words = || line.split([' ', '\t', ',', ':']).filter(|word| !word.is_empty());
        words().count() >= LEAST_PARAMETERS && words().all(is_number)
    };
    settings >= 2
        || first.is_some_and(is_frame)
        || lines.iter().any(|line| MARKS.iter().any(|mark| line.starts_with(mark)))
}
