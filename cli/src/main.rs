//! The `klattice` command.
//!
//! A subcommand is a module with an `Args` struct and a `run` function. One that turns files into
//! files hands [`batch::run`] a closure, which gets a [`job::Job`] for each input.

mod batch;
mod channels;
mod convert;
mod copy;
mod grids;
mod input;
mod job;
mod ledger;
mod morph;
mod output;
mod params;
mod performance;
mod play;
mod presets;
mod progress;
mod protection;
mod render;
mod sound;
mod spool;
mod take;
mod track;
mod wav;
mod words;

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
  klattice play song.mid -o song.wav --set F1=270 --set F2=2300
  klattice convert vowel.KlattGrid -o vowel.csv
  klattice track word.wav -o word.csv
  klattice morph heed.wav hod.wav --steps 9 -o steps

\"klattice COMMAND --help\" has the options of each command, and more examples.";

#[derive(Subcommand)]
enum Command {
    Render(render::Args),
    Play(play::Args),
    Convert(convert::Args),
    Presets(presets::Args),
    Params(params::Args),
    Copy(copy::Args),
    Track(track::Args),
    Morph(morph::Args),
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Render(args) => render::run(&args),
        Command::Play(args) => play::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Presets(args) => presets::run(&args),
        Command::Params(args) => params::run(&args),
        Command::Copy(args) => copy::run(&args),
        Command::Track(args) => track::run(&args),
        Command::Morph(args) => morph::run(&args),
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
