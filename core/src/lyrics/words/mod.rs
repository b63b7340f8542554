//! From text to syllables of phones.

mod by_rule;
pub(crate) mod dictionary;
pub(crate) mod joining;
pub(crate) mod language;
pub(crate) mod letters;
pub(crate) mod phone;
pub(crate) mod pronounce;
pub(crate) mod readings;
pub(crate) mod remarks;
mod rules;
pub(crate) mod spelling;
pub(crate) mod syllable;
pub(crate) mod text;
