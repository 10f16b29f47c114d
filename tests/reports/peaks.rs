//! `peaks.vtu`, read back by an independent reader.

use vtkio::model::{Attribute, DataSet, Piece, Vtk};

use crate::common::*;

/// An array of the points, or else of the cells.
fn array(run: &Run, name: &str) -> Vec<f64> {
    let DataSet::UnstructuredGrid { pieces, .. } = Vtk::import(run.path("peaks.vtu")).unwrap().data else { panic!() };
    let Piece::Inline(piece) = &pieces[0] else { panic!() };
    let found = piece.data.point.iter().chain(&piece.data.cell).find_map(|attribute| match attribute {
        Attribute::DataArray(array) if array.name == name => array.data.cast_into(),
        _ => None,
    });
    if name == "points" { piece.points.cast_into().unwrap() } else { found.unwrap() }
}

#[test]
fn a_pulse_leaves_its_own_peak_at_every_depth() {
    let (stress, length) = (1e5, 0.01);
    let text = [
        column(6.0, 120, "y"),
        curve("pulse", length, 200, |time| bump(time, length)),
        dynamic(0.04, 2e-5, &format!("{{ type = 'pressure', on = 'top', value = {stress}, curve = 'pulse' }}")),
    ];
    let run =
        Case::new(&text.concat()).set("supports.0={ on = 'bottom', type = 'absorbing' }").set("output.frames=0").run();
    let speed = stress / (DENSITY * pressure_wave_speed());
    // Under uniaxial strain with ν = 1/4, the lateral stresses are a third of the axial one.
    for (name, expected) in [
        ("peak_pressure", 5.0 / 9.0 * stress),
        ("peak_sqrt_j2", 2.0 / 3.0 * stress / 3f64.sqrt()),
        ("peak_velocity", speed),
        ("peak_displacement", 0.5 * length * speed),
    ] {
        let found = array(&run, name);
        assert_follows(&found, &vec![expected; found.len()], 0.01);
    }
}

#[test]
fn what_has_yielded_is_remembered_after_the_load_has_gone() {
    // Under its own weight the column's stresses differ by 2/3 ρ g z, which reaches the yield stress at 6 m.
    let strength = 2.0 / 3.0 * DENSITY * 10.0 * 6.0;
    let weigh = |value: f64| statics(5, &format!("{{ type = 'base-acceleration', direction = 'y', value = {value} }}"));
    let run = Case::new(&[column(10.0, 10, "y"), weigh(10.0), weigh(-10.0)].concat())
        .set("materials.soil.model=von-mises")
        .set(format!("materials.soil.yield_stress={strength}"))
        .run();
    assert_eq!(array(&run, "yielded").iter().sum::<f64>(), 4.0);
}

#[test]
fn the_peak_of_a_structure_is_that_of_its_face() {
    let record = "['sqrt_j2', 'uy']";
    let run = Case::tank("rigid-pipe")
        .set("stages.shot.duration=9 ms")
        .set(format!("probes=[{{ name = 'face', at = [0, -0.2], region = 'pipe', record = {record} }}]"))
        .run();
    let (points, shears) = (array(&run, "points"), array(&run, "peak_sqrt_j2"));
    let at_crown = points.chunks(3).zip(shears).filter(|(at, _)| at[0].hypot(at[1] + 0.2) < 1e-9);
    assert_near(largest(at_crown.map(|(_, shear)| shear)), largest(run.history.column("face.sqrt_j2")), 1e-3);
    assert!(array(&run, "structure").contains(&1.0) && array(&run, "structure").contains(&0.0));
}

#[test]
fn clay_that_the_wave_has_not_reached_has_not_yielded() {
    // At 73 m/s the front is 7 cm down a tank of 60 cm, whose lower half has a third of the elements.
    let run = Case::tank("flexible-pipe").set("damping.ratio=0.02").set("stages.shot.duration=0.96 ms").run();
    let yielded = array(&run, "yielded");
    assert!((0.02..0.67).contains(&(yielded.iter().sum::<f64>() / yielded.len() as f64)));
}
