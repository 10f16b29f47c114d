//! The frames, read back by an independent reader.

use std::path::Path;

use vtkio::model::{Attribute, CellType, DataSet, Piece, UnstructuredGridPiece, Vtk};

use crate::common::*;
use crate::shell::*;

pub struct Frame(UnstructuredGridPiece);

impl Frame {
    pub fn read(path: &Path) -> Frame {
        let DataSet::UnstructuredGrid { mut pieces, .. } = Vtk::import(path).unwrap().data else {
            panic!("not a grid")
        };
        let Piece::Inline(piece) = pieces.remove(0) else { panic!("not inline") };
        Frame(*piece)
    }

    pub fn array(&self, name: &str) -> Vec<f64> {
        let found = self.0.data.point.iter().find_map(|attribute| match attribute {
            Attribute::DataArray(array) if array.name == name => array.data.cast_into(),
            _ => None,
        });
        found.unwrap_or_else(|| panic!("no array {name}"))
    }

    fn points_at(&self, [x, y]: [f64; 2]) -> Vec<usize> {
        let points: Vec<f64> = self.0.points.cast_into().unwrap();
        (0..points.len() / 3).filter(|index| (points[3 * index] - x).hypot(points[3 * index + 1] - y) < 1e-9).collect()
    }
}

#[test]
fn frames_hold_what_the_probes_read_with_a_sharp_jump_at_the_pipe() {
    let shell = Shell::new();
    let probes = ["soil", "pipe"].map(|side| {
        format!(
            "{{ name = '{side}', at = [0, -0.2], region = '{side}', record = ['uy', 'vy', 'ay', 'sxx', 'pressure'] }}"
        )
    });
    shell.run(&[&format!("probes=[{}]", probes.join(", "))]).expect(0, &[]);
    let (index, history) = (shell.index("out/results.pvd"), shell.table("out/history.csv"));
    assert_eq!(index.iter().map(|entry| entry.0).collect::<Vec<_>>(), [0.0, 0.0006, 0.0012, 0.0018, 0.0024, 0.003]);
    let frame = Frame::read(&index[5].1);
    assert!(frame.0.cells.types.iter().all(|kind| *kind == CellType::QuadraticQuad));
    let points = frame.points_at([0.0, -0.2]);
    assert_eq!(points.len(), 2);
    for point in points {
        let side = ["soil", "pipe"][frame.array("material")[point] as usize];
        for (array, width, component, column) in [
            ("displacement", 3, 1, "uy"),
            ("velocity", 3, 1, "vy"),
            ("acceleration", 3, 1, "ay"),
            ("stress", 6, 0, "sxx"),
            ("pressure", 1, 0, "pressure"),
        ] {
            assert_near(frame.array(array)[width * point + component], history.last(&format!("{side}.{column}")), 1e-9);
        }
        assert_eq!(frame.array("cap_tip")[point] < 0.0, side == "soil");
    }
    assert!(largest(frame.array("strain_rate")) > 0.0 && largest(frame.array("yielding")) == 1.0);
}

#[test]
fn each_component_of_a_tensor_is_in_its_place() {
    let shell = Shell::new();
    shell
        .call(&["run", repository("tests/data/uniform-stress.toml").to_str().unwrap(), "--output", "out"])
        .expect(0, &[]);
    let frame = Frame::read(&shell.index("out/results.pvd").pop().unwrap().1);
    for (stress, strain) in frame.array("stress").chunks(6).zip(frame.array("strain").chunks(6)) {
        assert!(misfit(stress, &[3e4, -5e4, -5e3, 2e4, 0.0, 0.0]) < 1e-9);
        assert!(misfit(strain, &[4.375e-4, -5.625e-4, 0.0, 2.5e-4, 0.0, 0.0]) < 1e-9);
    }
}

fn times(shell: &Shell, index: &str) -> Vec<f64> {
    let entries = shell.index(index);
    assert!(
        entries.windows(2).all(|pair| pair[0].0 < pair[1].0) && entries.iter().all(|entry| entry.1.exists()),
        "{entries:?}"
    );
    entries.into_iter().map(|entry| entry.0).collect()
}

#[test]
fn times_are_distinct_and_in_order_for_tiny_steps_and_late_starts() {
    let shell = Shell::new();
    shell.run(&["stages.shot.duration=10 ns", "stages.shot.step=1 ns", "output.frames=100"]).expect(0, &[]);
    assert_eq!(times(&shell, "out/results.pvd").len(), 11);
    shell.run(&["stages=[{ type = 'dynamic', duration = 100, step = 50 }, { type = 'dynamic', duration = 3e-9, step = 1e-9 }]", "output.frames=100"]).expect(0, &[]);
    assert_eq!(*times(&shell, "out/results.pvd").last().unwrap(), 100.000_000_003);
    shell.run(&["output.frames=7"]).expect(0, &[]);
    let uneven = times(&shell, "out/results.pvd");
    assert_eq!(uneven.len(), 8);
    assert!((0..8).all(|frame| (uneven[frame] - 3e-3 * frame as f64 / 7.0).abs() < 3.1e-5));
}

#[test]
fn static_states_can_be_viewed() {
    let shell = Shell::new();
    let (weight, shake) = ("{ type = 'geostatic' }", "{ type = 'dynamic', duration = 3e-4, step = 1e-4 }");
    let press = "{ type = 'static', increments = 2, loads = [{ type = 'pressure', on = 'top', value = 2e4 }] }";
    shell.run(&[&format!("stages=[{weight}, {press}]"), "output.frames=10"]).expect(0, &[]);
    assert_eq!(times(&shell, "out/results.pvd"), [0.0, 1.0, 1.5, 2.0]);

    shell.run(&[&format!("stages=[{weight}, {press}, {shake}, {press}, {shake}]"), "output.frames=10"]).expect(0, &[]);
    assert_eq!(times(&shell, "out/static.pvd"), [0.0, 1.0, 1.5, 2.0, 3.5, 4.0]);
    assert_eq!(times(&shell, "out/results.pvd").len(), 8);
    // The series in time starts from the outcome of the static stages before it.
    let first = Frame::read(&shell.index("out/results.pvd")[0].1);
    assert_near(
        first.array("displacement")[3 * first.points_at([0.0, -0.2])[0] + 1],
        shell.table("out/history.csv").column("crown.uy")[3],
        1e-9,
    );
}

#[test]
fn single_precision_is_the_double_one_rounded() {
    let shell = Shell::new();
    let [double, single] = ["double", "single"].map(|precision| {
        shell.run(&[&format!("output.precision={precision}")]).expect(0, &[]);
        Frame::read(&shell.index("out/results.pvd")[5].1)
    });
    for name in ["displacement", "stress", "cap_tip"] {
        let rounded: Vec<f64> = double.array(name).into_iter().map(|value| f64::from(value as f32)).collect();
        assert!(single.array(name) == rounded && double.array(name) != rounded, "{name}");
    }
    assert_eq!(shell.read("out/history.csv"), shell.read("out/previous/history.csv"));
}

#[test]
fn a_hundred_frames_of_the_main_example_take_at_most_15_mb_in_format_2() {
    let run = Case::tank("flexible-pipe").set("format=2").set("output.frames=100").run();
    let files = std::fs::read_dir(run.path("frames")).unwrap();
    let sizes: Vec<u64> = files.map(|file| file.unwrap().metadata().unwrap().len()).collect();
    assert_eq!(sizes.len(), 101);
    assert!(sizes.iter().sum::<u64>() <= 15_000_000, "{}", sizes.iter().sum::<u64>());
}
