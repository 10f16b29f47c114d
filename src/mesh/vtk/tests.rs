//! Files of the real VTK, damaged in every place, without the net that catches a panic.

use super::parse;

const SAMPLES: [&[u8]; 5] = [
    include_bytes!("../../../tests/data/vtk/ascii.vtu"),
    include_bytes!("../../../tests/data/vtk/inline.vtu"),
    include_bytes!("../../../tests/data/vtk/appended-raw-zlib.vtu"),
    include_bytes!("../../../tests/data/vtk/ascii-4.2.vtk"),
    include_bytes!("../../../tests/data/vtk/binary-5.1.vtk"),
];

#[test]
fn a_file_that_is_cut_short_is_refused_or_has_all_its_elements() {
    for sample in SAMPLES {
        let whole = parse(sample).ok().unwrap();
        for draft in (0..sample.len()).filter_map(|length| parse(&sample[..length]).ok()) {
            assert_eq!(draft.nodes, whole.nodes);
            assert!(draft.cells.iter().map(|cell| &cell.nodes).eq(whole.cells.iter().map(|cell| &cell.nodes)));
        }
    }
}

#[test]
fn a_wrong_byte_is_refused_or_leaves_cells_on_known_points() {
    for sample in SAMPLES {
        for (place, byte) in
            (0..sample.len()).flat_map(|place| [0, b'0', b'9', b'/', b' ', 0xff].map(|byte| (place, byte)))
        {
            let mut bytes = sample.to_vec();
            bytes[place] = byte;
            if let Ok(draft) = parse(&bytes) {
                assert!(draft.cells.iter().flat_map(|cell| &cell.nodes).all(|&node| node < draft.nodes.len() as u64));
            }
        }
    }
}
