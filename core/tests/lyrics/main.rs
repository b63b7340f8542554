//! Words: how they are read, and when and how they are sung.

mod languages;
mod parts;
mod place;
mod rig;
mod scores;
mod songs;
mod sound;
mod text;
mod timing;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
