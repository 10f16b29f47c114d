//! The elements of a section as they are made, and the front of what is still empty.

use std::collections::{BTreeMap, HashMap};

use super::borders::Borders;
use super::plan::Plan;
use super::{Drawing, Zone};
use crate::element::{Point, between};

/// Elements, by their corners.
pub(super) struct Filling {
    pub nodes: Vec<Point>,
    /// The corners of each, anticlockwise.
    pub elements: Vec<(Zone, Vec<usize>)>,
    /// The middle of each side that is curved, by its ends in increasing order.
    middles: HashMap<[usize; 2], Point>,
    /// The nodes across a wall, by those on its two faces.
    rungs: HashMap<[usize; 2], Vec<usize>>,
    /// The sides that still have space on their left, and the zone of that.
    pub front: BTreeMap<[usize; 2], Zone>,
}

pub(super) fn unordered([first, second]: [usize; 2]) -> [usize; 2] {
    [first.min(second), first.max(second)]
}

impl Filling {
    pub fn within(drawing: &Drawing, plan: &Plan, borders: &Borders) -> Filling {
        let (middles, rungs, front) = Default::default();
        let mut filling = Filling { nodes: borders.nodes.clone(), elements: Vec::new(), middles, rungs, front };
        for (piece, chain) in plan.pieces.iter().zip(&borders.chains) {
            for (side, span) in chain.nodes.windows(2).zip(chain.parameters.windows(2)) {
                if !piece.curve.is_straight() {
                    filling.bend([side[0], side[1]], piece.curve.at(0.5 * (span[0] + span[1])));
                }
                let both_ways = [[side[0], side[1]], [side[1], side[0]]].into_iter().zip(piece.zones);
                filling.front.extend(both_ways.filter(|(_, zone)| drawing.region_of(*zone).is_some()));
            }
        }
        filling
    }

    pub fn middle(&self, ends: [usize; 2]) -> Point {
        let straight = || super::super::middle(self.nodes[ends[0]], self.nodes[ends[1]]);
        self.middles.get(&unordered(ends)).copied().unwrap_or_else(straight)
    }

    pub fn bend(&mut self, ends: [usize; 2], middle: Point) {
        self.middles.insert(unordered(ends), middle);
    }

    /// Evenly spaced nodes across a wall, which are the same each time that they are asked for.
    pub fn rung(&mut self, ends: [usize; 2], courses: usize) -> Vec<usize> {
        let nodes = &mut self.nodes;
        let new = || {
            let ([outer, inner], first) = (ends.map(|end| nodes[end]), nodes.len());
            nodes.extend((1..courses).map(|course| between(outer, inner, course as f64 / courses as f64)));
            [ends[0]].into_iter().chain(first..nodes.len()).chain([ends[1]]).collect()
        };
        self.rungs.entry(ends).or_insert_with(new).clone()
    }

    /// Adds one ahead of the triangulation, and moves the front past it.
    pub fn add_quadrilateral(&mut self, zone: Zone, corners: [usize; 4]) {
        for index in 0..4 {
            let [start, end] = [corners[index], corners[(index + 1) % 4]];
            if self.front.remove(&[start, end]).is_none() {
                self.front.insert([end, start], zone);
            }
        }
        self.elements.push((zone, corners.into()));
    }
}
