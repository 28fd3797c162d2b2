//! What the user may choose. Everything has a default taken from the data.

use std::path::PathBuf;

use serde::Serialize;

/// Options of [`run`](super::run).
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Options {
    /// The spacing of the nodes, in metres.
    pub cell: Option<f64>,
    /// A GeoJSON file of polygons, to give a volume for each.
    pub zones: Option<PathBuf>,
    /// A GeoJSON file of ground that is known not to change; by default that is found from the data.
    pub stable: Option<PathBuf>,
}
