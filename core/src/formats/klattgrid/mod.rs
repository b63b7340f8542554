//! Praat's `.KlattGrid` files, as long text, short text or binary.
//!
//! ```
//! use klattice_core::formats::klattgrid::{self, Form};
//! use klattice_core::grid::{Grid, Tier, TierId};
//!
//! let grid = Grid::new(0.0, 0.5).with(TierId::Pitch, Tier::constant(120.0));
//! let bytes = klattgrid::write(&grid, Form::LongText);
//! assert_eq!(klattgrid::read(&bytes)?, grid);
//! # Ok::<(), klattice_core::formats::Error>(())
//! ```

mod layout;
mod reader;
mod writer;

pub use reader::read;
pub(super) use reader::read_body;
pub use writer::{Form, write};

const CLASS: &str = "KlattGrid";
