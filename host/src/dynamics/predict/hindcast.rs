//! How each model would have predicted the latest surveys, with the shares and margins that it had at the time.

use std::collections::BTreeMap;

use super::blend::Blend;
use super::choice::Model;
use super::datum;
use super::evidence::LEADS;
use super::forecaster::Forecaster;
use super::kalman::{Aligned, Calibration, Drift, Fitted, Parameters};
use super::margin::Errors;
use super::motion::polynomial;
use super::origin::{LEVEL, Origin};
use super::predictor::Predictor;
use super::score::{Hindcast, Histogram, Score};
use super::trial::Trial;
use crate::survey::Z95;

/// So many of the latest surveys are scored.
const SCORED: usize = 7;

/// One model's forecast, beside the record of all.
pub(crate) struct Judged {
    pub(crate) forecaster: Forecaster,
    pub(crate) scores: BTreeMap<Hindcast, Score>,
    /// Of that model, by the number of surveys ahead less one.
    pub(crate) errors: Vec<Histogram>,
    /// The Kalman filter's.
    pub(crate) parameters: Parameters,
}

/// The Kalman filter's errors, by the surveys that it had seen and the one that it predicted.
type Filtered = BTreeMap<(usize, usize), Errors>;

impl Predictor<'_> {
    pub(crate) fn judge(&self, chosen: Model) -> Judged {
        let Self { evidence, record, .. } = self;
        let (past, last) = record.origins.split_at(record.origins.len() - 1);
        let (mut calibration, mut filtered) = (Calibration::new(), Filtered::new());
        let (mut scores, mut histograms) = (BTreeMap::new(), vec![Histogram::default(); LEADS]);
        let past = &past[past.len().saturating_sub(SCORED + 1)..];
        for origin in past.iter().filter(|origin| origin.surveys > 1) {
            let aligned = self.aligned(origin);
            let filter = Fitted::new(&aligned, &calibration.best(origin.surveys));
            calibration.try_on(&aligned);
            let blend = Blend::of(Model::Kalman, record, origin, evidence);
            for trial in self.trials_from(origin) {
                filtered.insert((trial.surveys, trial.target), self.filter_errors(&filter, &blend, trial));
            }
        }
        let errors = |model: Model, blend: &Blend, trial: &Trial| {
            let own = filtered.get(&(trial.surveys, trial.target)).filter(|_| model == Model::Kalman);
            own.cloned().unwrap_or_else(|| record.errors(evidence, trial, |place| blend.at(place)))
        };
        // So that every model is judged on the same trials, and the cost stays low.
        let bearing = |model: Model, blend: &Blend, origin: &Origin| -> Vec<Errors> {
            let mut trials = record.bearing_on(origin.surveys);
            if model != chosen || model == Model::Kalman {
                trials.retain(|trial| trial.target + SCORED >= origin.surveys);
            }
            trials.into_iter().map(|trial| errors(model, blend, trial)).collect()
        };

        // The first origin has no record to take margins from.
        for origin in past.iter().skip(1) {
            let datum = datum::variance(self.quality, self.site.times, evidence.skipped + origin.surveys);
            for model in Model::ALL {
                let blend = Blend::of(model, record, origin, evidence);
                let margin = self.margin(origin, bearing(model, &blend, origin));
                for trial in self.trials_from(origin) {
                    let (Errors { shoaler, variance, noise, .. }, ahead) =
                        (errors(model, &blend, trial), trial.target + 1 - trial.surveys);
                    let (grown, datum) = (margin.growth.at(trial.lead) as f32, polynomial(datum, trial.lead));
                    let mut score = Score::default();
                    for (place, &node) in evidence.nodes.iter().enumerate() {
                        if !(evidence.stack.inside[node] && shoaler[place].is_finite()) {
                            continue;
                        }
                        let own = variance[place] + grown * margin.excess.values[node].max(0.0);
                        let promised = f64::from(margin.scale(node, variance[place]) * own) + datum;
                        let (shoaler, sigma) =
                            (f64::from(shoaler[place]), (promised + f64::from(noise[place])).sqrt());
                        let (u95, covered) = (Z95 * promised.sqrt(), usize::from(shoaler <= Z95 * sigma));
                        score =
                            score.plus(Score { nodes: 1, squares: shoaler * shoaler, shoaler, u95, covered });
                        if model == chosen {
                            histograms[ahead - 1].add(shoaler / sigma);
                        }
                    }
                    if score.nodes > 0 {
                        let [target, from] = [0, ahead]
                            .map(|back| evidence.stack.surveys[evidence.skipped + trial.target - back]);
                        scores.insert(Hindcast { model, target, ahead, from }, score);
                    }
                }
            }
        }
        let (last, parameters) = (&last[0], calibration.best(last[0].surveys));
        let filter = (chosen == Model::Kalman).then(|| {
            let blend = Blend::of(chosen, record, last, evidence);
            (Fitted::new(&self.aligned(last), &parameters), bearing(chosen, &blend, last))
        });
        Judged { forecaster: self.forecaster(chosen, filter), scores, errors: histograms, parameters }
    }

    fn trials_from(&self, origin: &Origin) -> impl Iterator<Item = &Trial> {
        let surveys = origin.surveys;
        self.record.trials.iter().filter(move |trial| trial.surveys == surveys)
    }

    fn aligned(&self, origin: &Origin) -> Aligned {
        let (Self { evidence, record, .. }, starts) = (self, &origin.starts);
        let fixed =
            |at: usize| starts[at].depth + starts[at].pulls[LEVEL] - record.waves(starts[at].survey, at);
        let drift = self.basis.waves.as_ref().map(|waves| Drift {
            base: evidence.raster(fixed),
            velocity: waves.motion.velocity,
            field: waves.field.clone(),
        });
        let since = evidence.raster(|place| starts[place].since as f32);
        Aligned::new(evidence, (origin.surveys, &since), drift, self.site.pattern.wavelength)
    }

    /// Where the filter knows nothing, `blend` stands in.
    fn filter_errors(&self, filter: &Fitted, blend: &Blend, trial: &Trial) -> Errors {
        let (evidence, bed) = (&self.evidence, filter.predict(trial.lead));
        let mut errors = self.record.errors(evidence, trial, |place| blend.at(place));
        for (place, &node) in evidence.nodes.iter().enumerate() {
            let shoaler = bed.depth.values[node] - evidence.depths[trial.target].values[node];
            if (shoaler + bed.variance.values[node] + errors.shoaler[place]).is_finite() {
                (errors.shoaler[place], errors.variance[place]) = (shoaler, bed.variance.values[node]);
            }
        }
        errors
    }
}
