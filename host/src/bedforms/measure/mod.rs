//! Finds the crests and troughs of one scale, and measures the bedforms between them.

mod extrema;
mod form;
mod lines;
mod transect;

use rayon::prelude::*;

pub(super) use extrema::vertex;
pub(super) use form::Change;
pub(crate) use form::Form;
pub(crate) use lines::Line;
pub(super) use transect::Relief;
pub(crate) use transect::{Comb, Least, Transect};

use crate::stats::mean;
use extrema::Extremum;
use lines::{Network, Point};

/// From trough to trough in wavelengths: what is longer is a plain between bedforms.
const LONGEST: f64 = 3.5;
/// Transects that give the usual height.
const SAMPLED: usize = 40;
/// A climb to another crest may sink by this share of the root mean square height.
const DIP: f64 = 0.2;

/// A transect with the whole bedforms on it.
pub(crate) struct Section {
    pub(crate) transect: Transect,
    pub(crate) forms: Vec<Form>,
}

/// The bedforms of one scale in one survey.
#[derive(Default)]
pub(crate) struct Field {
    /// By rising number of their transect.
    pub(crate) sections: Vec<Section>,
    pub(crate) crests: Vec<Line>,
    pub(crate) troughs: Vec<Line>,
}

impl Field {
    pub(super) fn measure(comb: &Comb, relief: &Relief) -> Self {
        let numbers = comb.numbers(&relief.depth.grid.bounds());
        let (first, sparse) = (*numbers.start(), numbers.clone().count().div_ceil(SAMPLED).max(1));
        let heights =
            numbers.clone().step_by(sparse).flat_map(|number| comb.transect(relief, number).heights);
        let rms = mean(heights.map(|height| f64::from(height * height))).unwrap_or(0.0).sqrt();

        let scanned = numbers.into_par_iter().map(|number| scan(comb, relief, number, rms));
        let (sections, (tops, bottoms)): (Vec<_>, (Vec<_>, Vec<_>)) = scanned.unzip();
        let (crests, troughs) =
            rayon::join(|| Network::new(comb, first, &tops), || Network::new(comb, first, &bottoms));
        let mut sections: Vec<Section> = sections.into_iter().flatten().collect();
        for Section { transect, forms } in &mut sections {
            let row = (transect.number - first) as usize;
            forms.retain_mut(|form| {
                crests.through(row, form.crest).map(|found| (form.line, form.turn) = found).is_some()
            });
        }
        let dip = DIP * rms;
        let (crests, troughs) =
            rayon::join(|| crests.lines(relief, 1.0, dip), || troughs.lines(relief, -1.0, dip));
        Self { sections, crests, troughs }
    }

    pub(crate) fn forms(&self) -> impl Iterator<Item = &Form> + Clone {
        self.sections.iter().flat_map(|section| &section.forms)
    }

    pub(crate) fn mean(&self, of: impl Fn(&Form) -> f64) -> Option<f64> {
        mean(self.forms().map(of))
    }

    /// The shoalest node on any crest.
    pub(crate) fn least(&self) -> Option<Least> {
        Least::of(self.crests.iter().map(|line| line.least))
    }

    /// Whether the relief repeats: that of a pit, a channel or a step has a wavelength too, but lies in one place.
    pub(super) fn is_rhythmic(&self, comb: &Comb) -> bool {
        let (mut energy, mut spread) = (0.0, 0.0);
        for Section { transect, .. } in &self.sections {
            let squares = || transect.heights.iter().filter(|h| !h.is_nan()).map(|&h| f64::from(h * h));
            let (second, fourth): (f64, f64) =
                (squares().sum(), squares().map(|square| square * square).sum());
            if fourth > 0.0 {
                energy += second;
                // The length that holds the relief: two thirds of that of a row of sines.
                spread += second * second * second / fourth * comb.step;
            }
        }
        self.forms().next().is_some() && spread > energy * comb.wavelength
    }
}

/// The crest and trough points of a transect, and its bedforms if it is one of those that are measured.
fn scan(comb: &Comb, relief: &Relief, number: i64, rms: f64) -> (Option<Section>, (Vec<Point>, Vec<Point>)) {
    let transect = comb.transect(relief, number);
    let found = extrema::extrema(&transect.heights, comb.wavelength / comb.step, rms as f32);
    let least = |crest: usize, transects: i64| {
        let span = form::upper_half(comb, &transect, &found, crest);
        comb.least_depth(relief.depth, number, span, transects as f64 * comb.spacing)
    };
    let (mut crests, mut troughs, mut forms) = (Vec::new(), Vec::new(), Vec::new());
    let measured = number % comb.stride == 0;
    for (place, point) in found.iter().enumerate() {
        let along = transect.along(comb, point.place);
        if !point.crest {
            troughs.push(Point { along, least: None, doubtful: point.doubtful });
            continue;
        }
        crests.push(Point { along, least: least(place, 1), doubtful: point.doubtful });
        let whole = |after: &&Extremum| {
            !(point.after_gap || after.after_gap || after.doubtful || found[place - 1].doubtful)
        };
        if let Some(after) = found.get(place + 1).filter(|after| measured && whole(after)) {
            let mut form = Form::new(comb, &transect, [&found[place - 1], point, after]);
            form.crest_depth = relief.beds[1].interpolate(comb.position(along, comb.offset(number)));
            form.least = least(place, comb.stride);
            forms.extend((form.length <= LONGEST * comb.wavelength && form.height > 0.0).then_some(form));
        }
    }
    (measured.then_some(Section { transect, forms }), (crests, troughs))
}
