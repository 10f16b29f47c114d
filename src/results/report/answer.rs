//! The head of a run's report: the peaks that matter, the utilisation and the warnings.

use super::page::Page;
use crate::model::{Model, Reading};
use crate::results::Summary;
use crate::results::readings::envelope::Envelope;
use crate::results::readings::findings::when;
use crate::results::readings::maxima::{Array, PointMaxima};
use crate::results::readings::pictures::Pictures;
use crate::units::{Dimension, show, show_position};

pub(super) struct Answer<'a> {
    pub model: &'a Model,
    pub summary: &'a Summary,
    pub envelope: &'a Envelope,
    pub pictures: &'a Pictures<'a>,
    pub peaks: &'a PointMaxima,
}

fn header<const COLUMNS: usize>(names: [&str; COLUMNS]) -> Vec<[String; COLUMNS]> {
    vec![names.map(str::to_owned)]
}

impl Answer<'_> {
    pub fn add_to(&self, page: &mut Page) {
        page.paragraph(&format!("{}. {}.", self.summary.headline(), self.summary.energy_line()));
        self.summary.error.iter().for_each(|error| page.code(error));
        page.group("answer", |page| {
            page.group("verdict", |page| {
                page.heading("Strength");
                self.utilisations().into_iter().chain(self.yielding()).for_each(|line| page.paragraph(&line));
                page.heading("Warnings");
                if self.summary.warnings().iter().all(|warning| warning.is_note()) {
                    page.paragraph("None.");
                }
                page.warnings(self.summary.warnings());
            });
            page.group("peaks", |page| {
                page.heading("Peaks");
                let mut rows = header(["Reading", "Peak", ""]);
                let findings = self.summary.findings.rows.iter().cloned();
                rows.extend(findings.map(|row| [row.name, row.value, row.remark]).chain(self.of_whole_mesh()));
                page.table(&rows);
                page.paragraph(
                    "Rows with a colon are of the whole mesh. A stress at a sharp corner grows as the mesh is refined.",
                );
            });
        });
        self.add_misfits(page);
    }

    fn utilisations(&self) -> Vec<String> {
        let lines = self.envelope.tracks().map(|track| match track.extreme(Reading::Utilisation) {
            Some((share, station)) => {
                format!(
                    "Utilisation of {}: {:.0}% of its strength, at {}.",
                    track.name,
                    100.0 * share,
                    track.show_place(station)
                )
            }
            None => format!("No utilisation of {} is known: that needs a material with a strength.", track.name),
        });
        lines.collect()
    }

    /// A line for each material that can yield.
    fn yielding(&self) -> Vec<String> {
        let Pictures { sites, maxima, .. } = self.pictures;
        // For each material, the cells that tell whether they yield and those that have.
        let mut counts = vec![[0; 2]; self.model.materials.len()];
        for &cell in self.peaks.cells.iter().filter(|&&cell| sites.of(cell).variable(&["yielding"]).is_some()) {
            let [all, yielded] = &mut counts[self.model.cell_materials[cell]];
            *all += 1;
            *yielded += usize::from(maxima.has_yielded(sites, cell));
        }
        let materials = self.model.materials.iter().zip(counts).filter(|(_, [all, _])| *all > 0);
        let lines: Vec<String> = materials
            .map(|(material, [all, yielded])| match yielded {
                0 => format!("\"{}\" has not yielded.", material.name),
                _ => format!("\"{}\" has yielded in {yielded} of its {all} elements.", material.name),
            })
            .collect();
        if lines.is_empty() { vec!["No material here reports yielding.".to_owned()] } else { lines }
    }

    fn of_whole_mesh(&self) -> impl Iterator<Item = [String; 3]> {
        let rows = [
            ("Soil: displacement", Array::Displacement, false, 1.0, Dimension::LENGTH),
            ("Soil: pressure", Array::Pressure, false, 1.0, Dimension::STRESS),
            ("Structure: displacement", Array::Displacement, true, 1.0, Dimension::LENGTH),
            ("Structure: von Mises stress", Array::SqrtJ2, true, 3f64.sqrt(), Dimension::STRESS),
        ];
        let has_structure = self.pictures.sites.is_structural.contains(&true);
        rows.into_iter().filter_map(move |(name, array, in_structure, factor, dimension)| {
            let (value, position) = self.peaks.greatest(array, in_structure)?;
            let value = self.summary.findings.round_off.clean(factor * value, dimension);
            let name = if has_structure { name.to_owned() } else { name.replace("Soil", "Anywhere") };
            (value != 0.0).then(|| [name, show(value, dimension), format!("at {}", show_position(position))])
        })
    }

    fn add_misfits(&self, page: &mut Page) {
        let Summary { measured, peaks, .. } = self.summary;
        let mut rows = header(["Column", "Measured peak", "Computed peak", "Peak misfit", "RMS misfit"]);
        rows.extend(measured.iter().map(|misfit| {
            let dimension =
                peaks.iter().find(|peak| peak.name == misfit.column).map_or(Dimension::NONE, |peak| peak.dimension);
            let with_share = |value: f64| match misfit.measured_peak.abs() {
                0.0 => show(value, dimension),
                peak => format!("{} ({:.1}% of the measured peak)", show(value, dimension), 100.0 * value / peak),
            };
            [
                misfit.column.clone(),
                show(misfit.measured_peak, dimension),
                show(misfit.computed_peak, dimension),
                with_share(misfit.computed_peak - misfit.measured_peak),
                with_share(misfit.rms),
            ]
        }));
        if !measured.is_empty() {
            page.table(&rows);
        }
    }

    /// Both extremes of every column of the history.
    pub fn add_every_peak(&self, page: &mut Page) {
        let mut rows = header(["Column", "Least", "Greatest"]);
        rows.extend(self.summary.peaks.iter().map(|peak| {
            let at = |value: f64, time: f64| match self.summary.findings.round_off.clean(value, peak.dimension) {
                0.0 => "0".to_owned(),
                value => format!("{} {}", show(value, peak.dimension), when(self.model, time)),
            };
            [peak.name.clone(), at(peak.min, peak.time_of_min), at(peak.max, peak.time_of_max)]
        }));
        page.table(&rows);
    }
}
