//! Lists the files in `languages`, so that a new language needs no code.

use std::path::Path;
use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=languages");
    let folder = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("languages");
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if let Some(code) = path.file_stem().filter(|_| path.extension() == Some("toml".as_ref())) {
            entries.push(format!("({code:?}, include_str!({path:?}))"));
        }
    }
    entries.sort();
    let list = Path::new(&env::var("OUT_DIR")?).join("languages.rs");
    Ok(fs::write(list, format!("&[{}]", entries.join(", ")))?)
}
