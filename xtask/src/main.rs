//! Project tasks, run as `cargo xtask`.

mod eval;

use clap::Parser;

fn main() -> anyhow::Result<()> {
    match std::env::args().nth(1).as_deref() {
        Some("eval") => eval::run(&eval::Args::parse_from(std::env::args_os().skip(1))),
        _ => nice_plug_xtask::main(),
    }
}
