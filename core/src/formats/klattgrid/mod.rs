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

/// Whether the bytes start like a file in which Praat has saved an object of any class.
pub(super) fn is_from_praat(bytes: &[u8]) -> bool {
    // Without its zero bytes, ASCII in UTF-16 is plain ASCII.
    let start: Vec<u8> = bytes.iter().take(4096).copied().filter(|&byte| byte != 0).collect();
    let holds = |mark: &[u8]| start.windows(mark.len()).any(|window| window == mark);
    bytes.starts_with(BINARY_MARK)
        || holds(TEXT_MARK.as_bytes())
        || start.starts_with(b"File type =")
}
