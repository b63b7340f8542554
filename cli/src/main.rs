//! The `klattice` command.
//!
//! A subcommand is a module with an `Args` struct and a `run` function. One that turns files into
//! files hands [`batch::run`] a closure, which gets a [`job::Job`] for each input.

mod batch;
mod convert;
mod job;
mod output;
mod progress;
mod render;
mod spool;
mod wav;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// A KlattGrid voice synthesizer: renders Praat's grids, plays MIDI, tracks and copies voices.
#[derive(Parser)]
#[command(name = "klattice", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  klattice render vowel.KlattGrid -o vowel.wav
  klattice convert vowel.KlattGrid -o vowel.csv

\"klattice COMMAND --help\" has the options of each command, and more examples.";

#[derive(Subcommand)]
enum Command {
    Render(render::Args),
    Convert(convert::Args),
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Render(args) => render::run(&args),
        Command::Convert(args) => convert::run(&args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            report(&error);
            ExitCode::FAILURE
        }
    }
}

fn report(error: &anyhow::Error) {
    eprintln!("error: {error:#}");
}
