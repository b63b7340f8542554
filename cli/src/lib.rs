//! The `klattice` command, and its work for [scripts](scripting).
//!
//! A subcommand is a module with an `Args` struct and a `run` function. One that turns files into
//! files hands [`batch::run`] a closure, which gets a [`job::Job`] for each input.

mod batch;
mod commands;
mod files;
mod grids;
mod job;
mod labels;
mod numbers;
mod progress;
pub mod scripting;
mod sound;

use commands::{convert, copy, edit, measure, morph, params, play, presets, render, track};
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
  klattice measure *.wav -o vowels.csv
  klattice edit heed.wav -o hod.wav --vowel hod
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
    Measure(measure::Args),
    Edit(edit::Args),
    Morph(morph::Args),
}

/// Runs the command line.
pub fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Render(args) => render::run(&args),
        Command::Play(args) => play::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Presets(args) => presets::run(&args),
        Command::Params(args) => params::run(&args),
        Command::Copy(args) => copy::run(&args),
        Command::Track(args) => track::run(&args),
        Command::Measure(args) => measure::run(&args),
        Command::Edit(args) => edit::run(&args),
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
