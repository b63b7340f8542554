//! The licences that an archive has to carry.

use std::path::Path;

use anyhow::Result;

use crate::platform::Platform;
use crate::workspace::{cargo, copy_all, root};

/// Copies the licence files of the bundled font and of every crate that is linked in.
pub fn collect(platform: &Platform, folder: &Path) -> Result<()> {
    let linked = cargo()
        .args([
            "tree",
            "-p",
            "klattice-plugin",
            "-p",
            "klattice-cli",
            "--all-features",
            "--edges",
            "normal,no-proc-macro",
            "--prefix",
            "none",
        ])
        .args(platform.target_flags())
        .output()?;
    let linked = String::from_utf8(linked.stdout)?;
    let metadata =
        cargo().args(["metadata", "--all-features", "--format-version", "1"]).output()?;
    let metadata: serde_json::Value = serde_json::from_slice(&metadata.stdout)?;
    let mut index = String::new();
    let mut sources = vec![("font".to_owned(), root().join("plugin/assets"))];
    for package in metadata["packages"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|package| !package["source"].is_null())
    {
        let [name, version, licence, manifest] = ["name", "version", "license", "manifest_path"]
            .map(|key| package[key].as_str().unwrap_or(""));
        if linked.lines().any(|line| line.split(' ').take(2).eq([name, &format!("v{version}")])) {
            index += &format!(
                "{name} {version}: {licence}; source at https://crates.io/crates/{name}/{version}\n"
            );
            sources.push((format!("{name}-{version}"), Path::new(manifest).with_file_name("")));
        }
    }
    for (name, source) in sources {
        for entry in std::fs::read_dir(source)? {
            let entry = entry?;
            let file = entry.file_name().to_string_lossy().to_uppercase();
            if ["LICEN", "COPYING", "NOTICE", "OFL"].iter().any(|word| file.contains(word)) {
                std::fs::create_dir_all(folder.join(&name))?;
                copy_all(&entry.path(), &folder.join(&name).join(entry.file_name()))?;
            }
        }
    }
    Ok(std::fs::write(folder.join("INDEX.txt"), index)?)
}
