//! The `klattice` command.

fn main() -> std::process::ExitCode {
    klattice_cli::main()
}
