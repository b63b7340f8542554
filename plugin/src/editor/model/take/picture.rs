//! The clip's sound, and all that is drawn from it. It is made anew after each edit.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use klattice_core::edit::{self, Contour, Span};
use klattice_core::grid::{Grid, Tier, TierId};
use klattice_core::params::ClipModel;
use klattice_core::player::{self, RenderOptions};
use klattice_core::voices::REFERENCE_RATE_HZ;

use crate::editor::model::document::Original;
use crate::editor::model::jobs::then;
use crate::editor::model::spectrum::Spectrogram;
use crate::editor::model::{Model, Notice};

/// No more of a clip than this is drawn, played in the editor or exported as sound.
pub const MAX_SOUND_S: f64 = 1200.0;
/// A longer clip takes long enough to need a word.
const SLOW_S: f64 = 20.0;

/// How a grid is made into sound.
#[derive(Clone, Copy, PartialEq)]
pub struct Rendering {
    pub model: player::Model,
    pub rate_hz: u32,
}

impl Rendering {
    pub fn sound(self, grid: &Grid) -> Result<Vec<f32>, String> {
        edit::render(grid, self.model, self.rate_hz).map_err(|error| error.to_string())
    }
}

pub struct Picture {
    pub grid: Arc<Grid>,
    pub rendering: Rendering,
    pub samples: Arc<[f32]>,
    pub peak: f32,
    pub spectrogram: Arc<Spectrogram>,
    pub contour: Contour,
    pub syllables: Vec<Span>,
    /// See [`Contour::vowels`].
    pub vowels: Tier,
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

impl Picture {
    fn of(grid: Arc<Grid>, rendering: Rendering) -> Result<Self, String> {
        let mut start = Grid::clone(&grid);
        start.end_s = grid.end_s.min(grid.start_s + MAX_SOUND_S);
        let (samples, rate_hz) = (rendering.sound(&start)?, rendering.rate_hz.into());
        let contour = Contour::of(&grid, &samples, rate_hz);
        Ok(Self {
            spectrogram: Spectrogram::of(&samples, rate_hz, grid.start_s).into(),
            syllables: contour.syllables().collect(),
            vowels: contour.vowels(&(grid.start_s..start.end_s)),
            peak: peak(&samples),
            samples: samples.into(),
            contour,
            rendering,
            grid,
        })
    }

    pub fn syllable_at(&self, time_s: f64) -> Option<Span> {
        self.syllables.iter().find(|syllable| syllable.contains(&time_s)).cloned()
    }

    /// The pitch at even steps through a stretch, where it is heard, from the lowest up.
    pub fn pitches_hz(&self, span: &Span) -> Vec<f64> {
        let steps = (((span.end - span.start) / 0.005) as usize).clamp(1, 2000);
        let time_s =
            |step| span.start + (span.end - span.start) * (step as f64 + 0.5) / steps as f64;
        let voiced_s = (0..steps).map(time_s).filter(|&time_s| self.contour.voicing(time_s) > 0.5);
        let pitch = self.grid.tier(TierId::Pitch);
        let mut pitches_hz: Vec<f64> = voiced_s.filter_map(|it| pitch.value_at(it)).collect();
        pitches_hz.retain(|&hz| hz > 0.0);
        pitches_hz.sort_by(f64::total_cmp);
        pitches_hz
    }

    pub fn median_pitch_hz(&self, span: &Span) -> Option<f64> {
        let pitches_hz = self.pitches_hz(span);
        pitches_hz.get(pitches_hz.len() / 2).copied()
    }
}

#[derive(Default)]
struct Slot {
    /// What was last asked for, and a count of those requests by which an old one is skipped.
    wanted: Option<(Arc<Grid>, Rendering)>,
    requests: Arc<AtomicUsize>,
    picture: Option<Arc<Picture>>,
}

#[derive(Default)]
pub struct Pictures {
    /// The clip that they are of.
    source: Option<Arc<Original>>,
    /// The original's, and the edited clip's.
    slots: [Slot; 2],
}

impl Slot {
    fn is_fresh(&self) -> bool {
        self.picture.as_ref().zip(self.wanted.as_ref()).is_some_and(
            |(picture, (grid, rendering))| {
                Arc::ptr_eq(&picture.grid, grid) && picture.rendering == *rendering
            },
        )
    }
}

impl Model {
    /// As `Clip Model` and the host's sample rate have it.
    pub fn rendering(&self, grid: &Grid) -> Rendering {
        let model = match ClipModel::of(self.knobs.patch()) {
            ClipModel::Cascade => player::Model::Cascade,
            ClipModel::Parallel => player::Model::Parallel,
            _ => RenderOptions::suiting(grid, REFERENCE_RATE_HZ).model,
        };
        let rate_hz = self.project().contents().rate_hz.unwrap_or(REFERENCE_RATE_HZ);
        Rendering { model, rate_hz: rate_hz.round() as u32 }
    }

    /// Has the pictures made that are out of date.
    pub fn request_pictures(&mut self) {
        let Some(document) = self.clip.current().cloned() else {
            return self.pictures = Pictures::default();
        };
        if !self.pictures.source.as_ref().is_some_and(|it| Arc::ptr_eq(it, &document.original)) {
            self.pictures =
                Pictures { source: Some(Arc::clone(&document.original)), ..Default::default() };
        }
        self.request_picture(0, &document.original.grid);
        if Arc::ptr_eq(&document.grid, &document.original.grid) {
            let [original, edited] = &mut self.pictures.slots;
            *edited = Slot {
                wanted: original.wanted.clone(),
                picture: original.picture.clone(),
                ..Slot::default()
            };
        } else if document.is_exact() {
            self.request_picture(1, &document.grid);
        }
    }

    fn request_picture(&mut self, index: usize, grid: &Arc<Grid>) {
        let (grid, rendering) = (Arc::clone(grid), self.rendering(grid));
        let slot = &mut self.pictures.slots[index];
        if slot.wanted.as_ref().is_some_and(|it| Arc::ptr_eq(&it.0, &grid) && it.1 == rendering) {
            return;
        }
        slot.wanted = Some((Arc::clone(&grid), rendering));
        let requests = Arc::clone(&slot.requests);
        let request = requests.fetch_add(1, Relaxed) + 1;
        self.jobs.run(
            if grid.duration_s() > SLOW_S { "Drawing the clip…" } else { "" },
            move || {
                if requests.load(Relaxed) != request {
                    return then(|_| {});
                }
                let picture = match Picture::of(grid, rendering) {
                    Ok(picture) => picture,
                    Err(cause) => {
                        return then(move |model| {
                            // An edit that was undone for the same cause has said so already.
                            if !matches!(model.notice, Some(Notice::Failed(_))) {
                                model.notice = Some(Notice::Failed(format!(
                                    "The clip cannot be drawn: {cause}"
                                )));
                            }
                        });
                    }
                };
                then(move |model| {
                    let slot = &mut model.pictures.slots[index];
                    if Arc::ptr_eq(&slot.requests, &requests) {
                        slot.picture = Some(Arc::new(picture));
                    }
                })
            },
        );
    }

    /// The latest picture of the clip, which may be from before the last edit.
    pub fn last_picture(&self) -> Option<&Arc<Picture>> {
        self.pictures.slots[1].picture.as_ref()
    }

    /// The picture of the clip as it is now.
    pub fn picture(&self) -> Option<&Arc<Picture>> {
        let grid = &self.clip.current()?.grid;
        self.last_picture()
            .filter(|it| Arc::ptr_eq(&it.grid, grid) && self.pictures.slots[1].is_fresh())
    }

    pub fn original_picture(&self) -> Option<&Arc<Picture>> {
        let slot = &self.pictures.slots[0];
        slot.picture.as_ref().filter(|_| slot.is_fresh())
    }

    /// Of the audio file that was copied, or else of the clip as it arrived.
    pub fn original_spectrogram(&self) -> Option<&Arc<Spectrogram>> {
        let heard = self.clip.current()?.original.heard.as_ref();
        heard.or(self.original_picture().map(|picture| &picture.spectrogram))
    }
}
