//! Runs Windows programs under Wine, on a screen of their own.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::platform::cross_folder;
use crate::workspace::{root, succeed};

pub struct Wine {
    prefix: PathBuf,
    screen: Child,
    display: String,
}

impl Wine {
    pub fn start() -> Result<Self> {
        let prefix = cross_folder()?.join("wine");
        std::fs::create_dir_all(&prefix)?;
        let mut screen = Command::new("Xvfb")
            .args([
                "-displayfd",
                "1",
                "-screen",
                "0",
                "2300x1500x24",
                "-nolisten",
                "tcp",
                "-noreset",
            ])
            .stdout(Stdio::piped())
            .spawn()
            .context("cannot run Xvfb")?;
        let number = screen.stdout.take().and_then(|out| BufReader::new(out).lines().next()?.ok());
        ensure!(number.is_some(), "Xvfb did not start");
        let wine = Self { prefix, screen, display: format!(":{}", number.unwrap_or_default()) };
        // Debian's server would leave with each program, and drop a next one that is just connecting.
        wine.stop_server();
        succeed(wine.server().arg("--persistent"))?;

        let random = wine.prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if !random.exists() {
            succeed(wine.command("wineboot").arg("--init"))?;
        }
        if !random.exists() {
            let source = root().join("xtask/src/process_prng.c");
            succeed(
                Command::new("x86_64-w64-mingw32-gcc")
                    .arg("-shared")
                    .arg(source)
                    .arg("-o")
                    .arg(random),
            )?;
        }
        Ok(wine)
    }

    /// Makes a command use this Wine, for itself or for what it starts.
    pub fn enter<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command
            .env("DISPLAY", &self.display)
            .env("WINEPREFIX", &self.prefix)
            .env("WINEDEBUG", "-all")
            // Without this, Wine offers to download Mono and Gecko, and waits in a dialog after a crash.
            .env("WINEDLLOVERRIDES", "mscoree,mshtml,winedbg.exe,winemenubuilder.exe=")
            .env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine")
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new("wine");
        self.enter(&mut command).arg(program);
        command
    }

    fn server(&self) -> Command {
        let mut command = Command::new("wineserver");
        self.enter(&mut command);
        command
    }

    /// Ends the programs of this prefix alone, if any run.
    fn stop_server(&self) {
        let _ = self.server().arg("--kill").status();
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        self.stop_server();
        let _ = self.screen.kill();
        let _ = self.screen.wait();
    }
}
