//! The columns of the tables that Praat, FastTrack, VoiceSauce and PraatSauce write.

use super::column::{Column, Role, squash};
use crate::grid::{Bank, TierId};

/// VoiceSauce's trackers, in the order that they are preferred: its own defaults come first.
const TRACKERS: [&str; 8] = ["str", "s", "snack", "p", "praat", "shr", "reaper", "o"];
/// Headings that only VoiceSauce and PraatSauce have, without their digits.
const SAUCE_MARKS: [&str; 7] = ["segstart", "hu", "hc", "hadj", "hhc", "hnr", "cpp"];
/// What is measured and has no tier, without digits.
const MEASURES: [&str; 40] = [
    "frame",
    "nformants",
    "nformant",
    "maxformant",
    "error",
    "harmonicity",
    "ntime",
    "fp",
    "segend",
    "energy",
    "shr",
    "epoch",
    "soe",
    "cpps",
    "rms",
    "var",
    "h",
    "hk",
    "hkc",
    "hku",
    "ac",
    "au",
    "aadj",
    "hhu",
    "hac",
    "hau",
    "hkhkc",
    "hkhku",
    "hhkc",
    "hhku",
    "pointtime",
    "reltime",
    "proptime",
    "strength",
    "file",
    "filename",
    "id",
    "group",
    "smoothmethod",
    "duration",
];

fn without_digits(key: &str) -> String {
    key.replace(|c: char| c.is_ascii_digit(), "")
}

/// Gives these programs' columns their roles. Returns whether it is a table of many stretches of
/// speech, as VoiceSauce, PraatSauce and FastTrack's Python form write.
pub(super) fn interpret(columns: &mut [Column]) -> bool {
    let keys: Vec<String> = columns.iter().map(|column| squash(&column.heading)).collect();
    let has = |name: &str| keys.iter().any(|key| key == name);
    let is_sauce = keys
        .iter()
        .any(|key| SAUCE_MARKS.contains(&&*without_digits(key)) || estimate(key).is_some());
    let is_corpus = is_sauce || has("smoothmethod");
    // There PraatSauce's "t" counts the rows, and its "t_ms" is in seconds.
    let counts_rows = is_sauce && has("t") && (has("tms") || has("ms"));
    let is_formant_table = has("nformants") || has("times") && has("f1hz") && has("intensity");
    for (column, key) in columns.iter_mut().zip(&keys).filter(|it| it.0.role != Role::Note) {
        let stem = without_digits(key);
        let is_unknown = column.role == Role::Unknown;
        column.role = match key.as_str() {
            "t" if counts_rows => Role::Note,
            "tms" | "ms" if counts_rows => {
                column.exponent = 0;
                Role::Time
            }
            "file" | "filename" | "id" if is_corpus => Role::Group,
            // The power of a frame, and not in dB.
            "intensity" if is_formant_table => Role::Note,
            // The levels of harmonics.
            "a1" | "a2" | "a3" if is_sauce => Role::Note,
            _ if is_corpus && stem == "fs" => Role::Note,
            _ if is_unknown && let Some((rank, tier)) = estimate(key) => {
                column.rank = rank;
                Role::Tier(tier)
            }
            _ if is_unknown && (MEASURES.contains(&&*stem) || SAUCE_MARKS.contains(&&*stem)) => {
                Role::Note
            }
            _ => column.role,
        };
    }
    is_corpus
}

/// The rank, from 1, and the tier of one tracker's column, such as `strf0` or `pb2`.
fn estimate(key: &str) -> Option<(usize, TierId)> {
    (1..).zip(TRACKERS).find_map(|(rank, tracker)| {
        let tier = match *key.strip_prefix(tracker)?.as_bytes() {
            [b'f', b'0'] => TierId::Pitch,
            [b'f', digit @ b'1'..=b'9'] => TierId::frequency(Bank::Oral, (digit - b'0').into()),
            [b'b', digit @ b'1'..=b'9'] => TierId::bandwidth(Bank::Oral, (digit - b'0').into()),
            _ => return None,
        };
        Some((rank, tier))
    })
}
