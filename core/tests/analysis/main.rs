//! Voice analysis, against signals whose truth is known.

mod bad_input;
mod papers;
mod signals;
mod stream;
mod truth;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
