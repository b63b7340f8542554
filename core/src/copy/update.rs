//! What the live copy hands on.

use crate::analysis::Frame;
use crate::params::Patch;

/// The voice's next tiers.
pub(crate) struct Update {
    /// A whole patch that plays the copy: tiers, model and part switches.
    pub tiers: Patch,
    /// Whether the copy sounds or is about to. The levels are at rest before this turns false.
    pub active: bool,
    /// Whether the gates let the input through.
    pub is_heard: bool,
    /// How long the tiers take to reach these values.
    pub glide_samples: usize,
    /// Whether this is the first update of a hop. Near a burst there are several.
    pub starts_hop: bool,
    /// The latest analysis, for display.
    pub frame: Frame,
}
