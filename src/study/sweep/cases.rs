//! The sweep file, and the cases that it asks for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::scatter::{self, Scatter};
use super::threshold::{self, Request};
use crate::error::{Error, Result};
use crate::input::{Document, FileKind, Item, Key, Kind, Section, folder_of, read_text, relative_path};
use crate::model::hex_digest;
use crate::results::file_stem;
use crate::study::settings::{self, Setting, flatten};
use crate::table::{Table, TextTable};

pub(crate) const SWEEP_FILE: FileKind = FileKind {
    name: "sweep",
    keys: &[
        Key::text("title", "Heads the report").default(&"Sweep"),
        Key::text("model", "The model file, relative to this one").required(),
        Key::new("set", Kind::ByName(&Kind::Any), "Values for every case, under keys as for --set"),
        Key::new("vary", Kind::ByName(&Kind::Any), "A list of values for each key; every combination is a case"),
        Key::new(
            "cases",
            Kind::Either(&[Kind::Text, Kind::Table(Table::KEYS)]),
            "A table with a key at the head of each column, and a row for each case",
        ),
        Key::table("threshold", threshold::KEYS, "For each case, the value of a key at which a peak meets a limit"),
        Key::table("scatter", scatter::KEYS, "Cases that are drawn at random"),
    ],
    presets: None,
};

const MOST_CASES: usize = 100_000;

#[derive(Clone)]
pub(super) struct Value {
    /// As `--set` takes it; `None` leaves the model's own.
    setting: Option<String>,
    pub shown: String,
}

pub(super) struct Case {
    /// Counted from 1.
    pub number: usize,
    /// One for each key.
    pub values: Vec<Value>,
    /// One for each of the plan's labels.
    pub labels: Vec<String>,
    /// Within the sweep's. It is named after the values, so it stays the same when other cases come and go.
    pub folder: String,
}

impl Case {
    pub fn shown_values(&self) -> Vec<&str> {
        self.values.iter().map(|value| value.shown.as_str()).collect()
    }
}

pub(super) struct Plan {
    pub title: String,
    pub model: PathBuf,
    /// For every case.
    pub settings: Vec<Setting>,
    pub keys: Vec<String>,
    /// The headings of the columns that name a case or remark on it, and change nothing.
    pub labels: Vec<String>,
    /// The one of those that names it.
    names: Option<usize>,
    pub cases: Vec<Case>,
    pub threshold: Option<Request>,
    /// Its keys are the last ones, and the samples of each other case follow one another.
    pub scatter: Option<Scatter>,
}

fn value_of(item: Item) -> Value {
    Value { shown: item.as_text().map_or_else(|| item.to_toml(), str::to_owned), setting: Some(item.to_toml()) }
}

/// What a table of cases holds.
#[derive(Default)]
struct Listed {
    keys: Vec<String>,
    labels: Vec<String>,
    names: Option<usize>,
    rows: Vec<Row>,
}

/// The labels and the values of a case.
type Row = (Vec<String>, Vec<Value>);

/// Every row has the same samples, so that chance does not make two rows differ.
fn with_samples(rows: &[Row], scatter: &Scatter) -> Vec<Row> {
    let value = |setting: String| Value { shown: setting.trim_matches('"').to_owned(), setting: Some(setting) };
    let with_sample = |(labels, values): &Row, sample: usize| {
        let drawn = scatter.inputs.iter().map(|input| value(input.setting(sample)));
        (labels.clone(), values.iter().cloned().chain(drawn).collect())
    };
    rows.iter().flat_map(|row| (0..scatter.samples).map(move |sample| with_sample(row, sample))).collect()
}

/// A unit in a heading goes with each number below it.
fn listed_cases(section: &Section, folder: &Path) -> Result<Listed> {
    section.declare(Table::KEYS)?;
    let table = TextTable::named_in(section, folder)?;
    let parted = |cells: &[String]| {
        let (labels, others): (Vec<usize>, _) = (0..cells.len()).partition(|column| table.labels.contains(column));
        [labels, others].map(|columns| columns.into_iter().map(|column| cells[column].clone()).collect::<Vec<_>>())
    };
    let value = |cell: &String| {
        // Spreadsheets write their switches in capitals.
        let shown = if ["TRUE", "FALSE", "True", "False"].contains(&cell.as_str()) {
            cell.to_lowercase()
        } else {
            cell.clone()
        };
        Value { setting: Some(shown.clone()).filter(|text| !text.is_empty()), shown }
    };
    let [labels, keys] = parted(&table.headings);
    let rows =
        table.rows.iter().map(|row| parted(row)).map(|[labels, cells]| (labels, cells.iter().map(value).collect()));
    let names = table.labels.iter().position(|&column| Some(column) == table.names);
    Ok(Listed { keys, labels, names, rows: rows.collect() })
}

impl Plan {
    pub fn read(path: &Path) -> Result<Plan> {
        let document = Document::open(&read_text(path)?, &[], &SWEEP_FILE)?;
        let (root, folder) = (document.root(), folder_of(path));
        let Listed { mut keys, labels, names, mut rows } = match root.get("cases") {
            Some(item) if item.as_text().is_some() => {
                item.as_table("file", |section| listed_cases(&section, folder))?
            }
            Some(item) => listed_cases(&item.section()?, folder)?,
            None => Listed { rows: vec![Default::default()], ..Listed::default() },
        };
        for (key, item) in root.optional("vary", |item| Ok(flatten(&item.section()?, "")))?.unwrap_or_default() {
            let values: Vec<Value> = item.list()?.into_iter().map(value_of).collect();
            if keys.contains(&key) || rows.len() * values.len() > MOST_CASES {
                return Err(item
                    .error(format!("`{key}` is varied twice, or makes more than {MOST_CASES} cases"))
                    .note("remove it, or give it fewer values"));
            }
            rows = rows
                .iter()
                .flat_map(|(labels, row)| {
                    values.iter().map(move |value| (labels.clone(), [row, std::slice::from_ref(value)].concat()))
                })
                .collect();
            keys.push(key);
        }
        let scatter = root.optional("scatter", |item| Scatter::read(&item.section()?))?;
        if let Some(scatter) = &scatter {
            if let Some(input) = scatter.inputs.iter().find(|input| keys.contains(&input.key)) {
                let error = Error::input(format!("`{}` both scatters and is varied", input.key)).at(&input.place);
                return Err(error.note("remove one of the two"));
            }
            if rows.len() * scatter.samples > MOST_CASES {
                let error = root.invalid("scatter", format!("the samples make more than {MOST_CASES} cases"));
                return Err(error.note("ask for fewer `samples`"));
            }
            rows = with_samples(&rows, scatter);
            keys.extend(scatter.inputs.iter().map(|input| input.key.clone()));
        }
        let threshold = root.optional("threshold", |item| Request::read(&item.section()?))?;
        if let Some(range) = threshold.as_ref().map(|request| &request.range).filter(|range| keys.contains(&range.key))
        {
            let error = Error::input(format!("`{}` is both searched for and varied", range.key)).at(&range.place);
            return Err(error.note("take it out of the cases, since the search sets it"));
        }
        if (keys.is_empty() && threshold.is_none()) || rows.len() > MOST_CASES {
            return Err(root
                .error(format!("a sweep needs from 1 to {MOST_CASES} cases"))
                .note("add a [vary], a [threshold] or a [scatter] table, or cases = \"cases.csv\""));
        }
        let settings = settings::of(&root)?;
        let title = root.text("title")?.to_owned();
        let mut plan = Plan {
            title,
            model: relative_path(folder, root.text("model")?),
            settings,
            keys,
            labels,
            names,
            cases: Vec::new(),
            threshold,
            scatter,
        };
        let mut folders = HashSet::new();
        for (number, (labels, values)) in (1..).zip(rows) {
            let mut case = Case { number, values, labels, folder: String::new() };
            let digest = hex_digest(Sha256::new_with_prefix(plan.assignments(&case).collect::<Vec<_>>().join("\n")));
            let chosen = &case.values[..plan.chosen_keys().len()];
            let mut words: Vec<String> = chosen.iter().map(|value| value.shown.replace(' ', "")).collect();
            if let Some(scatter) = &plan.scatter {
                words.insert(0, format!("sample{}", (number - 1) % scatter.samples + 1));
            } else if words.is_empty() {
                words.push("threshold".to_owned());
            }
            case.folder = format!("cases/{}-{}", file_stem(&words.join("_")), &digest[..8]);
            if !folders.insert(case.folder.clone()) {
                let key = if root.gives("vary") { "vary" } else { "cases" };
                return Err(root
                    .invalid(key, format!("case {number} repeats an earlier one"))
                    .note("list each value, and each row, once"));
            }
            plan.cases.push(case);
        }
        Ok(plan)
    }

    /// What the table of cases calls a case.
    pub fn name_of<'a>(&self, case: &'a Case) -> Option<&'a str> {
        self.names.map(|column| case.labels[column].as_str()).filter(|name| !name.is_empty())
    }

    /// Those that do not scatter.
    pub fn chosen_keys(&self) -> &[String] {
        &self.keys[..self.keys.len() - self.scatter.as_ref().map_or(0, |scatter| scatter.inputs.len())]
    }

    pub fn assignments(&self, case: &Case) -> impl Iterator<Item = String> {
        assignments(&self.keys, case)
    }

    pub fn chosen_assignments(&self, case: &Case) -> impl Iterator<Item = String> {
        assignments(self.chosen_keys(), case)
    }
}

fn assignments(keys: &[String], case: &Case) -> impl Iterator<Item = String> {
    keys.iter().zip(&case.values).filter_map(|(key, value)| Some(format!("{key}={}", value.setting.as_ref()?)))
}
