//! The `klattice` command.

fn main() {}
