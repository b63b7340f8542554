//! What lies around and over the views.

pub(crate) mod browser;
pub(crate) mod footer;
pub(crate) mod header;
pub(crate) mod notices;
pub(crate) mod prompts;
