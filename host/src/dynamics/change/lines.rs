//! The temporal tests of an area's grid lines, as one family.

use shoalwatch_core::deformation::parameter::{LEVEL, SLOPE};
use shoalwatch_core::deformation::{Node, Parameters, Reduced, Rules, Sine, WavelengthSearch};

use super::detectable::detectable;
use super::family;
use super::finding::LineRow;
use super::found::Found;
use super::line_model::LineModel;
use super::verdict::{Temporal, Verdict, ambiguous_rate};
use super::whole::{Whole, tilt_variance};
use crate::dynamics::migration::{BLOCKS, LineFit, Scores, Surface, fit_all};
use crate::dynamics::pattern::Cycle;
use crate::dynamics::plan::Site;
use crate::dynamics::quality::Quality;
use crate::stats::{Scatter, benjamini_hochberg, bulk, mean, median};
use crate::survey::Raster;

/// Lines this far apart have errors of their own: the width of a track or a swath.
const INDEPENDENT_WIDTH: f64 = 75.0;

pub(super) fn analyse(
    site: &Site,
    quality: &Quality,
    surface: &Surface,
    whole: Option<&Whole>,
    cleaned: &[Raster],
    found: &mut Found,
) {
    let mut fits = fit_all(site, surface, cleaned);
    let shared = allow_for_errors(site, whole, cleaned, &mut fits);
    let sum = |[own, area]: [Scatter; 2], alpha: f64| own.at_level(alpha) + area.at_level(alpha);
    let at_level = |alpha: f64| Vec::from_iter(shared.iter().map(|parts| parts.map(|it| sum(it, alpha))));
    let (strict, usual) = (at_level(family::ALPHA / 10.0), at_level(0.05));
    let widened = |fit: &LineFit, variances: &[[f64; 4]]| -> Vec<Reduced<4>> {
        let surveys = fit.reduced.iter().zip(variances).zip(&site.plan.dredged).map(
            |((survey, variances), &dredged)| {
                let mut survey = survey.after_dredging(dredged);
                fit.parameters().iter().for_each(|p| survey.widen(p, variances[p]));
                survey
            },
        );
        surveys.collect()
    };
    let tested = |fit: &LineFit| {
        let mut surveys = widened(fit, &strict);
        surveys.iter_mut().for_each(|survey| survey.scale(family::TAIL));
        surveys
    };
    let significances =
        fits.iter().filter_map(|fit| Temporal::significance(&tested(fit), fit.parameters(), &[]).ok());
    let parameters = fits.first().map_or(Parameters::PLANE, LineFit::parameters);
    let alpha = benjamini_hochberg(family::ALPHA, significances.collect());
    let Ok(rules) = Rules::strict(alpha, parameters, site.times.len()) else { return };
    let offset_variance = quality.offset_variance();
    let (mut biases, mut sines) = (Vec::new(), Vec::new());
    for fit in &fits {
        let history = widened(fit, &usual);
        let with_offsets = history
            .iter()
            .enumerate()
            .map(|(index, survey)| quality.with_offset(index, *survey, offset_variance));
        let sine = site
            .pattern
            .wavelength
            .and_then(|wavelength| best_sine(fit, wavelength, site.plan.wavelength_range));
        let ambiguous = sine.map_or(0.0, |sine| {
            ambiguous_rate(&history, fit.parameters(), sine.0.amplitude, sine.0.wavelength, fit.line.length())
        });
        let tested = tested(fit);
        let cycle = Cycle::in_levels(&tested, fit.parameters(), &site.plan.dredged);
        let (rules, surveys) = (rules.for_parameters(fit.parameters()), with_offsets.collect());
        let Some(verdict) = Verdict::reach(&tested, (&rules, &cycle), surveys, ambiguous) else { continue };
        let line = fit.line;
        found.findings.extend(verdict.findings(site, quality, Some(line.number), ambiguous));
        found.lines.push(LineRow {
            line: line.number,
            centre: line.centre,
            nodes: line.count(),
            wavelength: sine.map(|sine| sine.0.wavelength),
            amplitude: sine.map(|sine| sine.0.amplitude),
        });
        biases.extend(detectable(&verdict.surveys, fit.parameters(), 0.0));
        sines.extend(sine);
        let shared_variance = std::array::from_fn(|p| {
            median(usual.iter().map(|variances| variances[p])).unwrap_or(0.0)
                + if p == LEVEL { offset_variance } else { 0.0 }
        });
        let base = fit.base.iter().map(|&depth| depth as f32).collect();
        found.line_models.push(LineModel {
            number: line.number,
            centre: line.centre,
            first: line.first,
            base,
            shape: fit.shape.clone(),
            history: verdict.surveys,
            shared_variance,
        });
    }
    found.mdb_line = median(biases);
    found.sine_residual = median(sines.iter().map(|sine| sine.1));
    found.sine_quotient = median(sines.iter().map(|sine| sine.2));
}

/// The lines as the vessel tests them, for a method that has none of its own: the core follows a shape, not a sine.
pub(crate) fn line_models(site: &Site, quality: &Quality) -> Vec<LineModel> {
    let (depths, mut found) = (site.stack.depths(), Found::default());
    analyse(site, quality, &Surface::fit(site, &depths), None, &depths, &mut found);
    found.line_models
}

/// Widens each line for the correlation along it, and gives each survey's scatter between lines and of the area.
fn allow_for_errors(
    site: &Site,
    whole: Option<&Whole>,
    cleaned: &[Raster],
    fits: &mut [LineFit],
) -> Vec<[[Scatter; 2]; 4]> {
    let surveys = site.times.len();
    let mut scores = Scores::in_groups(fits.len() * BLOCKS, BLOCKS, surveys);
    fits.iter_mut().enumerate().for_each(|(number, fit)| fit.weigh(&mut scores, number));
    let inflations = scores.inflations();
    for fit in fits.iter_mut() {
        let parameters = fit.parameters();
        for (survey, reduced) in fit.reduced.iter_mut().enumerate() {
            let Ok((own, _)) = reduced.solve(parameters) else { continue };
            parameters
                .iter()
                .for_each(|p| reduced.widen(p, (inflations[survey][p] - 1.0) * own.covariance[p][p]));
            reduced.widen(SLOPE, tilt_variance(fit.line.length()));
        }
    }
    let between: [Vec<Scatter>; 4] = std::array::from_fn(|p| scatter_between_lines(site, fits, p));
    for fit in fits.iter_mut() {
        // The pits and shoals that were kept out of the shape are part of the line's mean level.
        for (survey, reduced) in fit.reduced.iter_mut().enumerate() {
            let nodes = fit.surveys[survey].iter().filter_map(|node| fit.line.nodes[fit.line.index(node)]);
            let [real, fitted] = [&site.stack.layers[survey].depth, &cleaned[survey]].map(|it| &it.values);
            reduced.shift(LEVEL, mean(nodes.map(|node| (real[node] - fitted[node]).into())).unwrap_or(0.0));
        }
    }
    let of_area = whole.map_or([Scatter::default(); 6], |whole| whole.scatter);
    (0..surveys).map(|survey| std::array::from_fn(|p| [between[p][survey], of_area[p]])).collect()
}

/// For each survey, how much more a parameter differs from line to line than the lines' own variances explain.
/// A water level that changes from track to track does that. Second differences in time leave trends out.
fn scatter_between_lines(site: &Site, fits: &[LineFit], p: usize) -> Vec<Scatter> {
    let parameter = |fit: &LineFit, survey: &Reduced<4>| {
        let (own, _) = survey.solve(fit.parameters()).ok().filter(|_| fit.parameters().has(p))?;
        Some((own.mean[p], own.covariance[p][p]))
    };
    let own: Vec<Vec<_>> =
        fits.iter().map(|fit| fit.reduced.iter().map(|it| parameter(fit, it)).collect()).collect();
    let present: Vec<usize> = (0..site.times.len())
        .filter(|&survey| 2 * own.iter().filter(|line| line[survey].is_some()).count() > own.len())
        .collect();
    let excess = |group: &[usize]| {
        let time = |index: usize| site.times[group[index]];
        let weights = if group.len() == 2 {
            vec![1.0, -1.0]
        } else {
            vec![time(2) - time(1), time(0) - time(2), time(1) - time(0)]
        };
        let norm: f64 = weights.iter().map(|weight| weight * weight).sum();
        let contrasts = own.iter().filter_map(|line| {
            group.iter().zip(&weights).try_fold((0.0, 0.0), |sum, (&survey, weight)| {
                line[survey].map(|(value, variance)| {
                    (sum.0 + weight * value / norm.sqrt(), sum.1 + weight * weight * variance / norm)
                })
            })
        });
        let (values, variances): (Vec<f64>, Vec<f64>) = contrasts.unzip();
        (values.len() >= 4).then(|| Some(bulk(&values)?.1 - median(variances)?)).flatten()
    };
    let groups: Vec<(&[usize], Option<f64>)> =
        present.windows(if present.len() < 4 { 2 } else { 3 }).map(|group| (group, excess(group))).collect();
    let usual = median(groups.iter().filter_map(|group| group.1)).unwrap_or(0.0).max(0.0);
    let independent =
        (fits.len() as f64 * site.stack.grid.cell / INDEPENDENT_WIDTH).clamp(3.0, fits.len().max(3) as f64);
    let freedom = (0.6 * independent * groups.len() as f64) as u32 + 4;
    let of_survey = |survey: usize| {
        // Only a survey that is to blame has it in every group that it is part of.
        let least = groups
            .iter()
            .filter(|group| group.0.contains(&survey))
            .filter_map(|group| group.1)
            .reduce(f64::min);
        Scatter { variance: least.filter(|&least| least > 3.0 * usual).unwrap_or(usual), freedom }
    };
    (0..site.times.len()).map(of_survey).collect()
}

/// The sine that fits the line's last survey best, the variance that it leaves beyond the errors, and its overall
/// test quotient. A long line is judged by its first few waves, since real ones do not stay in step.
fn best_sine(fit: &LineFit, wavelength: f64, range: Option<(f64, f64)>) -> Option<(Sine, f64, f64)> {
    let nodes = fit.surveys.iter().rev().find(|nodes| !nodes.is_empty())?;
    let length = fit.line.length().min(6.0 * wavelength);
    let relief = |node: &Node| Node { depth: node.depth + fit.base[fit.line.index(node)], ..*node };
    let nodes: Vec<Node> =
        nodes.iter().take_while(|node| node.along < nodes[0].along + length).map(relief).collect();
    let solve = |wavelength: f64| {
        let mut reduced = Reduced::new(0.0);
        nodes
            .iter()
            .for_each(|node| reduced.add(Sine::basis(node.along, wavelength), node.depth, node.variance));
        reduced.solve(Parameters::PLANE.with(Parameters::WAVE)).ok()
    };
    let (shortest, longest) = range.unwrap_or((wavelength / 2.5, 1.8 * wavelength));
    let search = WavelengthSearch { shortest: shortest.max(2.5 * fit.line.step), longest, length };
    let wavelength = search.dominant(|trial| solve(trial).map_or(f64::INFINITY, |fit| fit.1))?.0;
    let (estimate, misfit) = solve(wavelength)?;
    let quotient = misfit / (nodes.len() as f64 - 4.0);
    let noise = 1.0 / mean(nodes.iter().map(|node| 1.0 / node.variance))?;
    Some((Sine::new(&estimate, wavelength).ok()?, (quotient - 1.0).max(0.0) * noise, quotient))
}
