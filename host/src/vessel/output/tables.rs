//! The device's results for nodes and lines, as CSV. Changes are shoaling, as everywhere.

use shoalwatch_core::deformation::{Change, parameter};
use shoalwatch_core::monitor::Finding;

use super::Folder;
use crate::Result;
use crate::format::{Cell, row, write_csv};
use crate::run::{Header, replace_file};
use crate::survey::{Date, Z95};
use crate::vessel::deformation::{Analyst, Changes, LEAD, Outlook};

const CHANGES: &str = "new_shoaling_m,new_shoaling_u95,shoaling_m_per_yr,shoaling_u95";

pub(in crate::vessel) fn write_tables(folder: &Folder, header: &Header, analyst: &Analyst) -> Result<()> {
    let write = |name: &str, titles: &str, rows: &mut dyn Iterator<Item = Vec<Cell>>| {
        replace_file(&folder.path(name), &[], |draft| write_csv(draft, titles, rows))
    };
    let predicted_for = analyst.date().plus_years(LEAD).day();
    let area = |number: usize| Cell::from(header.areas[number].0.as_str());

    let mut nodes = analyst.nodes.iter().map(|(&key, node)| {
        let ([x, y], Outlook { depth, u95 }) =
            (header.frame.to_crs(Analyst::place(header, key)).map(Cell::Coordinate), node.outlook);
        let place = [area(node.area as usize), x, y, (node.soundings as usize).into()];
        let ahead = row![predicted_for, depth, u95, depth - u95];
        [&place[..], &pair(node.measured, 1.0), &changes(node.changes), &ahead].concat()
    });
    let prediction = "predicted_for,predicted_m,predicted_u95,shallowest_likely_m";
    write(
        "results/nodes.csv",
        &format!("area,x,y,soundings,depth_m,u95,{CHANGES},{prediction}"),
        &mut nodes,
    )?;

    let named = || analyst.lines.iter().map(|(&(index, number), line)| ([area(index), number.into()], line));
    let mut lines = named().map(|(name, line)| {
        let [x, y] = header.frame.to_crs(line.position).map(Cell::Coordinate);
        [&name[..], &[x, y, line.nodes.into()], &changes(line.changes)].concat()
    });
    write("results/lines.csv", &format!("area,line,x,y,nodes,{CHANGES}"), &mut lines)?;

    let mut findings = named().flat_map(|(name, line)| {
        line.findings.iter().map(move |finding| [&name[..], &finding_cells(finding, &line.dates)].concat())
    });
    write("results/findings.csv", "area,line,kind,parameter,date,estimate,u95,quotient", &mut findings)
}

/// A value, with this sign, and its u95.
fn pair([value, sigma]: [f32; 2], sign: f64) -> [Cell; 2] {
    [(sign * f64::from(value)).into(), (Z95 * f64::from(sigma)).into()]
}

/// Each is empty unless it was accepted.
fn changes(changes: Changes) -> Vec<Cell> {
    let cells = |change: Option<_>| change.map_or([Cell::Empty, Cell::Empty], |change| pair(change, -1.0));
    changes.into_iter().flat_map(cells).collect()
}

fn finding_cells(finding: &Finding, dates: &[Date]) -> Vec<Cell> {
    let (kind, survey) = match finding.hypothesis.change {
        Change::Outlier(survey) => ("outlier", Some(survey)),
        Change::Step(survey) => ("step", Some(survey)),
        Change::TrendAfter(survey) => ("trend", Some(survey)),
        _ => ("trend", None),
    };
    let (name, sign) = match finding.hypothesis.parameters.iter().next() {
        Some(parameter::LEVEL) => ("level", -1.0),
        Some(parameter::SLOPE) => ("slope", -1.0),
        Some(parameter::AMPLITUDE) => ("amplitude", 1.0),
        _ => ("migration", 1.0),
    };
    let date = survey.and_then(|survey| dates.get(usize::from(survey)).copied());
    let [estimate, u95] = pair(finding.estimate, sign);
    vec![kind.into(), name.into(), date.into(), estimate, u95, f64::from(finding.quotient).into()]
}
