//! The project's takes, and its one imported clip. None is thrown away unless the user asks.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use klattice_core::formats::compact;
use klattice_core::grid::{Grid, Tier};
use klattice_core::instrument::{Clip, ClipLevels, ClipTake};
use klattice_core::timeline::comp;

use super::packing::{self, Packing};

pub(super) const TAKE_NAME: &str = "Take";

/// Where a grid has come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// A grid or a table, whose numbers are kept exactly.
    File,
    /// A copy of an audio file.
    Audio,
    /// Takes, of the input and of sung words.
    Voice,
    Words,
}

impl Origin {
    pub const NAMES: [(Self, &str); 4] = [
        (Self::File, "file"),
        (Self::Audio, "audio"),
        (Self::Voice, "voice"),
        (Self::Words, "words"),
    ];

    pub fn is_recorded(self) -> bool {
        matches!(self, Self::Voice | Self::Words)
    }

    pub(super) fn packing(self) -> Packing {
        if self == Self::File { Packing::Praat } else { Packing::Compact }
    }
}

/// Each syllable with its time.
pub(crate) type SungWords = Vec<(f64, String)>;

#[derive(Clone)]
pub(crate) struct StoredTake {
    /// Rises from take to take, and stays through edits. It is not saved.
    pub id: u64,
    pub name: String,
    pub origin: Origin,
    pub grid: Arc<Grid>,
    pub words: Arc<SungWords>,
    /// The quarter notes that had passed at each time, while it was recorded.
    pub beats: Arc<Tier>,
    /// The grid as it is saved, kept so that saving a long take is quick.
    pub(super) packed: Arc<str>,
    pub(super) levels: ClipLevels,
}

impl StoredTake {
    /// A grid that cannot be played is refused. `levels` are its own, if they are known.
    pub(super) fn new(
        name: &str,
        origin: Origin,
        grid: Grid,
        levels: Option<ClipLevels>,
    ) -> Result<Self, String> {
        let (grid, levels) = match origin.packing() {
            Packing::Praat => (grid, levels),
            Packing::Compact => (compact::round(&grid).map_err(|error| error.to_string())?, None),
        };
        let packed = packing::pack(&grid, origin.packing())?.into();
        Self::with_packed(name, origin, (grid, packed), levels)
    }

    pub(super) fn with_packed(
        name: &str,
        origin: Origin,
        (grid, packed): (Grid, Arc<str>),
        levels: Option<ClipLevels>,
    ) -> Result<Self, String> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let levels =
            levels.map_or_else(|| ClipLevels::measure(&grid), Ok).map_err(|it| it.to_string())?;
        let (id, name, grid) = (NEXT_ID.fetch_add(1, Relaxed), name.to_owned(), Arc::new(grid));
        Ok(Self {
            id,
            name,
            origin,
            grid,
            words: Arc::default(),
            beats: Arc::default(),
            packed,
            levels,
        })
    }

    /// This take after an edit.
    pub fn revised(&self, grid: Grid, words: SungWords) -> Result<Self, String> {
        let new = Self::new(&self.name, self.origin, grid, None)?;
        Ok(Self { id: self.id, words: words.into(), beats: Arc::clone(&self.beats), ..new })
    }

    /// This take, later by `shift_s`.
    pub fn shifted(&self, shift_s: f64) -> Result<Self, String> {
        let shift_s = compact::round_time(shift_s);
        let grid = Grid::clone(&self.grid).shifted(shift_s);
        let packed = packing::pack(&grid, self.origin.packing())?.into();
        let new = Self::with_packed(&self.name, self.origin, (grid, packed), Some(self.levels))?;
        let words = self.words.iter().map(|(time_s, text)| (time_s + shift_s, text.clone()));
        Ok(Self {
            id: self.id,
            words: Arc::new(words.collect()),
            beats: Arc::clone(&self.beats),
            ..new
        })
    }

    pub fn span_s(&self) -> Range<f64> {
        self.grid.start_s..self.grid.end_s
    }
}

#[derive(Clone, Default)]
pub(crate) struct Takes {
    /// On the timeline, each covers those before it.
    pub all: Vec<StoredTake>,
    /// The one that the Take view shows, and that notes play.
    pub chosen: usize,
}

impl Takes {
    pub fn chosen(&self) -> Option<&StoredTake> {
        self.all.get(self.chosen)
    }

    /// The stretches that are heard on the timeline, each with the index of its take.
    pub fn heard(&self) -> Vec<(Range<f64>, usize)> {
        comp(&Vec::from_iter(self.all.iter().map(StoredTake::span_s)))
    }

    /// Adds a take and chooses it. A clip that is imported replaces the last that was.
    pub fn add(&mut self, mut take: StoredTake, is_on_top: bool) {
        if take.origin.is_recorded() {
            let number =
                |it: &StoredTake| it.name.strip_prefix(TAKE_NAME)?.trim().parse::<u32>().ok();
            let last = self.all.iter().filter_map(number).max().unwrap_or(0);
            take.name = format!("{TAKE_NAME} {}", last.saturating_add(1));
        } else {
            self.all.retain(|it| it.origin.is_recorded());
        }
        self.chosen = if is_on_top { self.all.len() } else { 0 };
        self.all.insert(self.chosen, take);
    }

    pub fn remove_chosen(&mut self) -> Option<StoredTake> {
        let removed = (self.chosen < self.all.len()).then(|| self.all.remove(self.chosen));
        self.chosen = self.all.len().saturating_sub(1);
        removed
    }

    pub fn bring_chosen_to_front(&mut self) {
        let chosen = self.remove_chosen();
        self.chosen = self.all.len();
        self.all.extend(chosen);
    }

    /// Refuses takes that could be saved, but not loaded again.
    pub(super) fn prepare(&self, rate_hz: Option<f64>) -> Result<Option<Box<Clip>>, String> {
        packing::check_total(self.all.iter().map(|take| take.packed.len()).sum())?;
        let Some(rate_hz) = rate_hz.filter(|_| self.chosen().is_some()) else { return Ok(None) };
        let takes = Vec::from_iter(self.all.iter().map(|take| ClipTake {
            grid: &take.grid,
            levels: take.levels,
            is_sung: take.origin == Origin::Words,
        }));
        Clip::of_takes(&takes, self.chosen, rate_hz).map(Some).map_err(|error| error.to_string())
    }
}
