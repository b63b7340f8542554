//! What the app has in the place of a host's project.

use std::error::Error;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use klattice_core::params::Patch;

use crate::disk::user_folder;
use crate::host_params::HostParams;
use crate::project::Fields;

const FILE: &str = "App state.json";
/// A state that could not be loaded whole is kept under this name, since the next save replaces it.
const DAMAGED_FILE: &str = "App state (damaged).json";

/// All that can change without the project noting it.
type Summary = (Patch, String, Fields);

pub(super) struct Memory {
    saved: Summary,
}

fn summary(params: &HostParams) -> Summary {
    let contents = params.project.contents();
    (params.patch(), contents.preset_name.clone(), contents.other_fields.clone())
}

/// Writes a file of the app's own. A failure is shown in the window, and on the terminal in case
/// that has closed.
pub(super) fn store(params: &HostParams, name: &str, bytes: serde_json::Result<Vec<u8>>) {
    let write = || -> Result<(), Box<dyn Error>> {
        let folder = user_folder().ok_or("this system has no folder for it")?;
        fs::create_dir_all(&folder)?;
        Ok(klattice_disk::write(&folder.join(name), &bytes?)?)
    };
    if let Err(cause) = write() {
        let problem = format!("{name} cannot be saved: {cause}.");
        eprintln!("{problem}");
        params.project.contents().problem = Some(problem);
        params.project.repaint.request_repaint();
    }
}

fn load(path: &Path, params: &HostParams) -> Result<(), Box<dyn Error>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        bytes => bytes?,
    };
    params.load(&bytes)?;
    params.project.contents().problem.take().map_or(Ok(()), |problem| Err(problem.into()))
}

impl Memory {
    pub fn restore(params: &HostParams) -> Self {
        if let Some(folder) = user_folder()
            && let Err(cause) = load(&folder.join(FILE), params)
        {
            let kept = folder.join(DAMAGED_FILE);
            let fate = match fs::copy(folder.join(FILE), &kept) {
                Ok(_) => format!(" It is kept as {}.", kept.display()),
                Err(_) => String::new(),
            };
            params.project.contents().problem =
                Some(format!("The app's last state was not loaded whole ({cause}).{fate}"));
        }
        Self { saved: summary(params) }
    }

    /// So that little is lost if the app is killed.
    pub fn save_if_changed(&mut self, params: &HostParams) {
        if params.project.changes.take() || summary(params) != self.saved {
            self.save(params);
        }
    }

    pub fn save(&mut self, params: &HostParams) {
        self.saved = summary(params);
        store(params, FILE, Ok(params.save()));
    }
}
