//! The CSV and GeoJSON files of an analysis.

use crate::Result;
use crate::analysis::ranking;
use crate::analysis::result::{Analysis, AreaResult, AreaRow, Outcome, Regression, SurveyRow};
use crate::dynamics::change::{Migration, Parameter, Patch};
use crate::format::{Cell, Geometry, row, write_csv, write_features};
use crate::page::words;
use crate::run::ResultDir;
use crate::stats::Estimate;
use crate::survey::Frame;

type Column = (&'static str, fn(&AreaResult) -> Cell);

/// Between `area, x, y` and `status, note`.
const AREA_COLUMNS: [Column; 20] = [
    ("surveys", |area| area.surveys.into()),
    ("depth_m", |area| area.depth.into()),
    ("azimuth_deg", |area| area.azimuth.degrees().into()),
    ("wavelength_m", |area| area.wavelength.into()),
    ("shoaling_m_per_yr", |area| area.shoaling.into()),
    ("shoaling_u95", |area| area.shoaling_u95.into()),
    ("migration_m_per_yr", |area| migration(area)[0].into()),
    ("migration_u95", |area| migration(area)[1].into()),
    ("migration_azimuth_deg", |area| migration(area)[2].into()),
    ("sldr_m_per_yr", |area| value(area.indicators.sldr)),
    ("sldr_u95", |area| u95(area.indicators.sldr)),
    ("mesr_m_per_yr", |area| value(area.indicators.mesr)),
    ("mesr_u95", |area| u95(area.indicators.mesr)),
    ("mdb_line_m", |area| area.indicators.mdb_line.into()),
    ("mdb_area_m", |area| area.indicators.mdb_area.into()),
    ("s44_m", |area| area.indicators.s44.into()),
    ("priority", |area| usize::from(area.indicators.priority).into()),
    ("resurvey_by", |area| area.indicators.resurvey_by.into()),
    ("predictor_m_per_yr", |area| area.migration_predictor.into()),
    ("pattern", |area| area.regular.map(|regular| if regular { "regular" } else { "irregular" }).into()),
];

/// After `note`, so that the released columns keep their places. Then come `reason` and `limit_by`.
const LATER_COLUMNS: [Column; 4] = [
    ("morphological_variance_m2", |area| area.morphological_variance.into()),
    ("restless_m", |area| area.restless.map(|restless| restless.size).into()),
    ("restless_m2", |area| area.restless.map(|restless| restless.area).into()),
    ("rank", |area| area.rank.into()),
];

fn value(estimate: Option<Estimate>) -> Cell {
    estimate.map(|estimate| estimate.value).into()
}

fn u95(estimate: Option<Estimate>) -> Cell {
    estimate.map(|estimate| estimate.u95).into()
}

/// Speed, its uncertainty and its direction.
fn migration(area: &AreaResult) -> [Option<f64>; 3] {
    match area.migration {
        Migration::Moving { speed, towards } | Migration::Uneven { speed, towards, .. } => {
            [Some(speed.value), Some(speed.u95), Some(towards.degrees())]
        }
        Migration::Still { u95 } => [None, Some(u95), None],
        Migration::NoPattern | Migration::Lost => [None; 3],
    }
}

pub(super) fn write(analysis: &Analysis, dir: &ResultDir) -> Result<()> {
    let place = |position| analysis.frame.to_crs(position).map(Cell::Coordinate);
    let names = |columns: &[Column]| Vec::from_iter(columns.iter().map(|column| column.0)).join(",");
    let header =
        format!("area,x,y,{},status,note,{},reason,limit_by", names(&AREA_COLUMNS), names(&LATER_COLUMNS));
    let (dates, pace) = (analysis.dates(), analysis.pace());
    let cells = |row: &AreaRow| -> Vec<Cell> {
        let (area, status, note) = match &row.outcome {
            Outcome::Analysed(area) => (Some(area), "analysed", area.notes.join(" ")),
            Outcome::TooFewSurveys => (None, "too-few-surveys", String::new()),
            Outcome::Failed(reason) => (None, "failed", reason.clone()),
        };
        let cell = |column: Column| area.map_or(Cell::Empty, |area| column.1(area));
        let (first, later) = (AREA_COLUMNS.map(cell), LATER_COLUMNS.map(cell));
        let note = Some(note).filter(|note| !note.is_empty());
        let reason =
            area.map(|area| words::plain(&ranking::reason(area, &analysis.patches, &dates, pace)) + ".");
        [
            row![row.name.as_str()],
            place(row.centre).into(),
            first.into(),
            row![status, note],
            later.into(),
            row![reason, area.and_then(|area| area.clearance.as_ref()?.limit_by)],
        ]
        .concat()
    };
    let areas = analysis.areas.iter().map(|row| (Geometry::Polygons(row.outline.clone()), cells(row)));
    write_features(&dir.path("areas"), &analysis.frame, &header, areas)?;
    let patches = Patch::rows(&analysis.patches, &analysis.frame, |survey| Some(dates[survey]));
    write_features(&dir.path("patches"), &analysis.frame, Patch::HEADER, patches)?;
    surveys(analysis, dir)?;
    regressions(analysis, dir)
}

/// The tables of lines and of findings, which are too large to hold, so the `areas` are read as they are written.
pub(super) fn details<'a>(
    frame: &Frame,
    areas: impl Iterator<Item = Result<(&'a str, AreaResult)>> + Clone,
    dir: &ResultDir,
) -> Result<()> {
    let write = |file: &str, header: &str, rows: &dyn Fn(&str, AreaResult) -> Vec<Vec<Cell>>| {
        let mut failure = Ok(());
        let read = areas.clone().map_while(|area| area.map_err(|error| failure = Err(error)).ok());
        write_csv(&dir.path(file), header, read.flat_map(|(name, area)| rows(name, area))).and(failure)
    };
    write("lines.csv", "area,line,x,y,nodes,wavelength_m,amplitude_m", &|name, area| {
        let rows = area.lines.iter().map(|line| {
            let [x, y] = frame.to_crs(line.centre).map(Cell::Coordinate);
            row![name, line.line, x, y, line.nodes, line.wavelength, line.amplitude]
        });
        rows.collect()
    })?;
    write("findings.csv", "area,line,kind,parameter,date,estimate,u95,quotient", &findings)
}

fn findings(name: &str, area: AreaResult) -> Vec<Vec<Cell>> {
    let rows = area.findings.iter().map(|finding| {
        let kind = finding.kind.name();
        let parameter = match finding.parameter {
            Parameter::Level => "level",
            Parameter::Slope => "slope",
            Parameter::SlopeAlong => "slope_along",
            Parameter::Amplitude => "amplitude",
            Parameter::Migration => "migration",
            Parameter::MigrationAlong => "migration_along",
        };
        let Estimate { value, u95 } = finding.estimate;
        row![name, finding.line, kind, parameter, finding.date, value, u95, finding.quotient]
    });
    rows.collect()
}

fn surveys(analysis: &Analysis, dir: &ResultDir) -> Result<()> {
    let rows = analysis.surveys.iter().map(|survey| {
        let SurveyRow { name, date, soundings, sampling, offset, shift, noise_u95, coverage, warning } =
            survey.clone();
        row![
            name,
            date,
            soundings as usize,
            sampling,
            value(offset),
            u95(offset),
            noise_u95,
            coverage,
            warning,
            shift.map(|shift| shift[0]),
            shift.map(|shift| shift[1])
        ]
    });
    let header = "survey,date,soundings,sampling,offset_m,offset_u95,noise_u95,coverage,warning,shift_east_m,shift_north_m";
    write_csv(&dir.path("surveys.csv"), header, rows)
}

fn regressions(analysis: &Analysis, dir: &ResultDir) -> Result<()> {
    let rows =
        analysis.regressions.iter().map(|Regression { against, slope, intercept, correlation, points }| {
            row![*against, points.len(), slope.value, slope.u95, intercept.value, intercept.u95, *correlation]
        });
    let header = "against,areas,slope,slope_u95,intercept_m_per_yr,intercept_u95,correlation";
    write_csv(&dir.path("regressions.csv"), header, rows)
}
