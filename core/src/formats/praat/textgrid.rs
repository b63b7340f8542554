//! Praat's TextGrid: labelled intervals and points, as text, short text, chronological text or binary.

use crate::formats::error::quoted;
use crate::formats::limits::{MAX_POINTS, check_time};
use crate::formats::praat_syntax::reader::{Reader, span, within};
use crate::formats::praat_syntax::source::{Source, Text};
use crate::formats::{Error, text};

/// The largest file that is read.
pub const MAX_BYTES: usize = 256 << 20;
const MAX_TIERS: usize = 1000;
const CHRONOLOGICAL: &str = "\"Praat chronological TextGrid text file\"";

/// An interval, or a point, which ends where it starts.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    /// In seconds.
    pub start_s: f64,
    /// In seconds.
    pub end_s: f64,
    /// Without the spaces around it. It may be empty.
    pub text: String,
}

/// One tier of a TextGrid.
#[derive(Clone, Debug, PartialEq)]
pub struct LabelTier {
    /// As it was typed.
    pub name: String,
    /// In rising time.
    pub labels: Vec<Label>,
    has_points: bool,
}

fn tier(source: &mut dyn Source) -> Result<LabelTier, String> {
    let has_points = match source.class()?.as_str() {
        "IntervalTier" => false,
        "TextTier" => true,
        other => {
            return Err(format!("expected a tier of intervals or points, found {}", quoted(other)));
        }
    };
    let name = source.text()?.trim().into();
    span(source).map(|_| LabelTier { name, labels: Vec::new(), has_points })
}

impl LabelTier {
    fn read_label(&mut self, source: &mut dyn Source) -> Result<(), String> {
        let start_s = check_time(source.real()?)?;
        let end_s = if self.has_points { start_s } else { check_time(source.real()?)? };
        if end_s < start_s {
            return Err("the interval ends before it starts".into());
        }
        self.labels.push(Label { start_s, end_s, text: source.text()?.trim().into() });
        Ok(())
    }

    /// The interval that holds a time.
    pub fn label_at(&self, time_s: f64) -> Option<&Label> {
        let next = self.labels.partition_point(|it| it.start_s <= time_s);
        self.labels[..next].last().filter(|it| time_s <= it.end_s)
    }
}

/// The tiers of a file.
pub fn read(bytes: &[u8]) -> Result<Vec<LabelTier>, Error> {
    if bytes.len() > MAX_BYTES {
        return Err(Error::new("the file is past the size limit of 256 MiB"));
    }
    let mut tiers =
        match text::decode(text::start(bytes, 4096)).trim_start().starts_with(CHRONOLOGICAL) {
            true => read_chronological(&mut Reader(&mut Text::new(&text::read(bytes)?))),
            false => Reader::open(bytes, read_by_tier),
        }?;
    tiers.iter_mut().for_each(|it| it.labels.sort_by(|a, b| a.start_s.total_cmp(&b.start_s)));
    Ok(tiers)
}

fn read_by_tier(reader: &mut Reader, class: &str) -> Result<Vec<LabelTier>, Error> {
    if class != "TextGrid" {
        return Err(Error::new(format!("this is a Praat {}, not a TextGrid", quoted(class))));
    }
    let count = reader.step("header", |source| {
        span(source)?;
        if source.flag()? { within(source.count()?, MAX_TIERS, "tiers") } else { Ok(0) }
    })?;
    let read_tier = |number| {
        reader.step(format!("tier {number}"), |source| {
            let mut tier = tier(source)?;
            (0..within(source.count()?, MAX_POINTS, "labels")?)
                .try_for_each(|_| tier.read_label(source))?;
            Ok(tier)
        })
    };
    (1..=count).map(read_tier).collect()
}

fn read_chronological(reader: &mut Reader) -> Result<Vec<LabelTier>, Error> {
    reader.step("labels", |source| {
        source.text().and_then(|_| span(source))?;
        let count = within(source.count()?, MAX_TIERS, "tiers")?;
        let mut tiers = (0..count).map(|_| tier(source)).collect::<Result<Vec<_>, _>>()?;
        while !source.is_at_end() {
            let number = within(source.count()?, count, "as a tier's number")?;
            tiers
                .get_mut(number.wrapping_sub(1))
                .ok_or("there is no tier 0")?
                .read_label(source)?;
        }
        Ok(tiers)
    })
}
