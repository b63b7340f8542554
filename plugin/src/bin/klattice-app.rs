//! Klattice without a host. `--help` lists the audio and MIDI options.

use std::process::ExitCode;

fn main() -> ExitCode {
    match nice_plug::nice_export_standalone::<klattice_plugin::App>() {
        true => ExitCode::SUCCESS,
        false => ExitCode::FAILURE,
    }
}
