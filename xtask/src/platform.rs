//! The systems that can be built for, and the cargo that builds for each.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};

use crate::workspace::{cargo, root, succeed, target_folder};

/// Where Debian's `rustc-web` and `rust-web-src` put the compiler and the library's source.
const DEBIAN_TOOLS: &str = "/usr/bin";
const DEBIAN_SOURCE: &str = "/usr/lib/rustlib/src/rust/library";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    Linux,
    MacOs,
    Windows,
}

#[derive(Clone, Debug)]
pub struct Platform {
    pub system: System,
    /// As Rust names it, or `universal`.
    pub architecture: String,
    /// Rust's targets: none for this machine's own, and two for a universal build.
    triples: Vec<String>,
}

impl FromStr for Platform {
    type Err = anyhow::Error;

    fn from_str(triple: &str) -> Result<Self> {
        let words: Vec<&str> = triple.split('-').collect();
        let system = match words[..] {
            [_, _, "linux", ..] => System::Linux,
            [_, "apple", "darwin"] => System::MacOs,
            [_, _, "windows", ..] => System::Windows,
            _ => bail!("{triple} is not a Rust target for Linux, macOS or Windows"),
        };
        let triples = match triple {
            "universal-apple-darwin" => vec!["aarch64-apple-darwin", "x86_64-apple-darwin"],
            _ => vec![triple],
        };
        let triples = triples.into_iter().map(str::to_owned).collect();
        Ok(Self { system, architecture: words[0].to_owned(), triples })
    }
}

impl Platform {
    pub fn native() -> Self {
        let system = match OS {
            "macos" => System::MacOs,
            "windows" => System::Windows,
            _ => System::Linux,
        };
        Self { system, architecture: ARCH.to_owned(), triples: Vec::new() }
    }

    /// Such as `windows-x86_64`.
    pub fn name(&self) -> String {
        format!("{:?}-{}", self.system, self.architecture).to_lowercase()
    }

    /// The arguments that make `cargo tree` describe this platform.
    pub fn target_flags(&self) -> Vec<String> {
        self.triples.iter().map(|triple| format!("--target={triple}")).collect()
    }

    /// Builds with these arguments, and copies the program or dynamic library called `name` to `to`.
    pub fn build(&self, arguments: &[&str], name: &str, to: &Path) -> Result<()> {
        let mut builds = Vec::new();
        for triple in &self.triples {
            builds.push(cargo_for(triple, "build")?);
        }
        if builds.is_empty() {
            builds.push(cargo());
            builds[0].arg("build");
        }
        let mut parts = Vec::new();
        for build in &mut builds {
            let built = artifacts(build.args(arguments))?.into_iter().find(|it| it.0 == name);
            parts.push(built.with_context(|| format!("cargo did not say where {name} is"))?.1);
        }
        match &parts[..] {
            [only] => crate::workspace::copy_all(only, to),
            _ => succeed(Command::new("lipo").arg("-create").args(parts).arg("-output").arg(to)),
        }
    }
}

/// A cargo subcommand for a target: the usual cargo's if it has the target, and else Debian's.
fn cargo_for(triple: &str, subcommand: &str) -> Result<Command> {
    let asked = ["--print", "target-libdir", "--target", triple];
    let library = Command::new("rustc").current_dir(root()).args(asked).output()?.stdout;
    if Path::new(String::from_utf8_lossy(&library).trim()).is_dir() {
        let mut command = cargo();
        command.args([subcommand, "--target", triple]);
        return Ok(command);
    }
    debian_cargo(triple, subcommand)
        .with_context(|| format!("run `rustup target add {triple}`, or use Debian's compiler"))
}

/// A subcommand of Debian's cargo, which builds the target's standard library from its source.
pub fn debian_cargo(triple: &str, subcommand: &str) -> Result<Command> {
    ensure!(
        Path::new(DEBIAN_SOURCE).is_dir(),
        "Debian's compiler is not installed; docs/dev/README.md lists its packages"
    );
    let (tools, path) = (Path::new(DEBIAN_TOOLS), std::env::var_os("PATH").unwrap_or_default());
    let path =
        std::env::join_paths([tools.into()].into_iter().chain(std::env::split_paths(&path)))?;
    // Cargo would look for clippy in rustup's folder first.
    let program = if subcommand == "clippy" { "cargo-clippy" } else { "cargo" };
    let mut command = Command::new(tools.join(program));
    command
        .current_dir(root())
        .args([subcommand, "--locked", "-Zbuild-std", "--target", triple])
        .envs(["cargo", "rustc", "rustdoc"].map(|tool| (tool.to_uppercase(), tools.join(tool))))
        .env("PATH", path)
        .env("RUSTC_BOOTSTRAP", "1")
        .env("CARGO_TARGET_DIR", cross_folder()?)
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
    // `cargo run` describes this program in variables that build scripts would take for their own.
    let inherited = std::env::vars_os().map(|(name, _)| name);
    for name in inherited.filter(|name| name.to_string_lossy().starts_with("CARGO_PKG_")) {
        command.env_remove(name);
    }
    command.env_remove("LD_LIBRARY_PATH");
    Ok(command)
}

/// Debian's compiler has a folder of its own, so that the two never rebuild each other's work.
pub fn cross_folder() -> Result<PathBuf> {
    Ok(target_folder()?.join("cross"))
}

/// Runs a build, and returns the name and path of each program and dynamic library.
pub fn artifacts(build: &mut Command) -> Result<Vec<(String, PathBuf)>> {
    let output = build
        .arg("--message-format=json-render-diagnostics")
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "the build failed");
    let describe = |message: serde_json::Value| {
        let mut files = message["filenames"].as_array()?.iter().filter_map(|file| file.as_str());
        let library =
            files.find(|file| [".so", ".dylib", ".dll"].iter().any(|it| file.ends_with(it)));
        let path = message["executable"].as_str().or(library)?;
        Some((message["target"]["name"].as_str()?.to_owned(), path.into()))
    };
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    Ok(messages.flatten().filter_map(describe).collect())
}
