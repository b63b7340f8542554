//! Fails if an item of `klattice-core` that was released is gone or has changed.
//!
//! `released.txt` lists them, a line for each. With `--release`, the new items join that list.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

/// The library's items as they are now, those that the docs hide included.
fn items(root: &Path) -> Result<BTreeSet<String>> {
    let target = root.join("target/api");
    let mut rustdoc = Command::new(env!("CARGO"));
    // JSON is an unstable output of rustdoc.
    rustdoc.current_dir(root).env("RUSTC_BOOTSTRAP", "1");
    rustdoc.args(["rustdoc", "--quiet", "--package=klattice-core", "--target-dir"]).arg(&target);
    rustdoc.args(["--", "-Zunstable-options", "--output-format=json", "--document-hidden-items"]);
    ensure!(rustdoc.status()?.success(), "rustdoc failed");
    let json = public_api::Builder::from_rustdoc_json(target.join("doc/klattice_core.json"));
    let api = json.omit_blanket_impls(true).build()?;
    let lines = api.items().map(|item| item.to_string().replace("klattice_core::", ""));
    // No stable program can name these two traits.
    Ok(lines
        .filter(|line| !line.contains("Freeze for") && !line.contains("UnsafeUnpin for"))
        .collect())
}

/// The type that a line is a variant or a field of.
fn owner(line: &str) -> Option<&str> {
    let path = line.trim_start_matches("#[non_exhaustive] ").strip_prefix("pub ")?;
    Some(path.split([' ', '(']).next()?.trim_end_matches(':').rsplit_once("::")?.0)
}

/// What would stop a program that was written against `released` from compiling.
fn breaks(released: &BTreeSet<String>, now: &BTreeSet<String>) -> Vec<String> {
    let is_exhaustive = |name: &str| {
        ["enum", "struct"].iter().any(|kind| released.contains(&format!("pub {kind} {name}")))
            && released.iter().any(|line| owner(line) == Some(name))
    };
    let grown = now.difference(released).filter(|line| owner(line).is_some_and(is_exhaustive));
    let gone = released.difference(now).map(|line| format!("removed or changed: {line}"));
    gone.chain(grown.map(|line| format!("added to an exhaustive type: {line}"))).collect()
}

fn main() -> Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let list = folder.join("released.txt");
    let released = std::fs::read_to_string(&list)?.lines().map(str::to_owned).collect();
    let now = items(&folder.join(".."))?;
    let breaks = breaks(&released, &now);
    ensure!(breaks.is_empty(), "the released interface is broken:\n{}", breaks.join("\n"));
    println!(
        "{} items are as released, and {} are new",
        released.len(),
        now.len() - released.len()
    );
    if std::env::args().any(|argument| argument == "--release") {
        std::fs::write(list, now.iter().map(|line| format!("{line}\n")).collect::<String>())?;
    }
    Ok(())
}

#[test]
fn only_additions_that_are_safe_pass() {
    let lines = |text: &str| text.split("; ").map(str::to_owned).collect();
    let old =
        "pub enum m::Shut; pub m::Shut::A; #[non_exhaustive] pub enum m::Open; pub m::Open::A";
    let count = |new: &str| breaks(&lines(&format!("{old}; pub fn m::f(u8)")), &lines(new)).len();
    assert_eq!(count(&format!("{old}; pub fn m::f(u8); pub fn m::Shut::g(); pub m::Open::B")), 0);
    assert_eq!(count(old), 1);
    assert_eq!(count(&format!("{old}; pub fn m::f(u16)")), 1);
    assert_eq!(count(&format!("{old}; pub fn m::f(u8); pub m::Shut::B(u8)")), 1);
}
