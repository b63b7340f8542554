//! `klattice convert`: a grid from one kind of file to another.

use std::path::PathBuf;

use anyhow::Result;
use klattice_core::formats::export::{self, Format};
use klattice_core::formats::klattgrid::Form;

use crate::{batch, grids};

/// Converts a grid to a KlattGrid, a CSV table or MIDI controller lanes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// KlattGrids, other Praat objects (Formant, Pitch, Table, Collection…), or CSV or TSV tables
    #[arg(required = true, value_name = "GRID")]
    inputs: Vec<PathBuf>,
    /// The file to write; with several inputs, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What to write [default: by the extension of OUT, or else text]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    to: Option<Kind>,
    #[command(flatten)]
    grids: grids::Options,
}

const EXAMPLES: &str = "\
Examples:
  klattice convert ba.csv -o ba.KlattGrid           a spreadsheet, for Praat
  klattice convert ba.KlattGrid -o ba.csv           and back
  klattice convert ba.KlattGrid -o lanes.mid        controller lanes for a sequencer
  klattice convert *.csv -o grids --to binary       many at once";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// A KlattGrid as Praat's text file
    Text,
    /// A KlattGrid as Praat's short text file
    Short,
    /// A KlattGrid as Praat's binary file
    Binary,
    /// A table with commas
    Csv,
    /// A table with tabs
    Tsv,
    /// 14-bit controller lanes for pitch, levels and the main formants
    Midi,
}

impl Kind {
    fn format(self) -> Format {
        match self {
            Self::Text => Format::KlattGrid(Form::LongText),
            Self::Short => Format::KlattGrid(Form::ShortText),
            Self::Binary => Format::KlattGrid(Form::Binary),
            Self::Csv => Format::Csv,
            Self::Tsv => Format::Tsv,
            Self::Midi => Format::MidiLanes,
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let offered = args.to.map_or(Format::OF_GRIDS.to_vec(), |kind| vec![kind.format()]);
    batch::run(&args.inputs, &args.grids.with, &args.output, &offered, |job| {
        args.grids.for_each(job, |job, grid| {
            job.commit([job.create()?.finish_with(&export::write(&grid, job.format)?)?])
        })
    })
}
