//! The bands of a field on a sheet of triangles, each as a few closed lines rather than as its many pieces.

use super::colours::ColourScale;
use crate::element::{Point, between};

/// Triangles that go round the same way.
pub(crate) struct Sheet<'a> {
    pub triangles: &'a [[usize; 3]],
    /// Their sides that no other has the other way round.
    pub border: &'a [[usize; 2]],
}

/// Where a line passes: on the side between two vertices, the lower first; or at one vertex, given twice.
type Place = [u32; 2];

fn place(first: usize, second: usize) -> Place {
    [first.min(second) as u32, first.max(second) as u32]
}

impl Sheet<'_> {
    /// For each band, the stretches of the line round all that is in it or above it, from a place to a place. As many
    /// leave each place as come to it.
    fn stretches(&self, band_of: impl Fn(usize) -> usize, bands: usize) -> Vec<Vec<[Place; 2]>> {
        let mut stretches = vec![Vec::new(); bands];
        for corners in self.triangles {
            let own = corners.map(&band_of);
            for band in own[0].min(own[1]).min(own[2]) + 1..=own[0].max(own[1]).max(own[2]) {
                let mut ends = [Place::default(); 2];
                for (start, end) in
                    [(0, 1), (1, 2), (2, 0)].into_iter().filter(|&(a, b)| (own[a] < band) != (own[b] < band))
                {
                    ends[usize::from(own[start] < band)] = place(corners[start], corners[end]);
                }
                stretches[band].push(ends);
            }
        }
        for &[start, end] in self.border {
            for (band, stretches) in stretches.iter_mut().enumerate().take(band_of(start).max(band_of(end)) + 1) {
                let reached = |own: usize| if band_of(own) < band { place(start, end) } else { place(own, own) };
                stretches.push([reached(start), reached(end)]);
            }
        }
        stretches
    }

    /// Gives `draw` each closed line with its band, the lowest first. `vertex` gives the position and the value of each.
    pub(super) fn outline_bands(
        &self,
        scale: &ColourScale,
        vertex: impl Fn(usize) -> (Point, f64),
        mut draw: impl FnMut(usize, &[Point]),
    ) {
        let used = self.triangles.as_flattened().iter().copied();
        let (Some(first), Some(last)) = (used.clone().min(), used.max()) else { return };
        let vertices: Vec<(Point, f64)> = (first..=last).map(vertex).collect();
        let bands: Vec<usize> = vertices.iter().map(|vertex| scale.band_of(vertex.1)).collect();
        let lowest = bands.iter().copied().min().unwrap_or(0);
        let mut line = Vec::new();
        for (band, mut stretches) in
            self.stretches(|index| bands[index - first], scale.bands).into_iter().enumerate().skip(lowest)
        {
            let position = |ends: Place| {
                let [(start, from), (end, to)] = ends.map(|index| vertices[index as usize - first]);
                let share = (scale.threshold(band) - from) / (to - from);
                between(start, end, if share > 0.0 { share.min(1.0) } else { 0.0 })
            };
            stretches.sort_unstable();
            let mut is_drawn = vec![false; stretches.len()];
            for opening in 0..stretches.len() {
                let mut next = Some(opening).filter(|&index| !is_drawn[index]);
                while let Some(index) = next {
                    let [start, end] = stretches[index];
                    is_drawn[index] = true;
                    line.push(position(start));
                    let leaving = stretches.partition_point(|stretch| stretch[0] < end)..stretches.len();
                    next = leaving.take_while(|&other| stretches[other][0] == end).find(|&other| !is_drawn[other]);
                }
                draw(band, &line);
                line.clear();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::OF_GROUND;
    use super::*;
    use crate::units::Dimension;

    /// A unit square with the field x + y, where the part above a level has the area of a square less a triangle.
    #[test]
    fn each_band_encloses_all_that_is_above_its_threshold() {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.3, 0.6]];
        let sheet = Sheet {
            triangles: &[[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
            border: &[[0, 1], [1, 2], [2, 3], [3, 0]],
        };
        let scale = ColourScale::fitting("", OF_GROUND, Dimension::NONE, vec![0.0, 2.0]);
        let mut areas = vec![0.0; scale.bands];
        sheet.outline_bands(
            &scale,
            |index| (corners[index], corners[index][0] + corners[index][1]),
            |band, line| {
                let sides = line.iter().zip(line.iter().cycle().skip(1));
                areas[band] += sides.map(|(start, end)| 0.5 * (start[0] * end[1] - end[0] * start[1])).sum::<f64>();
            },
        );
        assert!(scale.bands > 4);
        for (band, area) in areas.into_iter().enumerate() {
            let level = scale.threshold(band).clamp(0.0, 2.0);
            let expected = if level < 1.0 { 1.0 - 0.5 * level * level } else { 0.5 * (2.0 - level).powi(2) };
            approx::assert_abs_diff_eq!(area, expected, epsilon = 1e-12);
        }
    }
}
