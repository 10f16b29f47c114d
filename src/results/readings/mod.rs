//! What is read off an analysis: probes, gauges, envelopes, misfits and fields. Nothing here touches a file.

pub(crate) mod envelope;
pub(crate) mod highlights;
pub(crate) mod history;
pub(crate) mod misfit;
pub(crate) mod nodal;
pub(crate) mod pipe_gauge;
pub(crate) mod reactions;
pub(crate) mod sample;
pub(crate) mod summary;
