//! The flags that name surveys.

use std::path::PathBuf;

use crate::vessel::WaterLevel;
use crate::{Input, Positive, Uncertainty, Unit};

#[derive(clap::Args)]
pub(super) struct InputArgs {
    /// A file, a folder of files, or a project file (.toml); FILE@2019-05-14 sets the date
    #[arg(value_name = "SURVEY", required = true)]
    surveys: Vec<PathBuf>,
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    water: WaterArgs,
}

impl InputArgs {
    pub(super) fn into_input(self) -> Input {
        self.water.applied(self.reading.input(self.surveys))
    }
}

/// What files leave unsaid.
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct ReadingArgs {
    /// For files that state none: EPSG:32631, a PROJ string, a .prj file, or "local" for plain metres
    #[arg(long, help_heading = HEADING)]
    crs: Option<String>,
    /// Whether values are depths or elevations [default: from the format, the column's name or the sign]
    #[arg(long, value_name = "down|up", help_heading = HEADING)]
    positive: Option<Positive>,
    /// Of the depths; required where the CRS is in feet [default: m]
    #[arg(long, value_name = "m|ft|usft|fathom", help_heading = HEADING)]
    units: Option<Unit>,
    /// Of one sounding, at 95 %: metres, s44:1a, sbes or a calibration.json [default: the file's, else estimated]
    #[arg(long, value_name = "U", help_heading = HEADING)]
    uncertainty: Option<Uncertainty>,
    /// Of text files, as y,x,-,depth or x=East,y=North,depth=4 [default: from the header, else x,y,z]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, help_heading = HEADING)]
    columns: Option<String>,
}

/// What sonar files and vessel logs leave unsaid. `watch` has these flags for its source.
#[derive(clap::Args, Clone)]
#[group(skip)]
pub(super) struct WaterArgs {
    /// For sonar files and vessel logs, the water's height above chart datum: metres, or a file of times and levels
    #[arg(long, value_name = "M|FILE", allow_negative_numbers = true, help_heading = HEADING)]
    water_level: Option<WaterLevel>,
    /// The time zone of the water levels, as Europe/Amsterdam or +01:00 [default: the file's own, else UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true, help_heading = HEADING)]
    tide_zone: Option<String>,
    /// For vessel logs, the depth of the transducer, or of the keel for depths below the keel
    #[arg(long, alias = "draft", value_name = "M", allow_negative_numbers = true, help_heading = HEADING)]
    draught: Option<f64>,
}

impl WaterArgs {
    pub(super) fn applied(self, mut input: Input) -> Input {
        (input.water_level, input.tide_zone, input.draught) =
            (self.water_level, self.tide_zone, self.draught);
        input
    }
}

const HEADING: &str = "Reading surveys";

impl ReadingArgs {
    pub(super) fn input(self, surveys: Vec<PathBuf>) -> Input {
        let mut input = Input::new(surveys);
        input.crs = self.crs;
        input.positive = self.positive;
        input.units = self.units;
        input.uncertainty = self.uncertainty;
        input.columns = self.columns;
        input
    }
}
