//! The flags that name zones and their design depths.

use std::path::PathBuf;

use crate::{Design, Unit};

const HEADING: &str = "Zones and design depths";
/// The two ways to name zones.
pub(super) const ZONES: &str = "zones";

#[derive(clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new(ZONES))]
pub(super) struct DesignArgs {
    /// Polygons with a design depth each: GeoJSON, a shapefile or a GeoPackage, in any CRS
    #[arg(long, value_name = "FILE", group = ZONES, help_heading = HEADING)]
    design: Option<PathBuf>,
    /// The property that holds a zone's design depth [default: design_m]
    #[arg(long, value_name = "NAME", requires = "design", help_heading = HEADING)]
    depth_field: Option<String>,
    /// One design depth for all zones, positive down
    #[arg(long, value_name = "M", requires = ZONES, allow_negative_numbers = true, help_heading = HEADING)]
    design_depth: Option<f64>,
    /// Of the design depths [default: m, unless the property says feet]
    #[arg(long, value_name = "m|ft|usft|fathom", requires = ZONES, help_heading = HEADING)]
    design_units: Option<Unit>,
    /// In place of --design: a line from seaward, to cut into reaches and their four quarters
    #[arg(long, value_name = "FILE", group = ZONES, requires_all = ["width", "design_depth"], help_heading = HEADING)]
    centreline: Option<PathBuf>,
    /// Between the toes of that channel, in metres
    #[arg(long, value_name = "M", requires = "centreline", allow_negative_numbers = true, help_heading = HEADING)]
    width: Option<f64>,
    /// Of its reaches, in metres [default: 1000]
    #[arg(long, value_name = "M", requires = "centreline", allow_negative_numbers = true, help_heading = HEADING)]
    reach_length: Option<f64>,
}

impl DesignArgs {
    pub(super) fn into_design(self) -> Option<Design> {
        let mut design = Design::new(self.design.or(self.centreline)?);
        design.depth = self.design_depth;
        design.depth_field = self.depth_field;
        design.units = self.design_units;
        design.width = self.width;
        design.reach_length = self.reach_length;
        Some(design)
    }
}
