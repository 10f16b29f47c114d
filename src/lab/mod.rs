//! The soil laboratory: one material point under test paths, and constants fitted to measurements.

mod dummy;
pub(crate) mod fit;
mod matching;
mod matsuoka;
mod measured;
mod outcome;
mod plots;
mod program;
mod reading;
mod sheet;
mod specimen;
mod test;

use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Result, Warning};
use crate::input::{Document, FileKind, Item, Key, Presets, Section, folder_of, read_text};
use crate::material::{Material, Materials, Matsuoka, PRESETS, PoreFluid};
use crate::results::{CsvFile, Folder, Page};
use crate::units::Dimension;
pub(crate) use outcome::Outcome;
pub(crate) use reading::Reading;
pub(crate) use test::Test;

pub(crate) const SOIL_TEST_FILE: FileKind = FileKind {
    name: "soil test",
    keys: &[
        Key::text("title", "Heads the report").default(&"Soil tests"),
        Key::table("material", Soil::KEYS, "What is tested").required(),
        test::TESTS.required(),
    ],
    presets: Some(Presets { path: &["material"], texts: PRESETS }),
};

const PAGE: &str = "report.html";

/// What is being tested.
enum Soil {
    /// Any registered material, through the calls that the solver makes.
    Point(Arc<dyn Material>, Option<Arc<PoreFluid>>),
    /// The paper's equations as they stand.
    Matsuoka(Matsuoka),
}

impl Soil {
    /// Beside those of its model.
    const KEYS: &[Key] = &[
        Key::all_of(Materials::KEYS),
        // A point has no inertia, but a block that is copied from a model should work as it is.
        Key::quantity("density", Dimension::DENSITY, "Mass per volume, of which a test makes no use").positive(),
    ];

    fn read(root: &Section, materials: &Materials, tests: &[Test]) -> Result<Soil> {
        let section = root.table("material")?;
        section.declare_with(Soil::KEYS, &materials.variants())?;
        section.optional("density", Item::number)?;
        if section.text("model")? == "matsuoka"
            && let Some(equations) = matsuoka::read_if_enough(&section, tests)?
        {
            return Ok(Soil::Matsuoka(equations));
        }
        let law = materials.read(&section, Soil::KEYS)?;
        let fluid = PoreFluid::read(&section, law.elasticity())?.map(Arc::new);
        Ok(Soil::Point(law, fluid))
    }

    /// An error means that this soil cannot be put to this test at all.
    fn run(&self, test: &Test) -> Result<Outcome> {
        match self {
            Soil::Point(law, fluid) => specimen::run(law, fluid.as_ref().filter(|_| !test.drains()), test),
            Soil::Matsuoka(model) => matsuoka::run(model, test),
        }
    }
}

/// The tests of one file, done.
pub(crate) struct TestSet {
    title: String,
    soil: Soil,
    pub tests: Vec<(Test, Outcome)>,
    pub warnings: Vec<Warning>,
}

impl TestSet {
    pub fn run(path: &Path, overrides: &[String], materials: &Materials) -> Result<TestSet> {
        let document = Document::open(&read_text(path)?, overrides, &SOIL_TEST_FILE)?;
        let root = document.root();
        let title = root.text("title")?.to_owned();
        let tests = test::read_all(&root, folder_of(path))?;
        let soil = Soil::read(&root, materials, &tests)?;
        TestSet::with(title, soil, tests, document.take_warnings())
    }

    fn with(title: String, soil: Soil, tests: Vec<Test>, mut warnings: Vec<Warning>) -> Result<TestSet> {
        let tests: Vec<(Test, Outcome)> =
            tests.into_iter().map(|test| soil.run(&test).map(|outcome| (test, outcome))).collect::<Result<_>>()?;
        warnings.extend(tests.iter().flat_map(|(_, outcome)| outcome.warnings.clone()));
        warnings.extend(matching::doubts(&soil, &tests));
        Ok(TestSet { title, soil, tests, warnings })
    }

    /// Why each test that ended early did so.
    pub fn failures(&self) -> impl Iterator<Item = Error> {
        self.tests.iter().filter_map(|(test, outcome)| {
            let error = Error::analysis(format!("test \"{}\" ended early: {}", test.name, outcome.stopped.as_ref()?));
            Some(error.note(format!("its {} rows so far are in {}", outcome.rows.len(), test.file_name())))
        })
    }

    /// Matsuoka's strength criterion, for a soil that has it.
    pub fn strength_ratio(&self) -> Option<f64> {
        if let Soil::Matsuoka(model) = &self.soil { Some(model.strength_ratio()) } else { None }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let names: Vec<String> = self.tests.iter().map(|(test, _)| test.file_name()).collect();
        let folder = Folder::claim(path, &names.iter().map(String::as_str).chain([PAGE]).collect::<Vec<_>>())?;
        for ((_, outcome), name) in self.tests.iter().zip(&names) {
            CsvFile::write_all(
                folder.file(name),
                outcome.columns(),
                outcome.rows.iter().map(|row| row.iter().copied()),
            )?;
        }
        let mut page = Page::new(&self.title);
        page.warnings(&self.warnings);
        page.table(&self.overview());
        page.charts(plots::charts(self, &[]));
        page.write(&folder.file(PAGE))
    }
}
