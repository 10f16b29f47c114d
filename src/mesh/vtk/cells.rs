//! VTK's kinds of cell, and what each is to a plane mesh.

use vtkio::model::{CellType, VertexNumbers};

use super::{Checked, Fault, damaged};

/// A cell by the indices of its points.
pub(super) enum GridCell {
    /// Corners, then the middles of the sides, then any centre.
    Element(Vec<u64>),
    /// The ends of each of its segments.
    Lines(Vec<[u64; 2]>),
    Points(Vec<u64>),
}

impl GridCell {
    pub fn new(index: usize, kind: CellType, points: Vec<u64>) -> Checked<GridCell> {
        use CellType::*;
        let unsupported =
            |cure| Err(Fault::Unsupported(format!("a {kind:?} of {} points as its cell {index}", points.len()), cure));
        match (kind, &points[..]) {
            (Vertex | PolyVertex, _) => Ok(GridCell::Points(points)),
            (Line | PolyLine, _) => Ok(GridCell::Lines(points.windows(2).map(|ends| [ends[0], ends[1]]).collect())),
            (QuadraticEdge | CubicLine | LagrangeCurve, &[start, end, ..]) => Ok(GridCell::Lines(vec![[start, end]])),
            // A pixel's corners go row by row, and not round it.
            (Pixel, &[a, b, c, d]) => Ok(GridCell::Element(vec![a, b, d, c])),
            _ => match (kind, points.len()) {
                (Triangle | Polygon | LagrangeTriangle, 3)
                | (Quad | Polygon | LagrangeQuadrilateral, 4)
                | (QuadraticTriangle | LagrangeTriangle, 6)
                | (BiquadraticTriangle | LagrangeTriangle, 7)
                | (QuadraticQuad, 8)
                | (BiquadraticQuad | LagrangeQuadrilateral, 9) => Ok(GridCell::Element(points)),
                (Triangle | Quad | Pixel | QuadraticTriangle | QuadraticQuad | BiquadraticQuad, count) => {
                    Err(damaged(format!("cell {index} is a {kind:?}, and has {count} points")))
                }
                (Polygon | TriangleStrip, _) => unsupported("divide it into triangles; in ParaView, apply Triangulate"),
                _ => {
                    unsupported("mesh the plane section with triangles or quadrilaterals, of the first or second order")
                }
            },
        }
    }

    /// The ends of each side of an element, and its middle point if it has one.
    pub fn sides(&self) -> impl Iterator<Item = ([u64; 2], Option<u64>)> {
        let (points, corners): (&[u64], usize) = match self {
            GridCell::Element(points) if matches!(points.len(), 3 | 6 | 7) => (points, 3),
            GridCell::Element(points) => (points, 4),
            _ => (&[], 0),
        };
        (0..corners).map(move |side| {
            let (start, end) = (points[side], points[(side + 1) % corners]);
            ([start.min(end), start.max(end)], points.get(corners + side).copied())
        })
    }
}

/// The points of each cell, from either of VTK's ways of listing them.
pub(super) fn point_lists(numbers: VertexNumbers) -> Checked<Vec<Vec<u64>>> {
    let misfit = || damaged("its cells do not fit their list of points");
    let mut lists = Vec::new();
    match numbers {
        VertexNumbers::Legacy { vertices, .. } => {
            let mut rest = &vertices[..];
            while let Some((&count, after)) = rest.split_first() {
                let (points, after) = after.split_at_checked(count as usize).ok_or_else(misfit)?;
                lists.push(points.iter().map(|&point| u64::from(point)).collect());
                rest = after;
            }
        }
        VertexNumbers::XML { connectivity, offsets } => {
            // The legacy format lists the start of the first cell too, and XML only each cell's end.
            let ends = offsets.strip_prefix(&[0]).unwrap_or(&offsets);
            let mut start = 0;
            for &end in ends {
                lists.push(connectivity.get(start..end as usize).ok_or_else(misfit)?.to_vec());
                start = end as usize;
            }
        }
    }
    Ok(lists)
}
