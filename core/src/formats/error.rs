//! The error of every reader.

use std::fmt::{self, Display};

pub(super) const CUT_OFF: &str = "the file ends too early: it is cut off";
pub(super) const NO_MEMORY: &str = "the file is too large for the memory";

/// Why some bytes could not be read. Its text gives the place, if there is one, and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    place: Option<String>,
    cause: String,
}

impl Error {
    pub(super) fn new(cause: impl Display) -> Self {
        Self { place: None, cause: cause.to_string() }
    }

    pub(super) fn at(place: impl Display, cause: impl Display) -> Self {
        Self { place: Some(place.to_string()), cause: cause.to_string() }
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(out, "{place}: {}", self.cause),
            None => out.write_str(&self.cause),
        }
    }
}

impl std::error::Error for Error {}

/// A piece of the input, made short and printable for a message.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let printable = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
    let start: String = text.chars().take(LONGEST).map(printable).collect();
    let more = if text.chars().nth(LONGEST).is_some() { "…" } else { "" };
    format!("\"{start}{more}\"")
}
