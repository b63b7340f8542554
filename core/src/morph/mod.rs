//! Continua: the sounds on the way from one voice to another.
//!
//! ```
//! use klattice_core::grid::{Bank, Grid, Tier, TierId};
//! use klattice_core::morph::{Continuum, Group, Shares};
//!
//! let f2 = TierId::frequency(Bank::Oral, 2);
//! let vowel = |f2_hz| {
//!     Grid::new(0.0, 0.3)
//!         .with(TierId::Pitch, Tier::constant(120.0))
//!         .with(TierId::VoicingAmplitude, Tier::constant(90.0))
//!         .with(f2, Tier::constant(f2_hz))
//!         .with(TierId::bandwidth(Bank::Oral, 2), Tier::constant(90.0))
//! };
//! let continuum = Continuum::new(&vowel(1000.0), &vowel(2400.0))?;
//! let halfway = continuum.grid(&Shares::all(0.0).with(Group::F2, 0.5))?;
//! assert!((1500.0..1600.0).contains(&halfway.tier(f2).value_at(0.1).unwrap()));
//! # Ok::<(), klattice_core::morph::MorphError>(())
//! ```

mod align;
mod blend;
mod onset;
mod stop;
mod summary;

pub use stop::Stop;
pub use summary::{Summary, active_level_db};

use std::collections::BTreeSet;

use crate::copy::{self, ANCHOR_TIERS, Balance};
use crate::exchange::{live_to_praat, praat_to_live};
use crate::grid::{Aspect, Bank, Grid, Live, Tier, TierId};
use crate::player::{Model, RenderError, RenderOptions};
use crate::voices::REFERENCE_RATE_HZ;

/// The longest sound that can be an end of a continuum. Aligning two takes the product of their lengths.
pub const MAX_DURATION_S: f64 = 60.0;

/// The least time before the first sound of a stop, and between its burst and its vowel.
const SHORTEST_CLOSURE_S: f64 = 0.06;
const SHORTEST_RELEASE_S: f64 = 0.004;

/// Tiers that move together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Group {
    /// When each sound comes, and so how long it lasts.
    Timing,
    /// Pitch and flutter.
    Pitch,
    /// The first formant.
    F1,
    /// The second formant.
    F2,
    /// The third formant.
    F3,
    /// The level of the voicing over time, and of its breathiness.
    Voicing,
    /// Aspiration, and frication with its formants.
    Noise,
    /// All the rest: the shape of the pulse, bandwidths, amplitudes and the other formants.
    Timbre,
}

impl Group {
    /// Every group.
    pub const ALL: &[Self] = &[
        Self::Timing,
        Self::Pitch,
        Self::F1,
        Self::F2,
        Self::F3,
        Self::Voicing,
        Self::Noise,
        Self::Timbre,
    ];

    fn of(id: TierId) -> Self {
        use TierId::*;
        match id {
            Pitch | Flutter => Self::Pitch,
            Formant(Bank::Oral, Aspect::Frequency, 1) => Self::F1,
            Formant(Bank::Oral, Aspect::Frequency, 2) => Self::F2,
            Formant(Bank::Oral, Aspect::Frequency, 3) => Self::F3,
            VoicingAmplitude | BreathinessAmplitude => Self::Voicing,
            AspirationAmplitude | FricationAmplitude | FricationBypass => Self::Noise,
            Formant(Bank::Frication, ..) => Self::Noise,
            _ => Self::Timbre,
        }
    }
}

/// How far each [`Group`] has come: 0 is the first end, and 1 the second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shares {
    groups: [f64; Group::ALL.len()],
    /// Between two stops, the voice onset time, if it is not to go with the timing.
    pub vot_s: Option<f64>,
}

impl Shares {
    /// The same share for every group.
    pub fn all(share: f64) -> Self {
        Group::ALL.iter().fold(Self { groups: [0.0; _], vot_s: None }, |shares, &group| {
            shares.with(group, share)
        })
    }

    /// These shares with one changed. It is kept between 0 and 1.
    pub fn with(mut self, group: Group, share: f64) -> Self {
        self.groups[group as usize] = if share > 0.0 { share.min(1.0) } else { 0.0 };
        self
    }

    /// One group's share.
    pub fn of(&self, group: Group) -> f64 {
        self.groups[group as usize]
    }
}

/// Why there is no continuum.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MorphError {
    /// An end lasts this many seconds, which is more than [`MAX_DURATION_S`].
    #[error("it lasts {0:.1} s; an end of a continuum can last at most {MAX_DURATION_S} s")]
    TooLong(f64),
    /// An end makes no sound, so there is nothing to align.
    #[error("it is silent")]
    Silent,
    /// An end or a step cannot be rendered.
    #[error(transparent)]
    Render(#[from] RenderError),
}

/// The sound of a grid in the model that it is meant for, in units of full scale.
pub fn render(grid: &Grid, rate_hz: u32) -> Result<Vec<f32>, RenderError> {
    let grid = copy::follow_edits(grid)?;
    copy::render_with(&grid, &RenderOptions::suiting(&grid, REFERENCE_RATE_HZ), rate_hz)
}

/// Whether a grid can be an end of a continuum, and else why not.
pub fn check(grid: &Grid) -> Result<(), MorphError> {
    heard(grid).map(drop)
}

/// The sound that is aligned.
fn heard(grid: &Grid) -> Result<Vec<f32>, MorphError> {
    const SILENCE_DB: f32 = -110.0;
    if grid.duration_s() > MAX_DURATION_S {
        return Err(MorphError::TooLong(grid.duration_s()));
    }
    let sound = render(grid, align::RATE_HZ)?;
    if active_level_db(&sound, align::RATE_HZ) < SILENCE_DB {
        return Err(MorphError::Silent);
    }
    Ok(sound)
}

fn is_parallel(grid: &Grid) -> bool {
    RenderOptions::suiting(grid, REFERENCE_RATE_HZ).model == Model::Parallel
}

/// Two grids, aligned in time.
pub struct Continuum {
    ends: [Grid<Live>; 2],
    /// Instants that belong together, in seconds from the start of each end. Both rise.
    path: Vec<[f64; 2]>,
    /// Those of the ends, if this is a continuum of voice onset time.
    stops: Option<[Stop; 2]>,
    /// The silence that every step starts with, so that the longest prevoicing has room.
    padding_s: f64,
}

impl Continuum {
    /// Aligns two grids by their sound. If only one is for the parallel model, as the copy of a
    /// recording is, the other is replaced by the copy of its sound.
    pub fn new(from: &Grid, to: &Grid) -> Result<Self, MorphError> {
        let sounds = [heard(from)?, heard(to)?];
        let any_parallel = is_parallel(from) || is_parallel(to);
        let prepared = |grid: &Grid| -> Result<Grid<Live>, RenderError> {
            let mut grid = if any_parallel && !is_parallel(grid) {
                copy::to_grid(&render(grid, REFERENCE_RATE_HZ as u32)?, REFERENCE_RATE_HZ)?
            } else {
                copy::follow_edits(grid)?.into_owned()
            };
            copy::anchor(&mut grid);
            praat_to_live(&grid)
        };
        let path = align::path(&sounds, [from.duration_s(), to.duration_s()]);
        Ok(Self { ends: [prepared(from)?, prepared(to)?], path, stops: None, padding_s: 0.0 })
    }

    /// Makes it a continuum between two stops, whose voice onset time goes with the timing. `lowest_vot_s`
    /// is the least that will be asked for.
    pub fn between_stops(mut self, stops: [Stop; 2], lowest_vot_s: f64) -> Self {
        let [bursts, vowels] = [
            stops.map(|it| it.burst_s),
            stops.map(|it| it.vowel_s.max(it.burst_s + SHORTEST_RELEASE_S)),
        ];
        let end = self.path.last().copied().unwrap_or_default();
        let is_after = |pair: &[f64; 2]| (0..2).all(|at| pair[at] > vowels[at] + 0.02);
        let later = self.path.iter().copied().filter(|it| is_after(it) && *it != end);
        // Up to the burst, the two run side by side.
        let closure_s = 0.9 * bursts[0].min(bursts[1]);
        let landmarks = [[0.0; 2], bursts.map(|it| it - closure_s), bursts, vowels];
        self.path = landmarks
            .into_iter()
            .chain(later)
            .chain([[0, 1].map(|at| end[at].max(vowels[at] + 0.001))])
            .collect();
        self.padding_s =
            (SHORTEST_CLOSURE_S - lowest_vot_s.min(0.0) - bursts[0].min(bursts[1])).max(0.0);
        Self { stops: Some(stops), ..self }
    }

    /// The landmarks of a step between two stops.
    pub fn stop(&self, shares: &Shares) -> Option<Stop> {
        let [from, to] = self.stops?;
        let between = |from: f64, to: f64| from + shares.of(Group::Timing) * (to - from);
        let burst_s = self.padding_s + between(from.burst_s, to.burst_s);
        let vot_s = shares.vot_s.unwrap_or(between(from.vot_s(), to.vot_s()));
        let release_s = (from.vowel_s - from.burst_s)
            .min(to.vowel_s - to.burst_s)
            .clamp(SHORTEST_RELEASE_S, 0.012);
        Some(Stop { burst_s, voicing_s: burst_s + vot_s, vowel_s: burst_s + vot_s.max(release_s) })
    }

    /// The grid of one step, in Praat's levels. It starts at 0 s.
    pub fn grid(&self, shares: &Shares) -> Result<Grid, RenderError> {
        let timing = shares.of(Group::Timing);
        let blended_s = |[from_s, to_s]: [f64; 2]| from_s + timing * (to_s - from_s);
        // The release is stretched to the voice onset time, and all that follows moves with it.
        let stop = self.stop(shares);
        let delays = Tier::from_iter(stop.into_iter().flat_map(|stop| {
            let [burst_s, vowel_s] = [2, 3].map(|at| blended_s(self.path[at]));
            [(burst_s, stop.burst_s - burst_s), (vowel_s, stop.vowel_s - vowel_s)]
        }));
        let time_of =
            |pair: [f64; 2]| blended_s(pair) + delays.value_at(blended_s(pair)).unwrap_or(0.0);
        // For each end, from its own time to the step's, and back.
        let onward =
            [0, 1].map(|end| self.path.iter().map(move |&pair| (pair[end], time_of(pair))));
        let back: [Tier; 2] = onward.clone().map(|pairs| pairs.map(|(a, b)| (b, a)).collect());
        let onward: [Tier; 2] = onward.map(Iterator::collect);
        let own_time_s =
            |end: usize, time_s| self.ends[end].start_s + back[end].value_at(time_s).unwrap_or(0.0);
        let duration_s = self.path.last().map_or(0.0, |&pair| time_of(pair));

        let is_anchored = self.ends.iter().all(copy::is_anchored);
        let ids = self.ends.iter().flat_map(|end| end.tiers()).map(|(id, _)| id);
        let ids: BTreeSet<TierId> = ids.collect();
        let mut grid = Grid::new(0.0, duration_s).relabelled();
        for id in ids {
            let is_lone_anchor = !is_anchored
                && ANCHOR_TIERS.contains(&id)
                && self.ends.iter().any(copy::is_anchored);
            if is_lone_anchor {
                continue;
            }
            let own_times_s = self.ends.iter().zip(&onward).flat_map(|(end, onward)| {
                let points = end.tier(id).points().iter();
                points.filter_map(|point| onward.value_at(point.time_s - end.start_s))
            });
            let times_s = own_times_s.chain(self.path.iter().map(|&pair| time_of(pair)));
            let blended = |time_s: f64| {
                let values =
                    [0, 1].map(|end| self.ends[end].tier(id).value_at(own_time_s(end, time_s)));
                Some((time_s, blend::between(id, values, shares.of(Group::of(id)))?))
            };
            *grid.tier_mut(id) = times_s.filter_map(blended).collect::<Tier>().thinned(1e-3);
        }
        if is_anchored {
            // The anchors have moved with the timbre, so a formant that went its own way is an edit.
            copy::follow_live_edits(&mut grid);
            copy::rework(
                &mut grid,
                |_, _| true,
                |_, time_s, tiers| {
                    let ends = [0, 1].map(|end| {
                        Balance::of(&copy::tiers_at(&self.ends[end], own_time_s(end, time_s)))
                    });
                    blend::balance(ends, &Balance::of(tiers), shares).impose(tiers);
                },
            );
        }
        if let Some((stop, ends)) = stop.zip(self.stops) {
            let end = usize::from(ends[1].vot_s() < ends[0].vot_s());
            let middle_s = self.ends[end].start_s + (ends[end].voicing_s + ends[end].burst_s) / 2.0;
            onset::impose(
                &mut grid,
                stop,
                (ends[end].vot_s() < 0.0).then_some((&self.ends[end], middle_s)),
            );
        }
        live_to_praat(&grid)
    }
}
