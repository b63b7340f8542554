//! `klattice convert`: a grid from one kind of file to another.

use std::path::PathBuf;

use anyhow::Result;
use klattice_core::formats::klattgrid::{self, Form};

use crate::{batch, job};

/// Converts grids between Praat's forms
#[derive(clap::Args)]
pub struct Args {
    /// KlattGrid files
    #[arg(required = true, value_name = "GRID")]
    inputs: Vec<PathBuf>,
    /// The file to write; with several inputs, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What to write
    #[arg(long, value_name = "KIND", default_value = "text")]
    to: Kind,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// A KlattGrid as Praat's text file
    Text,
    /// A KlattGrid as Praat's short text file
    Short,
    /// A KlattGrid as Praat's binary file
    Binary,
}

pub fn run(args: &Args) -> Result<()> {
    let form = match args.to {
        Kind::Text => Form::LongText,
        Kind::Short => Form::ShortText,
        Kind::Binary => Form::Binary,
    };
    batch::run(&args.inputs, &args.output, "KlattGrid", |job| {
        job.write(&klattgrid::write(&klattgrid::read(&job::read(job.input)?)?, form))
    })
}
