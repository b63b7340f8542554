//! One measurement, and a table of them.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use klattice_core::analysis::Frame;

use crate::labels::Found;

/// Each with its decimals, or `None` if it is text.
#[rustfmt::skip]
pub const COLUMNS: [(&str, Option<usize>); 24] = [
    ("file", None), ("label", None), ("start", Some(6)), ("end", Some(6)), ("time", Some(6)),
    ("f0", Some(2)), ("f1", Some(1)), ("f2", Some(1)), ("f3", Some(1)), ("f4", Some(1)),
    ("b1", Some(1)), ("b2", Some(1)), ("b3", Some(1)), ("duration", Some(6)), ("level_db", Some(2)),
    ("voicing", Some(3)), ("confidence1", Some(3)), ("confidence2", Some(3)), ("confidence3", Some(3)),
    ("share", Some(4)), ("previous", None), ("next", None), ("word", None), ("tier", None),
];
/// A time may lie this far beyond the last frame, as the end of the last interval does.
const REACH_S: f64 = 0.01;

/// A cell of a table.
#[derive(Clone)]
pub enum Cell {
    /// A label or a name.
    Text(String),
    /// `None` if nothing could be measured.
    Number(Option<f64>),
}

/// In the order of [`COLUMNS`].
#[derive(Clone)]
pub struct Row(pub [Cell; COLUMNS.len()]);

impl Row {
    pub fn new(path: &Path, found: &Found, share: f64, frames: &[Frame]) -> Self {
        let label = found.label();
        let duration_s = label.end_s - label.start_s;
        let time_s = label.start_s + share * duration_s;
        let next =
            frames.partition_point(|it| it.time_s < time_s).min(frames.len().saturating_sub(1));
        let pair = frames.get(next.saturating_sub(1)).zip(frames.get(next));
        let pair =
            pair.filter(|(a, b)| (a.time_s - REACH_S..=b.time_s + REACH_S).contains(&time_s));
        let way = pair.map_or(0.0, |(a, b)| {
            ((time_s - a.time_s) / (b.time_s - a.time_s).max(1e-9)).clamp(0.0, 1.0)
        });
        let read = |way: f64, of: &dyn Fn(&Frame) -> f32| {
            Cell::Number(pair.map(|(a, b)| f64::from(of(a)) + way * f64::from(of(b) - of(a))))
        };
        // Nothing lies between a pitch and none.
        let pitch_way = if pair.is_some_and(|(a, b)| a.pitch_hz * b.pitch_hz > 0.0) {
            way
        } else {
            way.round()
        };
        let [f1, f2, f3, f4] = [0, 1, 2, 3].map(|at| read(way, &|it| it.formants[at].frequency_hz));
        let [b1, b2, b3] = [0, 1, 2].map(|at| read(way, &|it| it.formants[at].bandwidth_hz));
        let [c1, c2, c3] = [0, 1, 2].map(|at| read(way, &|it| it.formants[at].confidence));
        let (text, number) = (|it: &str| Cell::Text(it.into()), |it: f64| Cell::Number(Some(it)));
        let neighbour = |at: usize| text(found.tier.labels.get(at).map_or("", |it| &it.text));
        let word = found.words.and_then(|it| it.label_at(label.start_s + duration_s / 2.0));
        #[rustfmt::skip]
        let cells = [
            text(&path.to_string_lossy()), text(&label.text), number(label.start_s), number(label.end_s), number(time_s),
            read(pitch_way, &|it| it.pitch_hz), f1, f2, f3, f4,
            b1, b2, b3, number(duration_s), read(way, &|it| it.level_db),
            read(way, &|it| it.voicing), c1, c2, c3,
            Cell::Number((duration_s > 0.0).then_some(share)), neighbour(found.index.wrapping_sub(1)), neighbour(found.index + 1),
            text(word.map_or("", |it| &it.text)), text(&found.tier.name),
        ];
        Self(cells)
    }

    fn cell(&self, column: &str) -> Option<&Cell> {
        self.0.get(COLUMNS.iter().position(|it| it.0 == column)?)
    }

    pub fn number(&self, column: &str) -> Option<f64> {
        if let Some(Cell::Number(number)) = self.cell(column) { *number } else { None }
    }

    pub fn text(&self, column: &str) -> &str {
        if let Some(Cell::Text(text)) = self.cell(column) { text } else { "" }
    }
}

/// A spreadsheet would run these as formulas. A lone sign, such as SAMPA's schwa, is none.
fn as_text(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.starts_with('=') || text.starts_with(['+', '-', '@', '\t', '\r']) && text.len() > 1;
    if is_formula { format!("'{text}").into() } else { text.into() }
}

pub fn write(rows: &[Row], delimiter: u8, output: impl Write) -> Result<()> {
    let mut table = csv::WriterBuilder::new().delimiter(delimiter).from_writer(output);
    table.write_record(COLUMNS.map(|it| it.0))?;
    for row in rows {
        table.write_record(row.0.iter().zip(COLUMNS).map(|(cell, (_, decimals))| match cell {
            Cell::Text(text) => as_text(text).into_owned(),
            Cell::Number(number) => {
                number.map_or(String::new(), |it| format!("{it:.*}", decimals.unwrap_or(0)))
            }
        }))?;
    }
    Ok(table.flush()?)
}
