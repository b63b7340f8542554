//! What a player and a host send, and what is remembered of it.

pub(crate) mod channels;
pub(crate) mod controllers;
pub(crate) mod event;
pub(crate) mod held;
