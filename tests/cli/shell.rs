//! A working folder in which to run the binary.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

use crate::common::*;

pub struct Shell(TempDir);

pub struct Reply {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Reply {
    fn from(output: Output) -> Reply {
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Reply { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Reply {
    /// Checks the exit code, and that standard error has each of `words`.
    #[track_caller]
    pub fn expect(self, code: i32, words: &[&str]) -> Reply {
        assert_eq!(self.code, Some(code), "{}", self.err);
        words.iter().for_each(|word| assert!(self.err.contains(word), "no {word:?} in:\n{}", self.err));
        self
    }
}

/// The cells of a CSV file's column, if it has it. With no name, that is the first.
pub fn cells(path: PathBuf, column: Option<&str>) -> Option<Vec<String>> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let index = column.map_or(Some(0), |column| reader.headers().unwrap().iter().position(|name| name == column))?;
    Some(reader.records().map(|row| row.unwrap()[index].to_owned()).collect())
}

/// The flexible pipe on a coarse mesh, for 50 steps, with 5 frames.
pub fn small_model() -> String {
    let text = fs::read_to_string(repository("tests/data/tanks/flexible-pipe.toml")).unwrap();
    let edits = [
        ("around = 32", "around = 16"),
        ("rings = 10", "rings = 4"),
        ("\"30 ms\"", "\"3 ms\""),
        ("frames = 100", "frames = 5"),
    ];
    edits.iter().fold(text, |text, (old, new)| text.replace(old, new))
}

impl Shell {
    /// A folder that holds [`small_model`] as `tank.toml`.
    pub fn new() -> Shell {
        let shell = Shell(TempDir::new().unwrap());
        shell.write("tank.toml", small_model());
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn table(&self, name: &str) -> Table {
        Table::read(self.path(name))
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        read_json(self.path(name))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_groundshock"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub fn call(&self, arguments: &[&str]) -> Reply {
        self.command(arguments).output().unwrap().into()
    }

    pub fn call_with(&self, arguments: &[&str], settings: &[&str]) -> Reply {
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        self.call(&arguments.iter().copied().chain(settings).collect::<Vec<_>>())
    }

    /// Runs `tank.toml` into `out`, with some values set.
    pub fn run(&self, settings: &[&str]) -> Reply {
        self.call_with(&["run", "tank.toml", "--output", "out"], settings)
    }

    pub fn check(&self, settings: &[&str]) -> Reply {
        self.call_with(&["check", "tank.toml"], settings)
    }

    /// The times and the files that an index lists.
    pub fn index(&self, name: &str) -> Vec<(f64, PathBuf)> {
        let attribute = |line: &str, name: &str| {
            line.split(&format!("{name}=\"")).nth(1).unwrap().split('"').next().unwrap().to_owned()
        };
        let entry = |line: &str| {
            (attribute(line, "timestep").parse().unwrap(), self.path(name).with_file_name(attribute(line, "file")))
        };
        self.read(name).lines().filter(|line| line.contains("<DataSet")).map(entry).collect()
    }
}
