//! Presets: small TOML files that hold only what differs from the defaults.
//!
//! ```
//! use klattice_core::formats::preset;
//! use klattice_core::params::Param;
//!
//! let preset = preset::read(b"version = 1\nname = \"Ee\"\n[values]\nf1 = 270\nf2 = \"2.3 kHz\"")?;
//! assert_eq!(preset.patch[Param::F2], 2300.0);
//! assert_eq!(preset::read(preset::write(&preset).as_bytes())?, preset);
//! # Ok::<(), klattice_core::formats::Error>(())
//! ```

use std::fmt::Display;
use std::ops::Range;

use toml::Value;
use toml::de::{DeTable, DeValue};

use super::error::quoted;
use super::{Error, text};
use crate::params::{Param, Patch, Scale, Spec};

/// The version that is written, and the newest that is read.
const VERSION: i64 = 1;
/// The largest file that is read.
pub const MAX_BYTES: usize = 1 << 20;
/// Switches that a stored preset may name, and that are now always on.
const REMOVED: [&str; 4] =
    ["rpn_and_pedals", "RPN and Pedals", "compensate_latency", "Compensate Latency"];

/// A named sound.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    /// What menus show. It is empty if the file has none.
    pub name: String,
    /// What it sounds like, or how to play it.
    pub description: String,
    /// The group that it is listed in.
    pub category: String,
    /// The value of every parameter.
    pub patch: Patch,
}

/// The text of a preset file.
pub fn write(preset: &Preset) -> String {
    let mut text = format!("# A Klattice preset.\nversion = {VERSION}\n");
    let Preset { name, description, category, patch } = preset;
    for (key, words) in [("name", name), ("category", category), ("description", description)] {
        if !words.is_empty() {
            text += &format!("{key} = {}\n", Value::from(words.as_str()));
        }
    }
    text += "\n[values]\n";
    for param in Param::all().filter(|&param| patch[param] != param.spec().default) {
        let (spec, value) = (param.spec(), patch[param]);
        let value = match spec.scale {
            Scale::Switch => patch.is_on(param).to_string(),
            Scale::Choice(names) => Value::from(names[patch.choice(param)]).to_string(),
            _ => value.to_string(),
        };
        let unit = if spec.unit.is_empty() { String::new() } else { format!(" # {}", spec.unit) };
        text += &format!("{} = {value}{unit}\n", spec.id);
    }
    text
}

/// Reads a preset file. A parameter that it leaves out has its default.
pub fn read(bytes: &[u8]) -> Result<Preset, Error> {
    if bytes.len() > MAX_BYTES {
        return Err(Error::new("not a preset: it is past the size limit of 1 MiB"));
    }
    let text = text::read(bytes)?;
    let fail = |span: Range<usize>, cause: &dyn Display| {
        Error::at(format!("line {}", text::line_at(&text, span.start)), cause)
    };
    let table = DeTable::parse(&text).map_err(|error| {
        fail(error.span().unwrap_or(0..0), &format!("not a valid preset: {}", error.message()))
    })?;
    let table = table.get_ref();
    let version = table.get("version");
    let version =
        version.ok_or_else(|| Error::new("not a preset: it has no line \"version = 1\""))?;
    check_version(version.get_ref()).map_err(|cause| fail(version.span(), &cause))?;

    let mut preset = Preset::default();
    for (key, value) in table {
        let field = match (key.get_ref().as_ref(), value.get_ref()) {
            ("version", _) => continue,
            ("name", _) => &mut preset.name,
            ("category", _) => &mut preset.category,
            ("description", _) => &mut preset.description,
            ("values", DeValue::Table(values)) => {
                preset.patch = patch(values).map_err(|(span, cause)| fail(span, &cause))?;
                continue;
            }
            (other, _) => {
                let cause = format!("unknown key {}; parameters go below [values]", quoted(other));
                return Err(fail(key.span(), &cause));
            }
        };
        let words = value.get_ref().as_str();
        *field = words.ok_or_else(|| fail(key.span(), &"expected text in quotes"))?.into();
    }
    Ok(preset)
}

/// Reads one setting as a person types it, such as `F1` and `730 Hz`, or `model` and `parallel`.
pub fn read_setting(name: &str, value: &str) -> Result<(Param, f32), Error> {
    setting(name.trim(), &DeValue::String(value.into())).map_err(Error::new)
}

fn check_version(version: &DeValue) -> Result<(), String> {
    match integer(version) {
        Some(1..=VERSION) => Ok(()),
        Some(newer) if newer > VERSION => Err(format!(
            "the preset is version {newer}, from a newer Klattice; this one reads version {VERSION}"
        )),
        _ => Err("the version must be a whole number from 1".into()),
    }
}

fn patch(values: &DeTable) -> Result<Patch, (Range<usize>, String)> {
    let mut settings: Vec<(Param, f32)> = Vec::new();
    let is_removed = |key: &str| REMOVED.iter().any(|name| name.eq_ignore_ascii_case(key));
    for (key, value) in values.iter().filter(|(key, _)| !is_removed(key.get_ref())) {
        let new = setting(key.get_ref(), value.get_ref()).map_err(|cause| (key.span(), cause))?;
        if settings.iter().any(|old| old.0 == new.0) {
            return Err((key.span(), format!("{} is set twice", new.0.spec().id)));
        }
        settings.push(new);
    }
    Ok(Patch::default().with(settings))
}

fn setting(name: &str, value: &DeValue) -> Result<(Param, f32), String> {
    let unknown =
        || format!("unknown parameter {} (misspelt, or from a newer Klattice?)", quoted(name));
    let param = Param::find(name).ok_or_else(unknown)?;
    let spec = param.spec();
    let number = match (value, spec.scale) {
        (DeValue::String(words), _) => spec.parse(words),
        (DeValue::Boolean(on), Scale::Switch) => Some(f32::from(*on)),
        (_, Scale::Choice(_)) => None,
        (DeValue::Float(float), _) => float.as_str().parse().ok(),
        _ => integer(value).map(|integer| integer as f32),
    };
    match number {
        Some(number) if spec.constrain(number) == number => Ok((param, number)),
        Some(number) => {
            Err(format!("{} = {number} is out of range: it takes {}", spec.id, allowed(spec)))
        }
        None => Err(format!("{} takes {}", spec.id, allowed(spec))),
    }
}

fn integer(value: &DeValue) -> Option<i64> {
    let integer = value.as_integer()?;
    i64::from_str_radix(integer.as_str(), integer.radix()).ok()
}

fn allowed(spec: &Spec) -> String {
    let range = format!("from {} to {}", spec.format_bare(spec.min), spec.format(spec.max));
    match spec.scale {
        Scale::Switch => "true or false".into(),
        Scale::Choice(names) => format!("one of \"{}\"", names.join("\", \"")),
        Scale::Count => format!("a whole number {range}"),
        _ => format!("a number {range}"),
    }
}
