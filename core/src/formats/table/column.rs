//! What a column's heading means.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::formats::error::quoted;
use crate::formats::klatt;
use crate::formats::limits::is_level;
use crate::grid::{Bank, MAX_FORMANTS, TierId};
use crate::params::Param;

const LONGEST_HEADING: usize = 80;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Time,
    Tier(TierId),
    /// The level of the output, in dB re full scale.
    Level,
    /// The same in dB SPL.
    Intensity,
    /// Names the sound that a row belongs to.
    Group,
    /// A measurement of `klattice track` that is no tier.
    Measurement,
    /// Words for people, or what another program measures besides.
    Note,
    /// Skipped, unless it holds numbers and looks like a misspelt tier.
    Unknown,
    Unnamed,
}

/// The base unit of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantity {
    Seconds,
    Hertz,
    Decibels,
    Ratio,
}

/// A unit's name, its quantity and its size as a power of ten.
const UNITS: [(&str, Quantity, i32); 14] = [
    ("s", Quantity::Seconds, 0),
    ("sec", Quantity::Seconds, 0),
    ("secs", Quantity::Seconds, 0),
    ("seconds", Quantity::Seconds, 0),
    ("ms", Quantity::Seconds, -3),
    ("msec", Quantity::Seconds, -3),
    ("milliseconds", Quantity::Seconds, -3),
    ("hz", Quantity::Hertz, 0),
    ("hertz", Quantity::Hertz, 0),
    ("khz", Quantity::Hertz, 3),
    ("db", Quantity::Decibels, 0),
    ("dbspl", Quantity::Decibels, 0),
    ("%", Quantity::Ratio, -2),
    ("percent", Quantity::Ratio, -2),
];

impl Quantity {
    /// The size of the unit with this lower-case name, as a power of ten.
    pub fn exponent_of(self, unit: &str) -> Option<i32> {
        UNITS.iter().find(|known| (known.0, known.1) == (unit, self)).map(|known| known.2)
    }
}

impl Role {
    pub fn quantity(self) -> Quantity {
        match self {
            Self::Time => Quantity::Seconds,
            Self::Level | Self::Intensity | Self::Tier(TierId::SpectralTilt) => Quantity::Decibels,
            Self::Tier(tier) if is_level(tier) => Quantity::Decibels,
            Self::Tier(TierId::Pitch | TierId::Formant(..)) => Quantity::Hertz,
            _ => Quantity::Ratio,
        }
    }

    /// Whether the cells are read.
    pub fn is_used(self) -> bool {
        matches!(self, Self::Time | Self::Tier(_) | Self::Level | Self::Intensity)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub heading: String,
    pub role: Role,
    /// The size of the heading's unit, as a power of ten.
    pub exponent: i32,
    pub has_unit: bool,
    /// Of several columns for one tier, the lowest is preferred.
    pub rank: usize,
}

impl Column {
    /// Letter case, spaces and punctuation do not matter, and a unit may follow the name.
    pub fn parse(heading: &str) -> Self {
        let (role, exponent) = match meaning(heading) {
            // NumPy puts a "#" before the whole header.
            Some(time @ (Role::Time, _)) => time,
            _ if heading.starts_with('#') => (Role::Note, 0),
            other => other.unwrap_or((Role::Unknown, 0)),
        };
        let has_unit = role.is_used() && self::role(&squash(heading)).is_none();
        Self { heading: heading.into(), role, exponent, has_unit, rank: 0 }
    }

    /// Whether an unknown heading is near a known one, starts with one, or is one of Klatt's symbols.
    pub fn looks_like_a_tier(&self) -> bool {
        let key: String = squash(&self.heading).chars().take(LONGEST_HEADING).collect();
        let plain = key.replace(|c: char| c.is_ascii_digit(), "1");
        let is_near = |name: &str| {
            let slips = strsim::osa_distance(name, &plain);
            match name.len() {
                _ if name == "fo" => false,
                // Most short words are one slip from "f1".
                ..=3 => plain.starts_with(name) || slips == 1 && plain.ends_with(name),
                len => {
                    slips <= 1 + usize::from(len > 7)
                        || plain.contains(name)
                        || plain.len() > 3 && name.contains(&plain)
                }
            }
        };
        klatt::is_symbol(&key)
            || ["fl", "bl", "f", "b", "ff", "pit", "amp", "vol", "volume"].contains(&&*key)
            || TIERS.keys().map(String::as_str).chain(["intensity", "leveldb"]).any(is_near)
    }

    /// The cause to give for a column of numbers that has no use.
    pub fn unknown(&self) -> String {
        format!(
            "unknown column {}; use names such as time, pitch, voicing_amplitude, f1 and b1, in s, \
             ms, Hz, kHz or dB, or put # before a heading to skip its column",
            quoted(&self.heading)
        )
    }
}

fn meaning(heading: &str) -> Option<(Role, i32)> {
    if heading.is_empty() {
        return Some((Role::Unnamed, 0));
    }
    let key = (heading.len() <= LONGEST_HEADING).then(|| squash(heading))?;
    role(&key).map(|role| (role, 0)).or_else(|| {
        UNITS.iter().find_map(|&(unit, quantity, exponent)| {
            let name = key.strip_suffix(unit)?;
            let role = role(name).or_else(|| role(name.strip_suffix("in")?))?;
            (role.quantity() == quantity && (role, unit) != (Role::Level, "dbspl"))
                .then_some((role, exponent))
        })
    })
}

/// Lower case without separators, except between digits: "F1.1" must not become F11.
pub(super) fn squash(name: &str) -> String {
    let name = name.to_lowercase();
    let is_separator = |c: char| c.is_whitespace() || "_-.,/()[]#'\"".contains(c);
    let mut key = String::new();
    for word in name.split(is_separator) {
        let is_digit = |c: char| c.is_ascii_digit();
        if key.ends_with(is_digit) && word.starts_with(is_digit) {
            key.push(' ');
        }
        key.push_str(word);
    }
    key
}

fn role(key: &str) -> Option<Role> {
    let stem = key.trim_end_matches(|c: char| c.is_ascii_digit());
    Some(match key {
        "time" | "t" => Role::Time,
        "leveldb" | "leveldbfs" => Role::Level,
        "intensity" => Role::Intensity,
        "voicing" | "fricationratiodb" => Role::Measurement,
        "comment" | "comments" | "label" | "note" | "notes" => Role::Note,
        _ if matches!(stem, "confidence" | "mel") => Role::Measurement,
        _ => Role::Tier(TIERS.get(key).copied().or_else(|| formant(stem, &key[stem.len()..]))?),
    })
}

fn formant(stem: &str, digits: &str) -> Option<TierId> {
    let number = digits.parse().ok().filter(|number| (1..=MAX_FORMANTS).contains(number))?;
    match *TIERS.get(&format!("{stem}1"))? {
        TierId::Formant(bank, aspect, _) => Some(TierId::Formant(bank, aspect, number)),
        _ => None,
    }
}

/// Tiers by squashed name. Formant 1 stands for the others of its list.
static TIERS: LazyLock<HashMap<String, TierId>> = LazyLock::new(|| {
    let formants = Bank::ALL.into_iter().flat_map(|bank| {
        bank.aspects().iter().map(move |&aspect| TierId::Formant(bank, aspect, 1))
    });
    let others = [TierId::FricationAmplitude, TierId::FricationBypass, TierId::Gain];
    let ids =
        TierId::phonation().chain(others).chain(formants).map(|id| (squash(&id.to_string()), id));
    let shown = Param::all().filter_map(|param| Some((param.spec().name, param.spec().tier?)));
    let customary = [
        ("f0", TierId::Pitch),
        ("fo", TierId::Pitch),
        ("bypass", TierId::FricationBypass),
        ("formant1", TierId::frequency(Bank::Oral, 1)),
        ("bandwidth1", TierId::bandwidth(Bank::Oral, 1)),
        ("bw1", TierId::bandwidth(Bank::Oral, 1)),
    ];
    ids.chain(shown.chain(customary).map(|(name, id)| (squash(name), id))).collect()
});
