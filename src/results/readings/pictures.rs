//! What a run keeps of the whole mesh as it goes, for its report and its file of peaks.

use std::io;

use super::film::Film;
use super::maxima::Maxima;
use super::sites::SiteMap;
use crate::analysis::Analysis;
use crate::archive::{Archive, ArchiveWriter};
use crate::error::{Result, Warning};
use crate::units::{Dimension, show};

pub(crate) struct Pictures<'a> {
    pub sites: SiteMap<'a>,
    pub maxima: Maxima,
    pub film: Film,
}

impl<'a> Pictures<'a> {
    pub fn new(analysis: &Analysis<'a>) -> Pictures<'a> {
        let sites = SiteMap::new(analysis);
        Pictures { maxima: Maxima::new(analysis, &sites), film: Film::new(analysis.model, &sites), sites }
    }

    /// The way to a geostatic state is not a state that the model ever has, so it is passed over.
    pub fn update(&mut self, analysis: &Analysis) {
        if analysis.is_settling() {
            return;
        }
        self.maxima.include(analysis, &self.sites);
        if self.film.is_due(analysis) {
            self.film.expose(analysis, &self.sites);
        }
    }

    /// Takes in the state in which the run has ended, whatever that is.
    pub fn conclude(&mut self, analysis: &Analysis) {
        self.maxima.include(analysis, &self.sites);
        self.film.expose(analysis, &self.sites);
    }

    pub fn warning(&self) -> Option<Warning> {
        let time = show(self.maxima.since?, Dimension::TIME);
        Some(Warning::new(
            format!(
                "the run was resumed at {time} from a version that kept no pictures, so peaks.vtu and the report's \
                 player, maps and yielding count only from then"
            ),
            "the gauges' peaks are of the whole run; run without --resume for whole pictures",
        ))
    }

    pub fn save(&self, archive: &mut ArchiveWriter) -> io::Result<()> {
        archive.put(self.maxima.save(&self.sites))?;
        archive.put(self.film.save())
    }

    pub fn restore(&mut self, archive: &Archive, analysis: &Analysis) -> Result<()> {
        self.maxima.restore(archive.optional()?, analysis, &self.sites);
        self.film.restore(archive.optional()?, analysis);
        Ok(())
    }
}
