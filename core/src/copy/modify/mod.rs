//! Changes fitted tiers: by the playing controls, and after an edit of the vowel.

pub(crate) mod anchors;
pub(crate) mod balance;
pub(crate) mod controls;
pub(crate) mod pitch_shift;
pub(crate) mod quality;
pub(crate) mod rework;
pub(crate) mod vowel_edits;
