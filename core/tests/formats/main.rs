//! The file formats, through their public interface.

mod audio;
mod containers;
mod klattgrid;
mod midi;
mod praat;
mod preset;
mod properties;
mod scala;
mod table;
mod text;
mod tools;

use std::fmt::Debug;

use klattice_core::formats::{Error, import};
use klattice_core::grid::Grid;

fn only_grid(bytes: &[u8]) -> Result<Grid, Error> {
    import::read_one(bytes).map(import::Import::into_grid)
}

/// Asserts that reading failed with a message that has all these parts.
#[track_caller]
fn assert_refused(result: Result<impl Debug, Error>, parts: &[&str]) {
    let message = result.expect_err("should be refused").to_string();
    for part in parts {
        assert!(message.contains(part), "{message:?} lacks {part:?}");
    }
}

/// The text in each encoding and with each line ending that editors save.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for ending in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', ending);
        let marked = format!("\u{feff}{text}");
        forms.push(marked.encode_utf16().flat_map(u16::to_le_bytes).collect());
        forms.push(marked.encode_utf16().flat_map(u16::to_be_bytes).collect());
        forms.extend([marked.into_bytes(), text.into_bytes()]);
    }
    forms
}
