//! A row for each scale, each bedform, and each pair of successive surveys.

use crate::Result;
use crate::bedforms::measure::Form;
use crate::bedforms::result::Study;
use crate::bedforms::scale::{Migration, Scale};
use crate::bedforms::surface::Surface;
use crate::format::{Cell, row, write_csv};
use crate::run::ResultDir;

const SCALES: &str = "scale,wavelength_m,height_m,azimuth_deg,count,crests,asymmetry,lee_slope_deg,least_depth_m,\
    spectral_wavelength_m,cutoff_m,migration_m_per_yr,migration_u95,migration_azimuth_deg,azimuth_uncertainty_deg,\
    azimuth_resolution_deg,measured_on";
const BEDFORMS: &str = "scale,date,crest,x,y,length_m,height_m,asymmetry,lee_slope_deg,azimuth_deg,lee_azimuth_deg,\
    normal_length_m,crest_depth_m,least_depth_m,least_x,least_y,trough1_x,trough1_y,trough2_x,trough2_y,brink_x,\
    brink_y,inflection_x,inflection_y,toe_x,toe_y,earlier_crest,migration_m_per_yr,migration_azimuth_deg,\
    crest_shift_m,trough_shift_m,length_change_m,height_change_m,asymmetry_change,track";
const MIGRATION: &str = "scale,from,to,correlation,count,matched,shift_m,migration_m_per_yr,migration_u95,\
    migration_azimuth_deg";

pub(in crate::bedforms) fn tables(dir: &ResultDir, study: &Study) -> Result<()> {
    write_csv(
        &dir.path("scales.csv"),
        SCALES,
        study.scales().map(|(number, scale, part)| scale_row(number, scale, &part.surface)),
    )?;
    let forms = study.scales().flat_map(|(number, scale, part)| {
        scale.fields.iter().enumerate().flat_map(move |(survey, field)| {
            field.sections.iter().flat_map(move |section| {
                let left = scale.comb.offset(section.transect.number);
                section
                    .forms
                    .iter()
                    .map(move |form| form_row(study, (number, scale, &part.surface), survey, left, form))
            })
        })
    });
    write_csv(&dir.path("bedforms.csv"), BEDFORMS, forms)?;
    if study.surveys.len() == 1 {
        return Ok(());
    }
    let intervals = study.scales().flat_map(|(number, scale, _)| {
        scale.intervals.iter().enumerate().map(move |(place, interval)| {
            let ([from, to], count) =
                ([place, place + 1].map(|at| study.surveys[at].1), scale.fields[place + 1].forms().count());
            let mut row = row![
                number,
                from,
                to,
                interval.correlation,
                count,
                interval.matched,
                interval.shift.map(f64::abs)
            ];
            row.extend(migration(scale.migration(&[*interval])));
            row
        })
    });
    write_csv(&dir.path("migration.csv"), MIGRATION, intervals)
}

fn migration(found: Option<Migration>) -> [Cell; 3] {
    [found.map(|m| m.speed), found.and_then(|m| m.u95), found.map(|m| m.azimuth.degrees())].map(Cell::from)
}

fn scale_row(number: usize, scale: &Scale, surface: &Surface) -> Vec<Cell> {
    let field = scale.newest();
    let least = field.least().map(|least| least.depth);
    let mut row = row![number, scale.length(), scale.height(), scale.azimuth.degrees()];
    row.extend([field.forms().count(), field.crests.len()].map(Cell::from));
    row.extend([field.mean(Form::asymmetry), field.mean(Form::lee_slope), least].map(Cell::from));
    row.extend([scale.band.wavelength, scale.band.longest].map(Cell::from));
    row.extend(migration(scale.migration(&scale.intervals)));
    let orientation = scale.orientation.map_or([f64::NAN; 2], |found| [found.uncertainty, found.resolution]);
    row.extend(orientation.map(Cell::from));
    row.push(
        match (surface.axis, &surface.route) {
            (Some(_), _) => "profile",
            (_, Some(_)) => "tracks",
            _ => "area",
        }
        .into(),
    );
    row
}

fn form_row(
    study: &Study,
    (number, scale, surface): (usize, &Scale, &Surface),
    survey: usize,
    left: f64,
    form: &Form,
) -> Vec<Cell> {
    let at = |along: f64| coordinates(study, surface, Some(scale.comb.position(along, left)));
    let turned = |signed: f64| scale.towards(signed).degrees() + form.turn.to_degrees();
    let mut row = vec![number.into(), study.surveys[survey].1.into(), (form.line + 1).into()];
    row.extend(at(form.crest));
    row.extend([form.length, form.height, form.asymmetry(), form.lee_slope()].map(Cell::from));
    row.extend([turned(1.0).rem_euclid(180.0), turned(form.asymmetry()).rem_euclid(360.0)].map(Cell::from));
    row.extend([form.length * form.turn.cos(), form.crest_depth].map(Cell::from));
    row.push(form.least.map(|least| least.depth).into());
    row.extend(coordinates(study, surface, form.least.map(|least| least.position)));
    row.extend(
        [form.troughs[0], form.troughs[1], form.brink, form.inflection, form.toe].into_iter().flat_map(at),
    );
    row.push(form.change.map(|change| change.line + 1).into());
    let changes = form.change.map_or([f64::NAN; 7], |change| {
        let (speed, forward) =
            (change.shift.abs() / scale.intervals[survey - 1].years, change.shift.signum());
        let (crest, trough) = (forward * change.crest_shift, forward * change.trough_shift);
        let azimuth = scale.towards(forward).degrees();
        [speed, azimuth, crest, trough, change.length, change.height, change.asymmetry]
    });
    row.extend(changes.map(Cell::from));
    row.push(surface.route.as_ref().map(|route| route.track(form.crest) + 1).into());
    row
}

/// The x and y of a position on the surface, in the surveys' CRS.
pub(super) fn coordinates(study: &Study, surface: &Surface, position: Option<[f64; 2]>) -> [Cell; 2] {
    let placed = position.map(|position| study.frame.to_crs(surface.position(position)));
    placed.map_or([Cell::Empty, Cell::Empty], |position| position.map(Cell::Coordinate))
}
