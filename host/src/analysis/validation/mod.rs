//! Both methods on simulated beds whose truth is known.
//!
//! Each case runs a few seeds as a test. With `SHOALWATCH_SEEDS=N` it runs N times as many, and with
//! `--nocapture` it prints its row of the table in `docs/trials.md`. Each test holds the figure that stands there.

mod changes;
mod field;
mod intervals;
mod kept;
mod patches;
mod quiet;

use rand::SeedableRng;
use rand_distr::{Distribution, Normal};
use rayon::prelude::*;

use super::area::{self, Analysed};
use super::maps::{Band, NodeMaps};
use super::{Options, patched, ranking};
use crate::dynamics::change::{Atlas, Finding, Kind, Parameter, Patch};
use crate::dynamics::method::Study;
use crate::dynamics::plan::{Method, Plan};
use crate::dynamics::quality::Quality;
use crate::simulate::{self, Bed, SandWaves};
use crate::survey::{Azimuth, Frame, Series, Survey};

const YEARS: [f64; 6] = [0.0, 2.0, 3.5, 6.0, 7.0, 9.0];

struct Outcome {
    plan: Plan,
    quality: Quality,
    areas: Vec<Analysed>,
    patches: Vec<Patch>,
}

fn analyse(surveys: Vec<Survey>, options: &Options) -> Outcome {
    let series = Series { frame: Frame::local(), surveys, assumptions: Vec::new(), paths: Vec::new() };
    let study = Study::new(&series, &options.choices().unwrap(), None, &crate::Silent).unwrap();
    let analysed = |area| {
        study
            .analyse(&series.surveys, area, |site, found, model, rates| {
                area::analysed(area, site, found, model, rates)
            })
            .unwrap()
    };
    let all = study.plan.areas.iter().enumerate().filter_map(|(own, area)| Some((own, analysed(area)?)));
    let (own, mut areas): (Vec<usize>, Vec<Analysed>) = all.unzip();
    let Study { plan, quality, .. } = study;
    let patches = Atlas::find(&plan, &quality, areas.iter().map(|area| area.summary.clone()).collect());
    let mut judged = Vec::new();
    for (own, area) in own.into_iter().zip(&mut areas) {
        let plan = plan.of_area(&plan.areas[own], &area.result.seen);
        area.maps = patched::maps(&plan, &patches, NodeMaps(std::mem::take(&mut area.maps.0)));
        let urgency = ranking::judge(&plan, &patches, &area.maps, &mut area.result);
        judged.push((&mut area.result, urgency));
    }
    ranking::rank(judged);
    Outcome { plan, quality, areas, patches: patches.list }
}

fn by(method: Method) -> Options {
    Options { method, ..Options::default() }
}

fn seeds<T: Send>(count: u64, run: impl Fn(u64) -> T + Sync + Send) -> Vec<T> {
    (0..count * simulate::more_seeds()).into_par_iter().map(run).collect()
}

/// The percentage that is true.
fn percent(flags: impl IntoIterator<Item = bool>) -> f64 {
    100.0 * crate::stats::mean(flags.into_iter().map(f64::from)).unwrap()
}

/// That `found` is the published percentage of `draws`, within two standard errors, and half a point for its rounding.
#[track_caller]
fn assert_about(found: f64, published: f64, draws: f64) {
    let chance = 2.0 * (published * (100.0 - published) / draws).sqrt();
    assert!((found - published).abs() <= chance + 0.5, "{found} % for {published} %");
}

/// Irregular sand waves of 300 m that fork in the middle of a square of 1200 m, facing a way that the seed chooses.
fn wavy_bed(seed: u64, speed: f64) -> Bed {
    let azimuth = Azimuth::from_degrees(seed as f64 * 137.5 + 20.0);
    let waves =
        SandWaves { azimuth, bifurcation: Some([600.0, 600.0]), ..SandWaves::default() }.moving(speed);
    Bed { seed, slope: [0.001, -0.0005], waves: Some(waves), ..Bed::default() }
}

/// Over that square, with no stated uncertainty.
fn lattice(seed: u64, cell: f64) -> simulate::Plan {
    simulate::Plan {
        seed,
        sampling: simulate::Sampling::Lattice { step: cell },
        tide: 0.03,
        stated: false,
        ..simulate::Plan::over(1200.0, 1200.0)
    }
}

/// Each survey gets an offset of its own, of `offsets` one sigma.
fn sound(bed: &Bed, years: &[f64], offsets: f64, plan: impl Fn(usize) -> simulate::Plan) -> Vec<Survey> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(bed.seed);
    let survey = |(index, &year)| {
        let plan = plan(index);
        simulate::Plan {
            offset: plan.offset + Normal::new(0.0, offsets).unwrap().sample(&mut random),
            ..plan
        }
        .survey(bed, year)
    };
    years.iter().enumerate().map(survey).collect()
}

impl Outcome {
    fn at(&self, band: Band, position: [f64; 2]) -> Option<f64> {
        self.areas.iter().find_map(|area| area.maps[band].at(position)).map(f64::from)
    }

    /// Each node's position, with the values of two bands.
    fn nodes(&self, [first, second]: [Band; 2]) -> impl Iterator<Item = ([f64; 2], f64, f64)> + '_ {
        let all = self.areas.iter().flat_map(move |area| {
            (0..area.model.grid.nodes()).map(move |node| {
                (
                    area.model.grid.position(node),
                    f64::from(area.maps[first].values[node]),
                    f64::from(area.maps[second].values[node]),
                )
            })
        });
        all.filter(|node| node.1.is_finite())
    }
}

impl Analysed {
    fn finding(
        &self,
        line: Option<usize>,
        kind: Kind,
        parameter: Parameter,
        date: Option<crate::Date>,
    ) -> Option<&Finding> {
        self.result.findings.iter().find(|finding| {
            (finding.line, finding.kind, finding.parameter, finding.date) == (line, kind, parameter, date)
        })
    }

    /// In the tables or at any node.
    fn found_anything(&self) -> bool {
        !self.result.findings.is_empty()
            || self.maps[Band::Event].known().next().is_some()
            || self.maps[Band::Rate].known().any(|rate| rate != 0.0)
    }
}
