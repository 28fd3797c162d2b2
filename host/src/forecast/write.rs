//! The result files.

use super::result::{AreaResult, Forecast, Maps};
use super::sheets::Sheets;
use crate::Result;
use crate::format::{Cell, row, write_csv};
use crate::page::{Scale, style};
use crate::run::{ResultDir, write_mosaic};
use crate::survey::{Frame, Grid, Raster};

/// Writes the rasters from `areas`, each one's index and window, and gives their overview.
pub(super) fn rasters(
    dir: &ResultDir,
    (frame, grid): (&Frame, &Grid),
    areas: &[(usize, Grid)],
    read: impl Fn(usize) -> Result<Sheets>,
    with_limit: bool,
) -> Result<Maps> {
    let write = |file: &str, names: &[&str], bands: fn(Sheets) -> Vec<Raster>| {
        write_mosaic(&dir.path(file), (frame, grid), names, areas, |area| read(area).map(bands))
    };
    write("forecast.tif", &["depth", "u95", "shallowest_likely"], |it| {
        vec![it.depth, it.u95, it.shallowest_likely]
    })?;
    write("envelope.tif", &["shallowest", "deepest"], |it| it.envelope.into())?;
    if with_limit {
        write("exceedance.tif", &["probability", "year"], |it| vec![it.probability, it.year])?;
    }
    let mut maps = Maps::over(grid);
    for &(area, _) in areas {
        maps.add(&read(area)?);
    }
    let depths = Scale::depth(&maps.depth.values);
    for file in ["forecast.tif", "envelope.tif"] {
        style::raster(&dir.path(file), &depths, "m")?;
    }
    if with_limit {
        let chances = Scale::classes(vec![0.1, 0.25, 0.5, 0.75, 0.9]).above(0.025);
        style::raster(&dir.path("exceedance.tif"), &chances, "")?;
    }
    Ok(maps)
}

pub(super) fn hindcasts(dir: &ResultDir, forecast: &Forecast) -> Result<()> {
    let header = "model,date,lead_yr,rmse_m,covered,from,shoaler_m,u95_m,nodes";
    let rows = forecast.hindcasts.iter().map(|(hindcast, score)| {
        let [from, date] = [hindcast.from, hindcast.target].map(|survey| forecast.dates[survey]);
        let (model, lead, bias) = (hindcast.model.to_string(), forecast.lead(hindcast), score.bias());
        row![model, date, lead, score.rmse(), score.covered(), from, bias, score.mean_u95(), score.nodes]
    });
    write_csv(&dir.path("hindcast.csv"), header, rows)
}

const AREA_COLUMNS: &str = "area,status,x,y,shallowest_likely_m,median_u95_m,weight_last,weight_trend,\
    weight_migration,weight_kalman,level_discount,trend_discount,noise_factor,trend_factor,limit_area_m2,\
    limit_first,volume_low_m3,volume_m3,volume_high_m3";

pub(super) fn areas(dir: &ResultDir, forecast: &Forecast) -> Result<()> {
    let figures = |area: &AreaResult| {
        let mut row: Vec<Cell> = forecast.frame.to_crs(area.centre).map(Cell::Coordinate).into();
        row.extend([area.shallowest_likely, area.median_u95].into_iter().chain(area.shares).map(Cell::from));
        let kalman = area
            .kalman
            .map(|kalman| [kalman.level_discount, kalman.trend_discount, kalman.noise, kalman.trend]);
        row.extend(kalman.unwrap_or([f64::NAN; 4]).map(Cell::from));
        if let Some(exceedance) = &area.exceedance {
            row.extend([exceedance.area.into(), exceedance.first.into()]);
            row.extend(exceedance.volume.map(Cell::from));
        }
        row
    };
    let rows = forecast.areas.iter().map(|(name, outcome)| {
        let status = outcome.as_ref().map_or_else(|why| format!("failed: {why}"), |_| "done".into());
        let mut row = row![name.as_str(), status];
        row.extend(outcome.iter().flat_map(figures));
        row.resize(AREA_COLUMNS.split(',').count(), Cell::Empty);
        row
    });
    write_csv(&dir.path("areas.csv"), AREA_COLUMNS, rows)
}
