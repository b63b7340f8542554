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
mod source;
mod writer;

pub use reader::read;
pub use writer::{Form, write};

const BINARY_MARK: &[u8] = b"ooBinaryFile";
const TEXT_MARK: &str = "ooTextFile";
const CLASS: &str = "KlattGrid";
