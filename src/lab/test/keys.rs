//! The keys of each type of test.

use std::path::Path;

use super::{Loading, Pace, Sides, Test};
use crate::error::Result;
use crate::input::{Item, Section};
use crate::lab::Reading;
use crate::lab::measured::Measured;
use crate::units::Dimension;

const MOST_STEPS: usize = 2_000_000;

type Read = fn(&Section) -> Result<Loading>;

const TYPES: [(&str, Read, &[&str]); 9] = [
    ("isotropic", read_isotropic, &["pressure", "axial_rate", "duration"]),
    ("oedometer", read_oedometer, &["axial_strain", "axial_stress", "rate", "axial_rate", "duration"]),
    (
        "triaxial",
        read_triaxial,
        &["axial_strain", "deviator", "extension", "drained", "constant_p", "rate", "axial_rate", "duration"],
    ),
    (
        "plane-strain",
        |section| read_axial(section, Sides::PlaneStrain, "deviator"),
        &["axial_strain", "deviator", "rate", "axial_rate", "duration"],
    ),
    ("true-triaxial", read_true_triaxial, &["b", "axial_strain", "deviator", "rate", "axial_rate", "duration"]),
    ("simple-shear", read_simple_shear, &["shear_strain", "drained", "rate", "duration"]),
    ("cyclic-triaxial", read_cyclic, &["amplitude", "strain_amplitude", "deviator", "cycles", "frequency", "drained"]),
    ("creep", read_creep, &["deviator", "duration"]),
    ("strain-path", read_path, &["path", "control"]),
];

pub(crate) fn read_all(root: &Section, folder: &Path) -> Result<Vec<Test>> {
    let mut tests: Vec<Test> = Vec::new();
    for section in root.sections("tests")? {
        let loading = section.kind("type", &["name", "confining", "steps", "measured"], &TYPES)?(&section)?;
        let name = section.require("name")?.unique_name(tests.iter().map(|test| &test.name))?;
        let (legs, usual_steps) = match &loading {
            Loading::Isotropic(targets) | Loading::Axial { targets, .. } | Loading::SimpleShear { targets, .. } => {
                (targets.len(), 200)
            }
            Loading::Cyclic { cycles, .. } => (*cycles, 40),
            Loading::Creep { .. } => (1, 200),
            Loading::Path { corners, .. } => (corners.len() - 1, 50),
        };
        let mut test = Test {
            name,
            place: section.place().clone(),
            confining: section.read_or("confining", 0.0, |item| item.within(Dimension::STRESS, 0.0..))?,
            loading,
            pace: read_pace(&section)?,
            steps: section.count_or("steps", 1..=MOST_STEPS, usual_steps)?,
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
        test.measured = section.optional("measured", |item| Measured::read(&item.section()?, folder, &test))?;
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
    let given = |key: &str, dimension| section.optional(key, |item| item.positive(dimension));
    let paces =
        [given("rate", Dimension::RATE)?.map(Pace::Shear), given("axial_rate", Dimension::RATE)?.map(Pace::Axial)];
    Ok(paces.into_iter().flatten().next().unwrap_or(Pace::Seconds(given("duration", Dimension::TIME)?.unwrap_or(0.0))))
}

fn strain(item: Item) -> Result<f64> {
    item.within(Dimension::NONE, -1.0..=1.0)
        .map_err(|error| error.note("a bare strain is a fraction: write 0.2, or \"20 %\""))
}

/// One value, or one for the end of each leg.
fn legs(section: &Section, key: &str, read: fn(Item) -> Result<f64>) -> Result<Vec<f64>> {
    section.require(key)?.list()?.into_iter().map(read).collect()
}

fn stress(item: Item) -> Result<f64> {
    item.quantity(Dimension::STRESS)
}

fn read_isotropic(section: &Section) -> Result<Loading> {
    legs(section, "pressure", stress).map(Loading::Isotropic)
}

fn read_axial(section: &Section, sides: Sides, stress_key: &str) -> Result<Loading> {
    section.exclusive("axial_strain", &[stress_key])?;
    let (driven, mut targets) = match section.gives(stress_key) {
        true => {
            (if sides == Sides::Rigid { Reading::AxialStress } else { Reading::Q }, legs(section, stress_key, stress)?)
        }
        false => (Reading::AxialStrain, legs(section, "axial_strain", strain)?),
    };
    if section.optional("extension", |item| item.flag())? == Some(true) && targets[0] > 0.0 {
        targets.iter_mut().for_each(|target| *target = -*target);
    }
    Ok(Loading::Axial { sides, driven, targets })
}

fn read_oedometer(section: &Section) -> Result<Loading> {
    read_axial(section, Sides::Rigid, "axial_stress")
}

fn read_sides(section: &Section) -> Result<Sides> {
    match (section.flag_or("drained", true)?, section.optional("constant_p", |item| item.flag())? == Some(true)) {
        (true, false) => Ok(Sides::CellPressure),
        (true, true) => Ok(Sides::MeanPressure),
        (false, false) => Ok(Sides::Volume),
        (false, true) => Err(section
            .invalid("constant_p", "an undrained test cannot also hold its mean pressure")
            .note("remove one")),
    }
}

fn read_triaxial(section: &Section) -> Result<Loading> {
    read_axial(section, read_sides(section)?, "deviator")
}

fn read_true_triaxial(section: &Section) -> Result<Loading> {
    read_axial(section, Sides::Intermediate(section.require("b")?.within(Dimension::NONE, 0.0..=1.0)?), "deviator")
}

fn read_simple_shear(section: &Section) -> Result<Loading> {
    Ok(Loading::SimpleShear {
        drained: section.flag_or("drained", true)?,
        targets: legs(section, "shear_strain", strain)?,
    })
}

fn read_cyclic(section: &Section) -> Result<Loading> {
    section.exclusive("strain_amplitude", &["amplitude", "deviator"])?;
    let (driven, amplitude) = match section.get("strain_amplitude") {
        Some(item) => (Reading::AxialStrain, strain(item)?),
        None => (Reading::Q, section.positive("amplitude", Dimension::STRESS)?),
    };
    Ok(Loading::Cyclic {
        sides: read_sides(section)?,
        driven,
        mean: section.quantity_or("deviator", Dimension::STRESS, 0.0)?,
        amplitude,
        cycles: section.require("cycles")?.count(1..=MOST_STEPS)?,
        period: section.read_or("frequency", 1.0, |item| item.positive(Dimension::RATE))?.recip(),
    })
}

fn read_creep(section: &Section) -> Result<Loading> {
    section.require("duration")?;
    Ok(Loading::Creep { deviator: section.quantity("deviator", Dimension::STRESS)? })
}

fn read_path(section: &Section) -> Result<Loading> {
    let mut is_stress = [false; 4];
    if let Some(control) = section.get("control") {
        for (is_stress, item) in
            is_stress.iter_mut().zip(control.tuple::<4>("[\"stress\", \"strain\", \"strain\", \"strain\"]")?)
        {
            *is_stress = item.choice(&[("strain", false), ("stress", true)])?;
        }
    }
    let mut corners: Vec<[f64; 5]> = Vec::new();
    for corner in section.require("path")?.list()? {
        let items = corner.tuple::<5>("[time, exx, eyy, ezz, gxy]")?;
        let mut values = [items[0].within(Dimension::TIME, corners.last().map_or(0.0, |last| last[0])..)?; 5];
        for component in 0..4 {
            values[component + 1] =
                if is_stress[component] { stress(items[component + 1])? } else { strain(items[component + 1])? };
        }
        corners.push(values);
    }
    if corners.len() < 2 {
        return Err(section.invalid("path", "a path needs two corners or more").note("start it from [0, 0, 0, 0, 0]"));
    }
    Ok(Loading::Path { is_stress, corners })
}
