//! The licences that an archive has to carry.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::platform::Platform;
use crate::workspace::{cargo, copy_all, output_of, root};

/// Copies the licences of the font, of the dictionary and of every crate that is linked in.
pub fn collect(platform: &Platform, folder: &Path) -> Result<()> {
    let mut tree = cargo();
    tree.args(["tree", "--package=klattice-plugin", "--package=klattice-cli", "--all-features"]);
    let tree = tree.args(["--edges=normal,no-proc-macro", "--prefix=none"]);
    let linked = output_of(tree.args(platform.target_flags()))?;
    let metadata = output_of(cargo().args(["metadata", "--all-features", "--format-version=1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;

    copy_licence_files(&root().join("plugin/assets"), &folder.join("font"))?;
    copy_licence_files(&root().join("core"), &folder.join("dictionary"))?;
    let mut index = String::new();
    let packages = metadata["packages"].as_array().context("cargo lists no packages")?;
    for package in packages.iter().filter(|package| !package["source"].is_null()) {
        let [name, version, licence, manifest] = ["name", "version", "license", "manifest_path"]
            .map(|key| package[key].as_str().unwrap_or(""));
        if linked.lines().any(|line| line.split(' ').take(2).eq([name, &format!("v{version}")])) {
            index += &format!(
                "{name} {version}: {licence}; source at https://crates.io/crates/{name}/{version}\n"
            );
            let own_folder = folder.join(format!("{name}-{version}"));
            if !copy_licence_files(&Path::new(manifest).with_file_name(""), &own_folder)? {
                let notice = notice(package).with_context(|| format!("{name} has no licence"))?;
                fs::write(own_folder.join("NOTICE.txt"), notice)?;
            }
        }
    }
    Ok(fs::write(folder.join("INDEX.txt"), index)?)
}

/// Returns whether one of them is the source's own, and not a list of others' licences.
fn copy_licence_files(source: &Path, folder: &Path) -> Result<bool> {
    fs::create_dir_all(folder)?;
    let mut has_own = false;
    for entry in fs::read_dir(source)? {
        let entry = entry?;
        let file = entry.file_name().to_string_lossy().to_uppercase();
        if ["LICEN", "COPYING", "NOTICE", "OFL"].iter().any(|word| file.contains(word)) {
            copy_all(&entry.path(), &folder.join(entry.file_name()))?;
            has_own |= !file.starts_with("THIRD");
        }
    }
    Ok(has_own)
}

/// The authors, and the standard text of each licence that the manifest names.
fn notice(package: &Value) -> Result<String> {
    let text = |value: &Value| value.as_str().unwrap_or("").to_owned();
    let authors = Vec::from_iter(package["authors"].as_array().into_iter().flatten().map(text));
    let (name, licence) = (text(&package["name"]), text(&package["license"]));
    let authors = if authors.is_empty() { "its authors".into() } else { authors.join(", ") };
    let mut notice = format!("{name} is by {authors}. Its licence is {licence}.\n");
    for term in spdx::Expression::parse_mode(&licence, spdx::ParseMode::LAX)?.requirements() {
        let standard = term.req.license.id().map_or("", |id| id.text());
        ensure!(!standard.is_empty(), "there is no standard text of {}", term.req);
        notice += &format!("\n{standard}");
    }
    Ok(notice)
}

#[test]
fn a_crate_without_a_licence_file_gets_its_authors_and_the_standard_texts() {
    let package = serde_json::json!({"name": "a", "authors": ["B"], "license": "ISC OR MIT"});
    let text = notice(&package).unwrap();
    for words in ["a is by B.", "Permission to use, copy, modify", "Permission is hereby granted"] {
        assert!(text.contains(words), "{words}");
    }
    assert!(notice(&serde_json::json!({"name": "a"})).is_err());
}
