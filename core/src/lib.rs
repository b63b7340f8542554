//! KlattGrid formant synthesis, live voice analysis and copy synthesis.
//!
//! # The model
//!
//! A voice is a source and a filter (Weenink 2009). The glottis makes pulses and breath,
//! and the vocal tract shapes them with resonances called *formants*. A second noise, *frication*,
//! has formants of its own, and makes sounds like "s".
//!
//! ```text
//! pulses + breath ─► vocal tract, in cascade or in parallel ─► (+) ─► sound
//!           noise ─► frication formants ────────────────────────┘
//! ```
//!
//! Every number in that picture is a *tier*, a value over time: the pitch, the level of a source,
//! a formant's frequency. Everything here makes tiers, changes them or turns them into sound.
//!
//! | Tiers are | in a | which is heard through |
//! |---|---|---|
//! | stored, as points in time | [`Grid`](grid::Grid), Praat's KlattGrid | [`player`], exactly as in Praat; or a [`Clip`](instrument::Clip), from notes |
//! | live, as knobs | [`Patch`](params::Patch) | an [`Instrument`](instrument::Instrument), which plays up to 32 voices in real time |
//!
//! [`analysis`] measures a voice, [`copy`] fits tiers to it, and [`edit`] and [`morph`] change them.
//! [`melody`] finds its notes, and [`lyrics`] turns words into tiers for notes to sing.
//! An [`Engine`](engine::Engine) is all that the plugin runs: the instrument, with a live copy of its
//! input. [`formats`] reads and writes files, as bytes. Names carry their units, and levels are in
//! dB SPL. The same sound has other levels in a grid than in a patch, and
//! [`live_to_praat`](instrument::live_to_praat) converts them.
//!
//! # Rendering a grid
//!
//! ```
//! use klattice_core::formats::klattgrid::{self, Form};
//! use klattice_core::grid::{Bank, Grid, Tier, TierId};
//! use klattice_core::player::{RenderOptions, render};
//!
//! // "Ah", with a falling pitch.
//! let mut grid = Grid::new(0.0, 0.5)
//!     .with(TierId::Pitch, Tier::from_iter([(0.0, 140.0), (0.5, 100.0)]))
//!     .with(TierId::VoicingAmplitude, Tier::constant(90.0));
//! for (number, hz) in [(1, 750.0), (2, 1200.0), (3, 2600.0)] {
//!     *grid.tier_mut(TierId::frequency(Bank::Oral, number)) = Tier::constant(hz);
//!     *grid.tier_mut(TierId::bandwidth(Bank::Oral, number)) = Tier::constant(80.0);
//! }
//! let pascals = render(&grid, &RenderOptions::default())?;
//! assert_eq!(pascals.len(), 22_050);
//!
//! let for_praat = klattgrid::write(&grid, Form::LongText);
//! assert_eq!(klattgrid::read(&for_praat)?.duration_s(), 0.5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Playing notes
//!
//! Once it is made, an engine never allocates, locks or waits, so it can run in an audio callback.
//!
//! ```
//! use klattice_core::engine::Engine;
//! use klattice_core::instrument::{Event, Note};
//! use klattice_core::params::Param;
//!
//! let mut engine = Engine::new(48_000.0);
//! engine.set(Param::F1, 300.0);
//! engine.set(Param::F2, 2300.0);
//! for key in [57, 61, 64] {
//!     engine.handle(Event::NoteOn(Note::key(key), 0.8));
//! }
//! // The buffers hold the input, if there is one, and get the output.
//! let (mut left, mut right) = ([0.0; 4800], [0.0; 4800]);
//! engine.process(&mut left, &mut right);
//! assert!(left.iter().any(|sample| sample.abs() > 0.01));
//! ```
//!
//! # Tracking a voice
//!
//! A [`Tracker`](analysis::Tracker) takes samples as they come; [`analyze`](analysis::analyze) takes
//! a whole recording. Here a synthetic vowel at 120 Hz stands in for one.
//!
//! ```
//! use klattice_core::analysis::Tracker;
//! use klattice_core::instrument::{live_to_praat, patch_as_grid};
//! use klattice_core::{edit, params::Patch, player::Model};
//!
//! let vowel = live_to_praat(&patch_as_grid(&Patch::default(), 0.0, 0.4))?;
//! let recording = edit::render(&vowel, Model::Cascade, 16_000)?;
//!
//! let mut tracker = Tracker::new(16_000.0);
//! let mut frames = Vec::new();
//! for buffer in recording.chunks(256) {
//!     tracker.process(buffer, |frame| frames.push(frame));
//! }
//! let middle = frames[frames.len() / 2];
//! assert!((middle.pitch_hz - 120.0).abs() < 2.0);
//! assert!((middle.formants[0].frequency_hz - 700.0).abs() < 50.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Copying it
//!
//! A copy is a grid that sounds like the recording, and holds none of its samples.
//!
//! ```
//! use klattice_core::copy;
//! use klattice_core::grid::TierId;
//! # use klattice_core::instrument::{live_to_praat, patch_as_grid};
//! # let vowel = live_to_praat(&patch_as_grid(&Default::default(), 0.0, 0.4))?;
//! # let recording = klattice_core::edit::render(&vowel, Default::default(), 16_000)?;
//!
//! let grid = copy::to_grid(&recording, 16_000.0)?;
//! let pitch_hz = grid.tier(TierId::Pitch).value_at(0.2).unwrap();
//! assert!((pitch_hz - 120.0).abs() < 2.0);
//! assert_eq!(copy::render(&grid, 16_000)?.len(), recording.len());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Editing the copy
//!
//! Change any tier directly, or a stretch of them all with an [`Edit`](edit::Edit).
//!
//! ```
//! use klattice_core::edit::Edit;
//! use klattice_core::grid::Tier;
//! use klattice_core::{analysis, copy};
//! # use klattice_core::instrument::{live_to_praat, patch_as_grid};
//! # let vowel = live_to_praat(&patch_as_grid(&Default::default(), 0.0, 0.4))?;
//! # let recording = klattice_core::edit::render(&vowel, Default::default(), 16_000)?;
//!
//! let grid = copy::to_grid(&recording, 16_000.0)?;
//! // The second half goes up a fifth, and then lasts twice as long.
//! let grid = Edit::Transpose(7.0).apply(&grid, &(0.2..0.4))?;
//! let grid = Edit::Resize { duration_s: 0.4, vowels: Tier::new() }.apply(&grid, &(0.2..0.4))?;
//!
//! let frames = analysis::analyze(&copy::render(&grid, 16_000)?, 16_000.0);
//! let late = frames.iter().find(|frame| frame.time_s > 0.45).unwrap();
//! assert!((late.pitch_hz - 180.0).abs() < 3.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod analysis;
pub mod copy;
mod decibels;
pub mod edit;
pub mod engine;
mod exchange;
pub mod formats;
pub mod grid;
pub mod instrument;
pub mod lyrics;
pub mod melody;
pub mod morph;
pub mod params;
pub mod player;
pub mod presets;
mod signal;
mod simd;
mod tiers;
pub mod timeline;
pub mod voices;
