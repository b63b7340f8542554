//! Builds the plugin, and lays it out as CLAP and VST3 want it on each system.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::platform::{Platform, System, artifacts};
use crate::workspace::{cargo, copy_all, succeed, target_folder};

const PLUGIN: &str = "klattice-plugin";
/// With these two, every task asks for the same features of each crate, and so compiles it once.
const PACKAGES: [&str; 2] = ["--package=klattice-plugin", "--package=klattice-tests"];
pub const CLAP: &str = "Klattice.clap";
pub const VST3: &str = "Klattice.vst3";

#[derive(clap::Args)]
pub struct Args {
    /// The package to bundle
    #[arg(default_value = PLUGIN)]
    package: String,
    /// Passed on to `cargo build`, such as --release or --target
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    cargo: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(args.package == PLUGIN, "{} is not a plugin; the only one is {PLUGIN}", args.package);
    let (mut platform, mut arguments) = (Platform::native(), Vec::new());
    let mut words = args.cargo.iter().map(String::as_str);
    while let Some(word) = words.next() {
        match word.strip_prefix("--target=") {
            Some(triple) => platform = triple.parse()?,
            None if word == "--target" => platform = words.next().unwrap_or_default().parse()?,
            None => arguments.push(word),
        }
    }
    let folder = target_folder()?.join("bundled");
    build(&platform, &arguments, &folder)?;
    eprintln!("Wrote {CLAP} and {VST3} in {}", folder.display());
    Ok(())
}

/// Builds the release bundles, and returns the folder that holds them.
pub fn release() -> Result<PathBuf> {
    run(&Args { package: PLUGIN.into(), cargo: vec!["--release".into()] })?;
    Ok(target_folder()?.join("bundled"))
}

/// The same, and a program of `klattice-tests`, whose path comes second.
pub fn release_with(program: &str) -> Result<(PathBuf, PathBuf)> {
    let targets = ["--release", "--lib", "--bin", program];
    let built = artifacts(cargo().arg("build").args(PACKAGES).args(targets))?;
    let (_, path) =
        built.into_iter().find(|it| it.0 == program).context("cargo built no program")?;
    Ok((release()?, path))
}

/// Builds both bundles into `folder`.
pub fn build(platform: &Platform, arguments: &[&str], folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    let scratch = tempfile::tempdir_in(folder)?;
    let library = scratch.path().join("library");
    platform.build(
        &[&PACKAGES, &["--lib"][..], arguments].concat(),
        "klattice_plugin",
        &library,
    )?;
    lay_out(platform, &library, folder)?;
    if platform.system == System::MacOs {
        [CLAP, VST3].into_iter().try_for_each(|bundle| sign(&folder.join(bundle)))?;
    }
    Ok(())
}

/// Signs for no identity, which is the least that Apple silicon loads.
pub fn sign(path: &Path) -> Result<()> {
    succeed(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path))
}

/// Where the library goes, for CLAP and for VST3.
fn places(platform: &Platform) -> [String; 2] {
    let architecture = match (platform.system, platform.architecture.as_str()) {
        (System::Windows, "aarch64") => "arm64",
        (System::Windows, "i686") => "x86",
        (System::Linux, "i686" | "x86") => "i386",
        (_, architecture) => architecture,
    };
    match platform.system {
        System::Linux => [CLAP.into(), format!("{VST3}/Contents/{architecture}-linux/Klattice.so")],
        System::Windows => [CLAP.into(), format!("{VST3}/Contents/{architecture}-win/{VST3}")],
        System::MacOs => [CLAP, VST3].map(|bundle| format!("{bundle}/Contents/MacOS/Klattice")),
    }
}

fn lay_out(platform: &Platform, library: &Path, folder: &Path) -> Result<()> {
    for place in places(platform).map(|place| folder.join(place)) {
        fs::create_dir_all(place.with_file_name(""))?;
        // A new file, so that a host that has the old one loaded does not crash.
        let partial = place.with_extension("part");
        copy_all(library, &partial)?;
        fs::rename(partial, place)?;
    }
    if platform.system == System::MacOs {
        for (bundle, format) in [(CLAP, "clap"), (VST3, "vst3")] {
            let contents = folder.join(bundle).join("Contents");
            fs::write(contents.join("PkgInfo"), "BNDL????")?;
            fs::write(contents.join("Info.plist"), property_list(format))?;
        }
    }
    Ok(())
}

/// macOS keeps one bundle for each identifier in a process, so each format has its own.
fn property_list(format: &str) -> String {
    let entries = [
        ("CFBundleExecutable", "Klattice"),
        ("CFBundleIdentifier", &format!("org.klattice.klattice.{format}")),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", "Klattice"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", env!("CARGO_PKG_VERSION")),
        ("CFBundleVersion", env!("CARGO_PKG_VERSION")),
    ];
    let entries = entries.map(|(key, text)| format!("  <key>{key}</key><string>{text}</string>\n"));
    let head = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    format!("{head}\n<plist version=\"1.0\">\n<dict>\n{}</dict>\n</plist>\n", entries.concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn laid_out(triple: &str) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        let library = folder.path().join("library");
        fs::write(&library, "code").unwrap();
        lay_out(&triple.parse().unwrap(), &library, folder.path()).unwrap();
        folder
    }

    #[test]
    fn each_system_finds_the_library_where_it_looks() {
        for (triple, place) in [
            ("x86_64-unknown-linux-gnu", "Klattice.vst3/Contents/x86_64-linux/Klattice.so"),
            ("x86_64-pc-windows-gnu", "Klattice.vst3/Contents/x86_64-win/Klattice.vst3"),
            ("aarch64-pc-windows-msvc", "Klattice.vst3/Contents/arm64-win/Klattice.vst3"),
            ("aarch64-pc-windows-msvc", "Klattice.clap"),
            ("universal-apple-darwin", "Klattice.clap/Contents/MacOS/Klattice"),
        ] {
            assert_eq!(fs::read(laid_out(triple).path().join(place)).unwrap(), b"code", "{place}");
        }
        assert!("wasm32-unknown-unknown".parse::<Platform>().is_err());
    }

    #[test]
    fn the_mac_bundles_have_identifiers_of_their_own() {
        let folder = laid_out("universal-apple-darwin");
        for (bundle, identifier) in
            [(CLAP, ">org.klattice.klattice.clap<"), (VST3, ">org.klattice.klattice.vst3<")]
        {
            let list = fs::read_to_string(folder.path().join(bundle).join("Contents/Info.plist"));
            assert!(list.unwrap().contains(identifier));
        }
    }
}
