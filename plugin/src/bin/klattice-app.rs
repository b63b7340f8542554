//! Klattice without a host. Devices are chosen in its window; `--help` lists flags that do the same.

use std::process::ExitCode;

fn main() -> ExitCode {
    match klattice_plugin::run_app() {
        true => ExitCode::SUCCESS,
        false => ExitCode::FAILURE,
    }
}
