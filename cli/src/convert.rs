//! `klattice convert`: a grid from one kind of file to another.

use std::path::{Path, PathBuf};

use anyhow::Result;
use klattice_core::formats::klattgrid::{self, Form};
use klattice_core::formats::{midi, table};
use klattice_core::instrument::praat_to_live;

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
    fn of(path: &Path) -> Self {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Self::Csv,
            Some("tsv") => Self::Tsv,
            Some("mid" | "midi") => Self::Midi,
            _ => Self::Text,
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Text | Self::Short | Self::Binary => "KlattGrid",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Midi => "mid",
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let kind = args.to.unwrap_or_else(|| Kind::of(&args.output));
    batch::run_protecting(&args.inputs, &args.grids.with, &args.output, kind.extension(), |job| {
        args.grids.for_each(job, |job, grid| {
            job.write(&match kind {
                Kind::Text => klattgrid::write(&grid, Form::LongText),
                Kind::Short => klattgrid::write(&grid, Form::ShortText),
                Kind::Binary => klattgrid::write(&grid, Form::Binary),
                Kind::Csv => table::write(&grid).into(),
                Kind::Tsv => table::write(&grid).replace(',', "\t").into(),
                // The lanes are meant for the plugin's parameters.
                Kind::Midi => midi::write_lanes(&praat_to_live(&grid)?),
            })
        })
    })
}
