//! Where the user's files are.

use std::path::{Path, PathBuf};

/// Where the user's presets and the app's state are kept.
pub(crate) fn user_folder() -> Option<PathBuf> {
    dirs::data_dir().map(|data| data.join("Klattice"))
}

/// A typed or pasted path, if it is a full one. `~` is the home folder, and the quotes that file
/// managers put around a copied path are dropped.
pub(crate) fn typed_path(text: &str) -> Option<PathBuf> {
    let text = text.trim();
    let unquoted = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    let path = Path::new(unquoted('"').or(unquoted('\'')).unwrap_or(text));
    match path.strip_prefix("~") {
        Ok(rest) => Some(dirs::home_dir()?.join(rest)),
        Err(_) => path.is_absolute().then(|| path.to_owned()),
    }
}

#[test]
fn a_typed_path_may_start_at_home_and_stand_in_quotes() {
    let wanted = dirs::home_dir().unwrap().join("a b.wav");
    for text in ["~/a b.wav", " \"~/a b.wav\"", wanted.to_str().unwrap()] {
        assert_eq!(typed_path(text), Some(wanted.clone()));
    }
    assert_eq!([typed_path("a.wav"), typed_path("~a/b.wav")], [None, None]);
}
