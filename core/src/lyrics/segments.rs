//! The table of what each part of each phone sounds like. `docs/dev/lyrics.md` explains its columns.

use super::posture::{BANDWIDTHS, NEUTRAL, Posture, VOICING};
use super::words::phone::{Phone, Sound};
use crate::decibels::amplitude_of_db;

pub(crate) const TABLE: &str = include_str!("segments.csv");
/// Four times, three shares of coarticulation, and a posture.
pub(crate) const COLUMNS: usize = 7 + NEUTRAL.len();

/// A stretch of a phone with one kind of sound.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub duration_s: f32,
    /// How long its source takes to set in and to give way.
    pub rise_s: f32,
    pub fall_s: f32,
    /// How long the formants take between it and a vowel.
    pub transition_s: f32,
    /// How far F1 to F3 lean to those of its neighbour: the slopes of its locus equations.
    pub coarticulation: [f32; 3],
    pub posture: Posture,
}

impl Segment {
    /// An empty cell is a source that is off, or else a neutral value.
    pub fn from_cells(cells: [Option<f32>; COLUMNS]) -> Self {
        let [duration_s, rise_s, fall_s, transition_s] =
            [0, 1, 2, 3].map(|column| cells[column].unwrap_or(0.0) / 1000.0);
        let posture = std::array::from_fn(|tier| match cells[7 + tier] {
            level_db if tier >= VOICING => level_db.map_or(0.0, amplitude_of_db),
            Some(percent) if BANDWIDTHS.contains(&tier) => percent / 100.0,
            value => value.unwrap_or(NEUTRAL[tier]),
        });
        let coarticulation = [4, 5, 6].map(|column| cells[column].unwrap_or(0.0) / 100.0);
        Self { duration_s, rise_s, fall_s, transition_s, coarticulation, posture }
    }
}

/// The parts of a phone, in their order.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    /// A vowel's nucleus, a stop's closure, or all of another consonant.
    Hold,
    /// A diphthong's glide, or a burst.
    Release,
    Aspiration,
}

/// Which of a phone's rows are meant.
#[derive(Clone, Copy, Default)]
pub(crate) struct Allophone {
    pub is_coda: bool,
    /// Beside a front vowel.
    pub is_front: bool,
}

#[derive(Clone)]
pub(crate) struct Segments {
    pub rows: Vec<Segment>,
    cells: Vec<[Option<f32>; COLUMNS]>,
    /// By phone, coda, front and part.
    index: Vec<[[[Option<usize>; 3]; 2]; 2]>,
}

/// The name and the cells of each row of a table.
pub(crate) fn read_rows(table: &str) -> impl Iterator<Item = (&str, [Option<f32>; COLUMNS])> {
    table.lines().filter(|line| !line.starts_with('#')).skip(1).map(|line| {
        let mut cells = line.split(',').map(str::trim);
        let name = cells.next().unwrap_or_default();
        (name, std::array::from_fn(|_| cells.next()?.parse().ok()))
    })
}

/// The column and the value of each change in a text such as `ms 20 a2 -`.
pub(crate) fn read_changes(text: &str) -> impl Iterator<Item = (usize, Option<f32>)> {
    let header = TABLE.lines().find(|line| !line.starts_with('#')).unwrap_or_default();
    let words = text.split_whitespace();
    words.clone().zip(words.skip(1)).step_by(2).filter_map(|(name, value)| {
        let column = header.split(',').skip(1).position(|it| it == name)?;
        Some((column, if value == "-" { None } else { Some(value.parse().ok()?) }))
    })
}

impl Segments {
    pub fn read(table: &str) -> Self {
        let mut segments = Self {
            rows: Vec::new(),
            cells: Vec::new(),
            index: vec![Default::default(); Phone::ALL.len()],
        };
        for (row, (name, cells)) in read_rows(table).enumerate() {
            let has = |word: &str| name.split(' ').skip(1).any(|it| it == word);
            let part = match has("burst") || has("glide") {
                true => Part::Release,
                false if has("aspiration") => Part::Aspiration,
                false => Part::Hold,
            };
            if let Some(phone) = name.split(' ').next().and_then(Phone::named) {
                let [is_coda, is_front] = ["coda", "front"].map(|word| usize::from(has(word)));
                segments.index[phone as usize][is_coda][is_front][part as usize] = Some(row);
            }
            segments.cells.push(cells);
            segments.rows.push(Segment::from_cells(cells));
        }
        segments
    }

    /// The row of the nearest allophone that has this part.
    pub fn row(&self, phone: Phone, allophone: Allophone, part: Part) -> Option<usize> {
        let [is_coda, is_front] = [allophone.is_coda, allophone.is_front].map(usize::from);
        let choices = [(is_coda, is_front), (is_coda, 0), (0, is_front), (0, 0)];
        choices
            .iter()
            .find_map(|&(coda, front)| self.index[phone as usize][coda][front][part as usize])
    }

    pub fn get(&self, sound: Sound, allophone: Allophone, part: Part) -> Option<Segment> {
        let Some(own) = sound.own else {
            return self.row(sound.phone, allophone, part).map(|row| self.rows[row]);
        };
        // The rows for codas are peculiar to English, with its dark l.
        let row = self.row(sound.phone, Allophone { is_coda: false, ..allophone }, part);
        let mut cells = row.map_or([None; COLUMNS], |row| self.cells[row]);
        read_changes(&own.changes[part as usize]).for_each(|(column, value)| cells[column] = value);
        Some(Segment::from_cells(cells)).filter(|it| it.duration_s > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_phone_has_a_row_and_every_row_a_phone() {
        let segments = Segments::read(TABLE);
        for &phone in Phone::ALL {
            assert!(
                segments.get(phone.into(), Allophone::default(), Part::Hold).is_some(),
                "{phone:?}"
            );
        }
        let used = segments.index.as_flattened().as_flattened().as_flattened().iter().flatten();
        assert_eq!(used.count(), segments.rows.len());
    }
}
