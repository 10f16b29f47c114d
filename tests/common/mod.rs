//! Running a model from text, and reading its result files back.
#![allow(unused, reason = "each test program uses its own share of this")]

pub mod meshes;

use std::fs;
use std::path::{Path, PathBuf};

use groundshock::{Error, Loader, Materials, RunOptions};
use tempfile::TempDir;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A CSV file of numbers. An empty cell is NaN.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<f64>>,
}

impl Table {
    pub fn read(path: impl AsRef<Path>) -> Table {
        let mut reader = csv::Reader::from_path(path).unwrap();
        let columns = reader.headers().unwrap().iter().map(str::to_owned).collect();
        let number = |cell: &str| if cell.is_empty() { f64::NAN } else { cell.parse().unwrap() };
        Table { columns, rows: reader.records().map(|row| row.unwrap().iter().map(number).collect()).collect() }
    }

    pub fn column(&self, name: &str) -> Vec<f64> {
        let index = self.columns.iter().position(|column| column == name);
        let index = index.unwrap_or_else(|| panic!("no column {name} in {:?}", self.columns));
        self.rows.iter().map(|row| row[index]).collect()
    }

    pub fn last(&self, name: &str) -> f64 {
        *self.column(name).last().unwrap()
    }

    /// Pairs of the time and a column's value.
    pub fn series(&self, name: &str) -> Vec<(f64, f64)> {
        self.column("time").into_iter().zip(self.column(name)).collect()
    }
}

pub fn read_json(path: impl AsRef<Path>) -> serde_json::Value {
    serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap()
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().inspect(|value| assert!(!value.is_nan())).fold(0.0, |most, value| value.abs().max(most))
}

/// The largest difference between two histories, as a share of the second's peak.
pub fn misfit(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    largest(found.iter().zip(expected).map(|(a, b)| a - b)) / largest(expected.iter().copied())
}

/// Prints an error and its tolerance, for the table of docs/verification.md.
fn publish(error: f64, tolerance: f64) {
    println!("\nmeasured\t{}\t{error:e}\t{tolerance:e}", std::thread::current().name().unwrap_or(""));
}

#[track_caller]
pub fn assert_follows(found: &[f64], expected: &[f64], share: f64) {
    let error = misfit(found, expected);
    publish(error, share);
    assert!(error < share, "the history is off by {error} of its peak");
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    publish((found / expected - 1.0).abs(), share);
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not within {share} of {expected}");
}

/// A model, in a folder of its own.
pub struct Case {
    folder: TempDir,
    model: PathBuf,
    overrides: Vec<String>,
    materials: Materials,
    threads: usize,
}

impl Case {
    /// A model from its text, which needs no `format` line.
    pub fn new(text: &str) -> Case {
        let case = Case::from_file("");
        Case { model: case.path("model.toml"), ..case }.with_file("model.toml", format!("format = 1\n{text}"))
    }

    /// A model of the repository.
    pub fn from_file(path: &str) -> Case {
        let overrides = vec!["output.frames=0".to_owned()];
        Case {
            folder: TempDir::new().unwrap(),
            model: repository(path),
            overrides,
            materials: Materials::default(),
            threads: 1,
        }
    }

    pub fn example(name: &str) -> Case {
        Case::from_file(&format!("models/{name}.toml"))
    }

    /// A fixture in `tests/data/tanks`.
    pub fn tank(name: &str) -> Case {
        Case::from_file(&format!("tests/data/tanks/{name}.toml"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn with_file(self, name: &str, content: impl AsRef<[u8]>) -> Case {
        fs::write(self.path(name), content).unwrap();
        self
    }

    /// Replaces its mesh by the text of an MSH file.
    pub fn with_mesh(self, msh: impl AsRef<[u8]>) -> Case {
        let setting = format!("mesh={{ file = '{}' }}", self.path("mesh.msh").display());
        self.with_file("mesh.msh", msh).set(setting)
    }

    pub fn set(mut self, assignment: impl Into<String>) -> Case {
        self.overrides.push(assignment.into());
        self
    }

    pub fn with_materials(self, materials: Materials) -> Case {
        Case { materials, ..self }
    }

    pub fn with_threads(self, threads: usize) -> Case {
        Case { threads, ..self }
    }

    fn attempt(&self) -> Result<(), Error> {
        let mut options = RunOptions::default();
        (options.output, options.threads) = (Some(self.path("out")), Some(self.threads));
        let loader = self.overrides.iter().fold(Loader::new(self.materials.clone()), Loader::set);
        loader.load(&self.model)?.run(&options, &mut ()).map(drop)
    }

    fn results(self) -> Run {
        Run {
            history: Table::read(self.path("out/history.csv")),
            summary: read_json(self.path("out/summary.json")),
            case: self,
        }
    }

    #[track_caller]
    pub fn run(self) -> Run {
        self.attempt().unwrap();
        self.results()
    }

    /// From `groundshock buckling`.
    #[track_caller]
    pub fn buckling_factors(self) -> Vec<f64> {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_groundshock"));
        command.arg("buckling").arg(&self.model).arg("--output").arg(self.path("out"));
        let reply = command.args(self.overrides.iter().flat_map(|setting| ["--set", setting])).output().unwrap();
        assert!(reply.status.success(), "{}", String::from_utf8_lossy(&reply.stderr));
        Table::read(self.path("out/buckling.csv")).column("factor")
    }

    /// The report of a model that must be refused before anything is written.
    #[track_caller]
    pub fn refusal(self) -> String {
        let error = self.attempt().expect_err("the model should be refused");
        assert_eq!(error.kind(), groundshock::ErrorKind::Input, "{error}");
        assert!(!self.path("out").exists());
        error.to_string()
    }

    /// The report of a run that must fail, and what it left.
    #[track_caller]
    pub fn failure(self) -> (String, Run) {
        let error = self.attempt().expect_err("the run should fail");
        assert_eq!(error.kind(), groundshock::ErrorKind::Analysis, "{error}");
        (error.to_string(), self.results())
    }
}

pub struct Run {
    pub history: Table,
    pub summary: serde_json::Value,
    case: Case,
}

impl Run {
    pub fn path(&self, name: &str) -> PathBuf {
        self.case.path("out").join(name)
    }

    pub fn table(&self, name: &str) -> Table {
        Table::read(self.path(name))
    }

    pub fn number(&self, key: &str) -> f64 {
        self.summary[key].as_f64().unwrap()
    }

    pub fn warnings(&self) -> String {
        self.summary["warnings"].to_string()
    }
}

/// An elastic soil with round constants: G = 40 MPa, a constrained modulus of 120 MPa, and 2000 kg/m³.
pub const SOIL: &str =
    "[materials.soil]\nregions = ['soil']\nmodel = 'elastic'\ndensity = 2000\nyoung = 1e8\npoisson = 0.25\n";
pub const DENSITY: f64 = 2000.0;
pub const SHEAR_MODULUS: f64 = 4e7;
pub const CONSTRAINED_MODULUS: f64 = 1.2e8;

pub fn pressure_wave_speed() -> f64 {
    (CONSTRAINED_MODULUS / DENSITY).sqrt()
}

pub fn shear_wave_speed() -> f64 {
    (SHEAR_MODULUS / DENSITY).sqrt()
}

/// A column of [`SOIL`], one square element wide, that can move only along `axis`. Its base is fixed, by `supports.0`.
pub fn column(depth: f64, elements: usize, axis: &str) -> String {
    let (width, across) = (depth / elements as f64, if axis == "y" { "x" } else { "y" });
    format!(
        "mesh = {{ generator = 'box', width = {width}, depth = {depth}, across = 1, down = {elements} }}
         supports = [{{ on = 'bottom', fix = ['x', 'y'] }}, {{ on = 'soil', fix = ['{across}'] }}]\n{SOIL}"
    )
}

pub fn probe(name: &str, [x, y]: [f64; 2], record: &[&str]) -> String {
    format!("[[probes]]\nname = '{name}'\nat = [{x}, {y}]\nrecord = {record:?}\n")
}

/// A dynamic stage with its loads, which are inline tables.
pub fn dynamic(duration: f64, step: f64, loads: &str) -> String {
    format!("[[stages]]\ntype = 'dynamic'\nduration = {duration}\nstep = {step}\nloads = [{loads}]\n")
}

pub fn statics(increments: usize, loads: &str) -> String {
    format!("[[stages]]\ntype = 'static'\nincrements = {increments}\nloads = [{loads}]\n")
}

/// A curve through `count` even samples of a function, from time 0 to `end`.
pub fn curve(name: &str, end: f64, count: usize, function: impl Fn(f64) -> f64) -> String {
    let points: Vec<[f64; 2]> =
        (0..=count).map(|index| end * index as f64 / count as f64).map(|time| [time, function(time)]).collect();
    format!("[curves.{name}]\npoints = {points:?}\n")
}

/// sin² from 0 to `length`, and zero outside.
pub fn bump(time: f64, length: f64) -> f64 {
    if (0.0..length).contains(&time) { (std::f64::consts::PI * time / length).sin().powi(2) } else { 0.0 }
}
