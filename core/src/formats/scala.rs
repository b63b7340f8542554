//! Scala tunings: a scale (`.scl`) and, optionally, its place on the keyboard (`.kbm`).
//!
//! ```
//! let keys_hz = klattice_core::formats::scala::read(b"Fifths\n2\n3/2\n2/1\n", None)?;
//! assert!((keys_hz[61].unwrap() / keys_hz[60].unwrap() - 1.5).abs() < 1e-6);
//! # Ok::<(), klattice_core::formats::Error>(())
//! ```

use std::ops::RangeInclusive;

use tune::key::PianoKey;
use tune::scala::{Kbm, KbmImportError, KbmRoot, KbmStructuralError};
use tune::scala::{Scl, SclImportError, SclStructuralError};

use super::{Error, text};

/// The frequency of each MIDI key in Hz, or `None` for a key that is silent.
pub type KeyFrequencies = [Option<f32>; 128];

/// The largest file that is read.
pub const MAX_BYTES: usize = 1 << 20;
/// Keys that a wide scale sends outside this are silent.
const SOUNDING_HZ: RangeInclusive<f64> = 1.0..=100_000.0;
/// Successive keys play successive degrees, from middle C at its usual pitch.
const LINEAR_MAP: &[u8] = b"0\n0\n127\n60\n60\n261.6255653005986\n0\n";

/// The text of a scale or a keyboard map, in whichever encoding it was saved.
pub fn text(bytes: &[u8]) -> String {
    text::decode(bytes).into_owned()
}

/// Reads a tuning. Without a keyboard map, middle C keeps its pitch and plays the scale's 1/1.
///
/// An error's place starts with "scale" or "keyboard map".
pub fn read(scl: &[u8], kbm: Option<&[u8]>) -> Result<KeyFrequencies, Error> {
    let scale = read_scale(scl)?;
    let map = read_map(kbm.unwrap_or(LINEAR_MAP))?;
    let root = map.kbm_root();
    let unmapped = || Error::at("keyboard map", "the reference key is not mapped");
    let reference = octaves(&scale, &map, root.ref_key.midi_number()).ok_or_else(unmapped)?;
    let keys: KeyFrequencies = std::array::from_fn(|key| {
        map.range().contains(&PianoKey::from_midi_number(key as i32)).then_some(())?;
        let hz = root.ref_pitch.as_hz() * (octaves(&scale, &map, key as i32)? - reference).exp2();
        SOUNDING_HZ.contains(&hz).then_some(hz as f32)
    });
    if keys.iter().all(Option::is_none) {
        return Err(Error::at("keyboard map", "no key has a frequency that can sound"));
    }
    Ok(keys)
}

/// A key's height above the scale's 1/1.
///
/// `tune` starts the map's pattern at the reference key. Scala starts it at the middle key.
fn octaves(scale: &Scl, map: &Kbm, key: i32) -> Option<f64> {
    let height = |degree| scale.relative_pitch_of(degree).as_octaves();
    let root = map.kbm_root();
    let steps = key - (root.ref_key.midi_number() + root.root_offset);
    let size = i32::from(map.num_items());
    if size == 0 {
        return Some(height(steps));
    }
    // The map answers only for keys in its range, so the wanted entry is moved to the first one.
    let (mut moved, first) = (map.clone(), map.range().start);
    moved.set_kbm_root(KbmRoot { ref_key: first.plus_steps(-steps.rem_euclid(size)), ..root });
    let period = match map.formal_octave() {
        0 => scale.num_items().into(),
        degree => degree.into(),
    };
    Some(height(moved.scale_degree_of(first)?) + f64::from(steps.div_euclid(size)) * height(period))
}

/// The lines of a file, each without a trailing comment.
fn lines(bytes: &[u8], file: &str) -> Result<Vec<String>, Error> {
    if bytes.len() > MAX_BYTES {
        return Err(Error::at(file, "the file is past the size limit of 1 MiB"));
    }
    let tidy = |line: &str| match line.trim().split_once('!') {
        Some(("", _)) => "!".to_owned(),
        Some((value, _)) => value.to_owned(),
        // Files from DOS end in Ctrl-Z.
        None => line.replace('\u{1a}', "").trim().to_owned(),
    };
    Ok(text::read(bytes).map_err(|error| Error::at(file, error))?.lines().map(tidy).collect())
}

fn values(lines: &mut [String]) -> impl Iterator<Item = (usize, &mut String)> {
    (1..).zip(lines).filter(|(_, line)| !line.is_empty() && *line != "!")
}

fn read_scale(bytes: &[u8]) -> Result<Scl, Error> {
    let mut lines = lines(bytes, "scale")?;
    // The description may be an empty line, which `tune` would skip. If only a count and its
    // notes follow, it was one.
    let count = values(&mut lines).next().and_then(|(_, line)| line.trim().parse::<usize>().ok());
    if count.is_some()
        && count == values(&mut lines).count().checked_sub(1)
        && let Some(description) =
            lines.iter_mut().find(|line| *line != "!").filter(|line| line.is_empty())
    {
        description.push_str("unnamed");
    }
    for (number, line) in values(&mut lines).skip(2) {
        *line = tidy_pitch(line).ok_or_else(|| bad_pitch(number))?;
    }
    let scale = Scl::import(lines.join("\n").as_bytes()).map_err(|error| match error {
        SclImportError::ParseError { line_number, .. } => {
            Error::at(format!("scale, line {line_number}"), "expected the number of notes")
        }
        SclImportError::StructuralError(SclStructuralError::InconsistentNumberOfNotes) => {
            Error::at("scale", "the notes are not as many as the file says: is it cut off?")
        }
        SclImportError::BuildError(_) => Error::at("scale", "it is past the limit of 65535 notes"),
        _ => Error::at("scale", "the file ends before the number of notes"),
    })?;
    if scale.num_items() == 0 {
        return Err(Error::at("scale", "it has no notes"));
    }
    Ok(scale)
}

/// A pitch line as cents, since `tune` takes neither large ratios nor spaces in them.
fn tidy_pitch(line: &str) -> Option<String> {
    const MAX_CENTS: f64 = 120_000.0;
    let line = line.split('/').map(str::trim).collect::<Vec<_>>().join("/");
    let word = line.split_whitespace().next()?;
    let cents = if word.contains('.') {
        word.trim_end_matches(char::is_alphabetic).parse().ok()?
    } else {
        let (above, below) = word.split_once('/').unwrap_or((word, "1"));
        let whole = |digits: &str| digits.parse::<u128>().ok().map(|whole| whole as f64);
        1200.0 * (whole(above)? / whole(below)?).log2()
    };
    (cents.abs() <= MAX_CENTS).then(|| format!("{cents:.10}"))
}

fn bad_pitch(line: usize) -> Error {
    let cause =
        "expected cents such as 701.955, or a ratio above 0 such as 3/2, within 100 octaves";
    Error::at(format!("scale, line {line}"), cause)
}

fn read_map(bytes: &[u8]) -> Result<Kbm, Error> {
    let fail = |line: usize, cause: &str| Error::at(format!("keyboard map, line {line}"), cause);
    let mut lines = lines(bytes, "keyboard map")?;
    for (index, (number, line)) in values(&mut lines).enumerate() {
        let value = line.split_whitespace().next().and_then(|word| word.parse::<f64>().ok());
        let is_within = |range: RangeInclusive<f64>| value.is_some_and(|x| range.contains(&x));
        match index {
            1..=4 if !is_within(-1000.0..=1000.0) => {
                return Err(fail(number, "expected a MIDI key"));
            }
            5 if !is_within(0.001..=*SOUNDING_HZ.end()) => {
                return Err(fail(number, "expected the reference frequency, above 0 Hz"));
            }
            _ => {}
        }
    }
    let map = Kbm::import(lines.join("\n").as_bytes()).map_err(|error| match error {
        KbmImportError::ParseError { line_number, .. } => {
            fail(line_number, "expected a whole number, or x for a silent key")
        }
        KbmImportError::StructuralError(KbmStructuralError::InconsistentNumberOfItems)
        | KbmImportError::BuildError(_) => {
            Error::at("keyboard map", "it has more keys than its size")
        }
        _ => Error::at("keyboard map", "the file ends before its seventh value: is it cut off?"),
    })?;
    if map.range().is_empty() {
        return Err(Error::at("keyboard map", "its last key is below its first"));
    }
    Ok(map)
}
