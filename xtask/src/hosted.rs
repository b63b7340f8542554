//! The tasks that need the core or the embedded host. They are programs of `klattice-tests`, so that
//! `cargo xtask` itself builds in seconds and the core is compiled once.

use std::fs::File;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle::{self, CLAP};
use crate::workspace::{cargo, root, succeed, target_folder};

#[derive(clap::Args)]
pub struct DemoArgs {
    /// A recording of a voice to copy [default: a synthesized one]
    #[arg(long, value_name = "FILE")]
    voice: Option<PathBuf>,
    /// Also remake docs/sounds/words.wav, which the README links
    #[arg(long)]
    manual: bool,
}

#[derive(clap::Args)]
pub struct BenchArgs {
    /// Measure only how long a project with a 15-minute take needs to open
    #[arg(long)]
    take: bool,
    /// Measure only how much of a project a minute's take of each of these recordings fills
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "take")]
    size: Vec<PathBuf>,
}

pub fn demo(args: &DemoArgs) -> Result<()> {
    // A mistyped name is reported before the long build.
    if let Some(path) = &args.voice {
        File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    }
    eprintln!("Building the plugin, which takes several minutes the first time.");
    let mut demo = with_bundle("demo")?;
    demo.arg(target_folder()?.join("demo"));
    if let Some(path) = &args.voice {
        demo.arg("--voice").arg(path);
    }
    if args.manual {
        demo.arg("--manual").arg(root().join("docs/sounds/words.wav"));
    }
    succeed(&mut demo)
}

pub fn bench(args: &BenchArgs) -> Result<()> {
    succeed(
        with_bundle("bench")?
            .args(args.take.then_some("--take"))
            .args(args.size.first().map(|_| "--size"))
            .args(&args.size),
    )
}

pub fn reference() -> Result<()> {
    succeed(cargo().args(["run", "--package=klattice-tests", "--bin", "reference"]))
}

/// Builds the release bundles and a program, whose first argument is then the CLAP.
fn with_bundle(program: &str) -> Result<Command> {
    let (bundled, path) = bundle::release_with(program)?;
    let mut command = Command::new(path);
    command.arg(bundled.join(CLAP));
    Ok(command)
}
