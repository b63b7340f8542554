//! Voice analysis, against signals whose truth is known.

mod signals;
mod stream;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
