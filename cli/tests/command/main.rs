//! The real `klattice` binary, run in a folder of its own.

mod batch;
mod convert;
mod copy;
mod edit;
mod extensions;
mod found;
#[cfg(target_os = "linux")]
mod limits;
mod measure;
mod morph;
mod play;
mod protection;
mod render;
mod scores;
mod track;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

const VOWEL: &str = "time,pitch,f1,f2\n0,130,800,1200\n0.3,100,300,600\n";

/// A working folder, and a home for what the command remembers.
struct Folder(TempDir, TempDir);

impl Folder {
    /// A new folder that holds `vowel.csv`.
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap(), TempDir::new().unwrap());
        folder.write("vowel.csv", VOWEL);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The format and the interleaved samples of a WAV file, read by another library than ours.
    fn wav(&self, name: &str) -> (hound::WavSpec, Vec<f32>) {
        let reader = hound::WavReader::open(self.path(name)).unwrap();
        let spec = reader.spec();
        let full_scale = 2f32.powi(i32::from(spec.bits_per_sample) - 1);
        let samples = match spec.sample_format {
            hound::SampleFormat::Float => reader.into_samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => {
                reader.into_samples::<i32>().map(|x| x.unwrap() as f32 / full_scale).collect()
            }
        };
        (spec, samples)
    }

    fn launch(&self, arguments: &str) -> Output {
        self.launch_by(Command::new(env!("CARGO_BIN_EXE_klattice")), arguments)
    }

    fn launch_by(&self, mut command: Command, arguments: &str) -> Output {
        command.env("HOME", self.1.path()).env_remove("XDG_DATA_HOME");
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        // Now and then Wine fails to start a process at all, with ERROR_INTERNAL_ERROR.
        match command.output() {
            Err(error) if error.raw_os_error() == Some(1359) => command.output().unwrap(),
            output => output.unwrap(),
        }
    }

    /// Runs a command that must succeed without a complaint, and returns what it printed.
    #[track_caller]
    fn run(&self, arguments: &str) -> String {
        let output = self.launch(arguments);
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{arguments}");
        assert!(output.status.success(), "{arguments}");
        String::from_utf8_lossy(&output.stdout).into()
    }

    /// Runs a command that must fail with a message that has all these parts.
    #[track_caller]
    fn fail(&self, arguments: &str, parts: &[&str]) {
        let output = self.launch(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)), "{arguments}: {message}");
        for part in parts {
            assert!(message.contains(part), "{message:?} lacks {part:?}");
        }
    }
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn every_command_has_examples_in_its_help() {
    let folder = Folder::new();
    let help = folder.run("--help");
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"render"));
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = folder.run(&format!("{command} --help"));
        assert!(help.contains(&format!("\n  klattice {command}")), "{help}");
    }
}
