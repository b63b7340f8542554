//! The takes as a field of the saved state: a list in JSON.

use std::sync::Arc;

use serde_json::{Value, json};

use super::packing;
use super::takes::{Origin, StoredTake, Takes};

/// `unread` entries are written back as they came.
pub(super) fn write(takes: &Takes, unread: &[Value]) -> Option<String> {
    let entry = |(index, take): (usize, &StoredTake)| {
        let origin = Origin::NAMES.iter().find(|it| it.0 == take.origin).map(|it| it.1);
        // Whole microseconds and millionths of a beat, so that they are read back as they are.
        let whole = |value: f64| (value * 1e6).round() as i64;
        json!({
            "name": take.name,
            "origin": origin,
            "chosen": index == takes.chosen,
            "grid": *take.packed,
            "levels": take.levels.to_string(),
            "words": Vec::from_iter(take.words.iter().map(|it| json!([whole(it.0), it.1]))),
            "beats": Vec::from_iter(take.beats.points().iter().map(|it| [it.time_s, it.value].map(whole))),
        })
    };
    let entries =
        Vec::from_iter(takes.all.iter().enumerate().map(entry).chain(unread.iter().cloned()));
    (!entries.is_empty()).then(|| Value::from(entries).to_string())
}

/// The takes, and each entry that cannot be read with the cause. The `known` need no unpacking.
pub(super) fn read(text: &str, known: &Takes) -> Result<(Takes, Vec<(Value, String)>), String> {
    let entries: Vec<Value> = serde_json::from_str(text).map_err(|_| "its data are damaged")?;
    let (mut takes, mut unread) = (Takes::default(), Vec::new());
    for entry in entries {
        match take(&entry, known) {
            Ok(take) => {
                takes.chosen = if entry["chosen"] == true { takes.all.len() } else { takes.chosen };
                takes.all.push(take);
            }
            Err(cause) => unread.push((entry, cause)),
        }
    }
    Ok((takes, unread))
}

fn take(entry: &Value, known: &Takes) -> Result<StoredTake, String> {
    let origin = Origin::NAMES.iter().find(|it| entry["origin"] == it.1).map(|it| it.0);
    let (origin, packed) = origin.zip(entry["grid"].as_str()).ok_or("it is of an unknown kind")?;
    let name = entry["name"].as_str().unwrap_or_default();
    // Hosts load the state for every undo step.
    if let Some(same) = known.all.iter().find(|it| it.name == name && *it.packed == *packed) {
        return Ok(same.clone());
    }
    let grid = packing::unpack(packed, origin.packing())?;
    let levels = entry["levels"].as_str().and_then(|levels| levels.parse().ok());
    let pairs = |key: &str| {
        let pairs = entry[key].as_array().into_iter().flatten();
        pairs.filter_map(|pair| Some((pair[0].as_i64()? as f64 / 1e6, &pair[1])))
    };
    Ok(StoredTake {
        words: Arc::new(
            pairs("words").filter_map(|it| Some((it.0, it.1.as_str()?.to_owned()))).collect(),
        ),
        beats: Arc::new(
            pairs("beats").filter_map(|it| Some((it.0, it.1.as_i64()? as f64 / 1e6))).collect(),
        ),
        ..StoredTake::with_packed(name, origin, (grid, packed.into()), levels)?
    })
}
