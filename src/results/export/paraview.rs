//! `view.py`, which sets ParaView up to show a run.

use std::path::Path;

use crate::error::Result;
use crate::results::store::files::write_text;

pub(crate) const VIEW: &str = "view.py";

/// As it stands, it renders a picture or an animation.
pub(crate) const SCRIPT: &str = include_str!("../../../scripts/render.py");

/// It reads the frames that are there when it is opened, so it serves during a run and after a kill.
pub(crate) fn write_view(path: &Path) -> Result<()> {
    let definitions = SCRIPT.split("if __name__ ==").next().unwrap_or_default();
    let written_at = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    // A string of JSON is one of Python too.
    let literal = serde_json::Value::from(written_at.to_string_lossy());
    write_text(path, &format!("{definitions}open_view({literal})\n"))
}
