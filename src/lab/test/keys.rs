//! The keys of each type of test.

use std::path::Path;

use super::{Loading, Pace, Sides, Test};
use crate::error::Result;
use crate::input::{Item, Key, Kind, Section};
use crate::lab::Reading;
use crate::lab::measured::Measured;
use crate::units::Dimension;

const MOST_STEPS: usize = 2_000_000;

type Read = fn(&Section) -> Result<Loading>;

const TYPES: [(&str, Read, &[Key]); 9] = [
    ("isotropic", read_isotropic, ISOTROPIC_KEYS),
    ("oedometer", read_oedometer, OEDOMETER_KEYS),
    ("triaxial", read_triaxial, TRIAXIAL_KEYS),
    ("plane-strain", |section| read_axial(section, Sides::PlaneStrain, "deviator"), AXIAL_KEYS),
    ("true-triaxial", read_true_triaxial, TRUE_TRIAXIAL_KEYS),
    ("simple-shear", read_simple_shear, SIMPLE_SHEAR_KEYS),
    ("cyclic-triaxial", read_cyclic, CYCLIC_KEYS),
    ("creep", read_creep, CREEP_KEYS),
    ("strain-path", read_path, PATH_KEYS),
];

pub(crate) const TESTS: Key = Key::table("tests", KEYS, "What is done to a specimen; compression is positive").list();

const KEYS: &[Key] = &[
    Key::variant("type", &TYPES, "The apparatus").required(),
    Key::text("name", "Names its table of results").required(),
    Key::quantity("confining", Dimension::STRESS, "The isotropic pressure that it starts from")
        .at_least(0.0)
        .default(&0.0),
    Key::table("measured", Measured::KEYS, "A laboratory's own record of this test"),
];

// The keys that several types have.
const STEPS: Key = Key::count("steps", 1..=MOST_STEPS, "In each leg").default(&200);
const RATE: Key = Key::quantity("rate", Dimension::RATE, "The pace, as a rate of octahedral shear strain").positive();
const AXIAL_RATE: Key = Key::quantity("axial_rate", Dimension::RATE, "The pace, as a rate of axial strain").positive();
const DURATION: Key = Key::quantity("duration", Dimension::TIME, "The time that it takes").positive();
const PACE_KEYS: &[Key] = &[RATE, AXIAL_RATE, DURATION];
const DRAINED: Key = Key::flag("drained", "False holds the volume").default(&true);
const AXIAL_STRAIN: Key = Key::number("axial_strain", "At the end of each leg").one_or_more();

pub(crate) fn read_all(root: &Section, folder: &Path) -> Result<Vec<Test>> {
    let mut tests: Vec<Test> = Vec::new();
    for section in root.sections("tests")? {
        section.declare(KEYS)?;
        let loading = section.variant("type", &TYPES)?(&section)?;
        let name = section.require("name")?.unique_name(tests.iter().map(|test| &test.name))?;
        let legs = match &loading {
            Loading::Isotropic(targets) | Loading::Axial { targets, .. } | Loading::SimpleShear { targets, .. } => {
                targets.len()
            }
            Loading::Cyclic { cycles, .. } => *cycles,
            Loading::Creep { .. } => 1,
            Loading::Path { corners, .. } => corners.len() - 1,
        };
        let mut test = Test {
            name,
            place: section.place().clone(),
            confining: section.number("confining")?,
            loading,
            pace: read_pace(&section)?,
            steps: section.count("steps")?,
            measured: None,
        };
        if legs * test.steps > MOST_STEPS {
            return Err(test
                .error(format!("it has more than {MOST_STEPS} steps"))
                .note("lower `steps`, which counts for each leg or cycle"));
        }
        if let Some(other) =
            tests.iter().find(|other| other.file_name().to_lowercase() == test.file_name().to_lowercase())
        {
            return Err(test
                .error(format!("its file would have the same name as that of \"{}\"", other.name))
                .note("rename one"));
        }
        let (along, responses) = test.readings();
        test.measured =
            section.optional("measured", |item| Measured::read(&item.section()?, folder, along, responses))?;
        tests.push(test);
    }
    if tests.is_empty() {
        return Err(root.error("the file has no test").note("add a [[tests]] table with a name and a type"));
    }
    Ok(tests)
}

fn read_pace(section: &Section) -> Result<Pace> {
    section.exclusive("rate", &["axial_rate", "duration"])?;
    section.exclusive("axial_rate", &["duration"])?;
    if let Some(rate) = section.optional("rate", Item::number)? {
        return Ok(Pace::Shear(rate));
    }
    if let Some(rate) = section.optional("axial_rate", Item::number)? {
        return Ok(Pace::Axial(rate));
    }
    Ok(Pace::Seconds(section.optional("duration", Item::number)?.unwrap_or(0.0)))
}

fn strain(item: Item) -> Result<f64> {
    item.within(Dimension::NONE, -1.0..=1.0)
        .map_err(|error| error.note("a bare strain is a fraction: write 0.2, or \"20 %\""))
}

/// One strain, or one for the end of each leg.
fn strains(section: &Section, key: &str) -> Result<Vec<f64>> {
    section.require(key)?.list()?.into_iter().map(strain).collect()
}

const ISOTROPIC_KEYS: &[Key] = &[
    Key::quantity("pressure", Dimension::STRESS, "At the end of each leg").one_or_more().required(),
    AXIAL_RATE,
    DURATION,
    STEPS,
];

fn read_isotropic(section: &Section) -> Result<Loading> {
    section.numbers("pressure").map(Loading::Isotropic)
}

const AXIAL_KEYS: &[Key] = &[
    AXIAL_STRAIN,
    Key::quantity("deviator", Dimension::STRESS, "At the end of each leg, instead of a strain").one_or_more(),
    Key::all_of(PACE_KEYS),
    STEPS,
];

fn read_axial(section: &Section, sides: Sides, stress_key: &str) -> Result<Loading> {
    section.exclusive("axial_strain", &[stress_key])?;
    let (driven, mut targets) = match section.gives(stress_key) {
        true => (if sides == Sides::Rigid { Reading::AxialStress } else { Reading::Q }, section.numbers(stress_key)?),
        false => (Reading::AxialStrain, strains(section, "axial_strain")?),
    };
    if section.optional("extension", |item| item.flag())? == Some(true) && targets[0] > 0.0 {
        targets.iter_mut().for_each(|target| *target = -*target);
    }
    Ok(Loading::Axial { sides, driven, targets })
}

const OEDOMETER_KEYS: &[Key] = &[
    AXIAL_STRAIN,
    Key::quantity("axial_stress", Dimension::STRESS, "At the end of each leg, instead of a strain").one_or_more(),
    Key::all_of(PACE_KEYS),
    STEPS,
];

fn read_oedometer(section: &Section) -> Result<Loading> {
    read_axial(section, Sides::Rigid, "axial_stress")
}

fn read_sides(section: &Section) -> Result<Sides> {
    match (section.flag("drained")?, section.optional("constant_p", |item| item.flag())? == Some(true)) {
        (true, false) => Ok(Sides::CellPressure),
        (true, true) => Ok(Sides::MeanPressure),
        (false, false) => Ok(Sides::Volume),
        (false, true) => Err(section
            .invalid("constant_p", "an undrained test cannot also hold its mean pressure")
            .note("remove one")),
    }
}

const TRIAXIAL_KEYS: &[Key] = &[
    Key::all_of(AXIAL_KEYS),
    Key::flag("extension", "Pulls the specimen, instead of pressing it").default(&false),
    DRAINED,
    Key::flag("constant_p", "Holds the mean stress, instead of the cell's pressure").default(&false),
];

fn read_triaxial(section: &Section) -> Result<Loading> {
    read_axial(section, read_sides(section)?, "deviator")
}

const TRUE_TRIAXIAL_KEYS: &[Key] =
    &[Key::number("b", "(σ2 − σ3) / (σ1 − σ3)").at_least(0.0).at_most(1.0).required(), Key::all_of(AXIAL_KEYS)];

fn read_true_triaxial(section: &Section) -> Result<Loading> {
    read_axial(section, Sides::Intermediate(section.number("b")?), "deviator")
}

const SIMPLE_SHEAR_KEYS: &[Key] =
    &[Key::number("shear_strain", "At the end of each leg").one_or_more().required(), DRAINED, RATE, DURATION, STEPS];

fn read_simple_shear(section: &Section) -> Result<Loading> {
    Ok(Loading::SimpleShear { drained: section.flag("drained")?, targets: strains(section, "shear_strain")? })
}

const CYCLIC_KEYS: &[Key] = &[
    Key::quantity("amplitude", Dimension::STRESS, "Of the deviator").positive(),
    Key::number("strain_amplitude", "Of the axial strain, instead"),
    Key::quantity("deviator", Dimension::STRESS, "The mean that it cycles about").default(&0.0),
    Key::count("cycles", 1..=MOST_STEPS, "How many").required(),
    Key::quantity("frequency", Dimension::RATE, "Of the cycles").positive().default(&1.0),
    DRAINED,
    Key::count("steps", 1..=MOST_STEPS, "In each cycle").default(&40),
];

fn read_cyclic(section: &Section) -> Result<Loading> {
    section.exclusive("strain_amplitude", &["amplitude", "deviator"])?;
    let (driven, amplitude) = match section.get("strain_amplitude") {
        Some(item) => (Reading::AxialStrain, strain(item)?),
        None => (Reading::Q, section.number("amplitude")?),
    };
    Ok(Loading::Cyclic {
        sides: read_sides(section)?,
        driven,
        mean: section.number("deviator")?,
        amplitude,
        cycles: section.count("cycles")?,
        period: section.number("frequency")?.recip(),
    })
}

const CREEP_KEYS: &[Key] =
    &[Key::quantity("deviator", Dimension::STRESS, "Applied at once, and held").required(), DURATION.required(), STEPS];

fn read_creep(section: &Section) -> Result<Loading> {
    section.require("duration")?;
    Ok(Loading::Creep { deviator: section.number("deviator")? })
}

/// Whether each is a stress.
const CONTROLS: [(&str, bool); 2] = [("strain", false), ("stress", true)];

const PATH_KEYS: &[Key] = &[
    Key::new("path", Kind::AnyQuantity, "Corners, each [time, exx, eyy, ezz, gxy], with tension positive")
        .rows(5)
        .required(),
    Key::choice("control", &CONTROLS, "What each of the four components is").tuple(4).default(&["strain"; 4]),
    STEPS.default(&50),
];

fn read_path(section: &Section) -> Result<Loading> {
    let controls = section.require("control")?.tuple::<4>("[\"stress\", \"strain\", \"strain\", \"strain\"]")?;
    let mut is_stress = [false; 4];
    for (is_stress, control) in is_stress.iter_mut().zip(controls) {
        *is_stress = control.choice(&CONTROLS)?;
    }
    let mut corners: Vec<[f64; 5]> = Vec::new();
    for corner in section.require("path")?.list()? {
        let items = corner.tuple::<5>("[time, exx, eyy, ezz, gxy]")?;
        let mut values = [items[0].within(Dimension::TIME, corners.last().map_or(0.0, |last| last[0])..)?; 5];
        for component in 0..4 {
            let item = items[component + 1];
            values[component + 1] =
                if is_stress[component] { item.quantity(Dimension::STRESS)? } else { strain(item)? };
        }
        corners.push(values);
    }
    if corners.len() < 2 {
        return Err(section.invalid("path", "a path needs two corners or more").note("start it from [0, 0, 0, 0, 0]"));
    }
    Ok(Loading::Path { is_stress, corners })
}
