//! Project tasks, run as `cargo xtask`.

mod bundle;
mod cross;
mod eval;
mod hosted;
mod install;
mod licences;
mod package;
mod platform;
mod screenshot;
mod wine;
mod workspace;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Klattice's project tasks")]
enum Task {
    /// Build the plugin, play it in an embedded host, and write what it sings as WAV files
    Demo(hosted::DemoArgs),
    /// Build Klattice.clap and Klattice.vst3 into target/bundled
    Bundle(bundle::Args),
    /// Build the plugin and copy it into your CLAP and VST3 folders
    Install,
    /// Measure speed, beside Praat if it is installed
    Bench(hosted::BenchArgs),
    Eval(eval::Args),
    /// Make an archive of the plugin, the command, the app and the licences
    Package(package::Args),
    /// From Debian: test Windows under Wine, lint for macOS, and compare NEON under qemu
    Cross(cross::Args),
    /// Write docs/parameters.md from the parameter table
    Reference,
    /// Remake the pictures of the editor in docs/images (Linux: xvfb-run, xdotool, ImageMagick, SoX)
    Screenshot(screenshot::Args),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo(args) => hosted::demo(&args),
        Task::Bundle(args) => bundle::run(&args),
        Task::Install => install::run(),
        Task::Bench(args) => hosted::bench(&args),
        Task::Eval(args) => eval::run(&args),
        Task::Package(args) => package::run(&args),
        Task::Cross(args) => cross::run(&args),
        Task::Reference => hosted::reference(),
        Task::Screenshot(args) => screenshot::run(&args),
    }
}
