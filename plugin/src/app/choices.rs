//! The IDs of the options in the menus of devices that are not devices.

pub(super) const NONE: &str = "none";
pub(super) const DEFAULT: &str = "default";
pub(super) const ALL: &str = "all";
