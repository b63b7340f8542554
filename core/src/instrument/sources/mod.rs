//! Where the voices' tiers come from, the knobs or a clip, and how they reach the signal path.

pub(crate) mod clip;
pub(crate) mod clip_levels;
mod gain_guard;
pub(crate) mod layer;
pub(crate) mod patch_player;
pub(crate) mod postures;
mod section;
mod shaping;
mod shifts;
