//! Which of Praat's classes are read, alone and in a Collection.

use super::analyses;
use crate::formats::error::quoted;
use crate::formats::limits::MAX_SOUNDS;
use crate::formats::praat_syntax::reader::{Reader, within};
use crate::formats::sound::Import;
use crate::formats::{Error, klattgrid};

type Read = fn(&mut Reader) -> Result<Vec<Import>, Error>;

/// Each class, with the version that Praat writes.
const CLASSES: [(&str, u32, Read); 8] = [
    ("KlattGrid", 0, |reader| Ok(vec![klattgrid::read_body(reader)?.into()])),
    ("Formant", 2, |reader| Ok(vec![analyses::formant(reader)?])),
    ("FormantGrid", 0, |reader| Ok(vec![analyses::formant_grid(reader)?])),
    ("Pitch", 1, |reader| Ok(vec![analyses::pitch(reader)?])),
    ("PitchTier", 0, |reader| Ok(vec![analyses::pitch_tier(reader)?])),
    ("Intensity", 2, |reader| Ok(vec![analyses::intensity(reader)?])),
    ("IntensityTier", 0, |reader| Ok(vec![analyses::intensity_tier(reader)?])),
    ("Table", 0, analyses::table),
];
const WANTED: &str = "a KlattGrid, formants, a pitch, an intensity or a Table";

pub fn read(bytes: &[u8]) -> Result<Vec<Import>, Error> {
    Reader::open(bytes, |reader, class| {
        if class == "Collection" {
            return collection(reader);
        }
        let unread = || format!("this is a Praat {}, not {WANTED}", quoted(name_of(class)));
        let read =
            reader.step("header", |source| find(class, source.is_binary())?.ok_or_else(unread))?;
        read(reader)
    })
}

fn name_of(class: &str) -> &str {
    class.split(' ').next().unwrap_or(class)
}

fn find(class: &str, is_binary: bool) -> Result<Option<Read>, String> {
    let Some(&(name, newest, read)) = CLASSES.iter().find(|known| known.0 == name_of(class)) else {
        return Ok(None);
    };
    match class[name.len()..].trim().parse().unwrap_or(0) {
        version if version > newest => {
            Err(format!("{} is a newer format than Klattice reads", quoted(class)))
        }
        // As text the versions are alike, but their binary numbers differ in width.
        version if version < newest && is_binary => {
            Err(format!("this {name} is in an old format: open it in Praat, and save it again"))
        }
        _ => Ok(Some(read)),
    }
}

fn collection(reader: &mut Reader) -> Result<Vec<Import>, Error> {
    let size = reader.step("size", |source| within(source.count()?, MAX_SOUNDS, "objects"))?;
    let marks = CLASSES.map(|(name, version, _)| match version {
        0 => name.to_owned(),
        _ => format!("{name} {version}"),
    });
    let (mut sounds, mut used) = (Vec::new(), 0);
    for number in 1..=size {
        let part = format!("object {number}");
        let (class, name) = reader.step(&part, |source| Ok((source.class()?, source.text()?)))?;
        let Some(read) = reader.step(&part, |source| find(&class, source.is_binary()))? else {
            // An object does not say how long it is.
            if reader.0.skip_to_class(&marks) { continue } else { break }
        };
        used += 1;
        for mut sound in read(reader)? {
            sound.name = Some(sound.name.map_or(name.clone(), |own| format!("{name} {own}")));
            sounds.push(sound);
        }
        if reader.0.is_at_end() && used < number {
            break;
        }
    }
    if sounds.iter().any(Import::is_klattgrid) {
        sounds.retain(Import::is_klattgrid);
        used = sounds.len();
    } else {
        sounds = join(sounds)?;
    }
    let first = sounds.first_mut();
    let first =
        first.ok_or_else(|| Error::new(format!("nothing in this Collection is {WANTED}")))?;
    if used < size {
        first
            .notes
            .push(format!("{} of the Collection's {size} objects were left out", size - used));
    }
    Ok(sounds)
}

/// Makes one sound of analyses that complete each other: of all of them, or else of each name's.
fn join(analyses: Vec<Import>) -> Result<Vec<Import>, Error> {
    let mut pairs = analyses
        .iter()
        .enumerate()
        .flat_map(|(index, a)| analyses[..index].iter().map(move |b| (a, b)));
    let are_one = !pairs.any(|(a, b)| a.overlaps(b));
    let mut sounds: Vec<Import> = Vec::new();
    for analysis in analyses {
        let is_its = |sound: &&mut Import| {
            (are_one || sound.name == analysis.name) && !sound.overlaps(&analysis)
        };
        match sounds.iter_mut().find(is_its) {
            Some(sound) => sound.add(analysis)?,
            None => sounds.push(analysis),
        }
    }
    Ok(sounds)
}
