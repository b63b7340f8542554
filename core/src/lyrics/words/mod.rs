//! From text to syllables of phones.

pub(crate) mod dictionary;
pub(crate) mod joining;
pub(crate) mod letters;
pub(crate) mod phone;
pub(crate) mod pronounce;
pub(crate) mod remarks;
pub(crate) mod spelling;
pub(crate) mod syllable;
pub(crate) mod text;
