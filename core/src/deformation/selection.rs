//! The temporal test: choosing the hypotheses that the surveys support.

use super::rules::Procedure;
use super::{Change, Hypothesis, Model, Parameters, Reduced, Rules};
use crate::Error;
use crate::stats::chi_square_tail;

/// A weak trend often fits a step about as well. A step or outlier must win by this much, odds of about 7 to 1.
const TREND_PREFERENCE: f64 = 4.0;
/// Scores that differ by this share differ by round-off.
const EQUAL: f64 = 1e-9;

impl<const U: usize, const N: usize, const H: usize> Model<U, N, H> {
    /// Adds hypotheses to those `given` for as long as one is significant and there is room.
    ///
    /// # Errors
    /// [`Error::TooLittleData`] with fewer than two surveys, or as [`Model::fit`].
    pub fn select(surveys: &[Reduced<U>], rules: &Rules, given: &[Hypothesis]) -> Result<Self, Error> {
        let model = Self::start(surveys, rules.parameters, given)?;
        Ok(match rules.procedure {
            Procedure::Published { .. } => model.select_as_published(surveys, rules),
            Procedure::Strict { .. } => model.select_strictly(surveys, rules, given),
        })
    }

    /// The smallest `alpha` at which [`Rules::strict`] finds something beyond what is `given`: one p-value for
    /// the whole node or line, to control a family of them with.
    ///
    /// # Errors
    /// As [`Model::select`].
    pub fn significance(
        surveys: &[Reduced<U>],
        parameters: Parameters,
        given: &[Hypothesis],
    ) -> Result<f64, Error> {
        let model = Self::start(surveys, parameters, given)?;
        let (mut trend, mut event) = (0.0f64, 0.0f64);
        model.for_each_candidate(surveys, parameters, |hypothesis, statistic, _| {
            let largest = if hypothesis.change == Change::Trend { &mut trend } else { &mut event };
            *largest = largest.max(statistic);
        });
        let shares = Rules::shares(parameters, surveys.len());
        Ok((chi_square_tail(trend, 1) / shares.0).min(chi_square_tail(event, 1) / shares.1).min(1.0))
    }

    fn start(surveys: &[Reduced<U>], parameters: Parameters, given: &[Hypothesis]) -> Result<Self, Error> {
        if surveys.len() > usize::from(u16::MAX) || !surveys.is_sorted_by(|a, b| a.time <= b.time) {
            return Err(Error::OutOfRange);
        }
        if present(surveys) < 2 {
            return Err(Error::TooLittleData);
        }
        Self::fit(surveys, parameters, given)
    }

    /// Dorst (2009), figure 3.6.
    fn select_as_published(mut self, surveys: &[Reduced<U>], rules: &Rules) -> Self {
        let plane = rules.parameters.without(Parameters::WAVE);
        let groups = [plane, rules.parameters.without(plane)];
        for trends in [true, false] {
            loop {
                let mut best = Best::above(1.0);
                for parameters in groups.into_iter().filter(|group| group.count() > 0) {
                    for survey in 0..if trends { 1 } else { surveys.len() as u16 } {
                        let change = if trends { Change::Trend } else { Change::Outlier(survey) };
                        let hypothesis = Hypothesis { change, parameters };
                        if let Some(extension) = self.test(surveys, hypothesis) {
                            best.offer(
                                hypothesis,
                                extension.statistic / rules.critical(change, parameters.count()),
                            );
                        }
                    }
                }
                match best.hypothesis.map(|hypothesis| self.adding(surveys, hypothesis)) {
                    Some(Ok(larger)) => self = larger,
                    _ => break,
                }
            }
        }
        self
    }

    /// Forward selection; after each addition, whatever is no longer significant beside the others is dropped.
    fn select_strictly(mut self, surveys: &[Reduced<U>], rules: &Rules, given: &[Hypothesis]) -> Self {
        // Adding and dropping could go round in circles.
        for _ in 0..2 * H {
            // No hypothesis can explain more than is left.
            let left = self.overall_quotient().unwrap_or(0.0) * f64::from(self.redundancy());
            if left <= rules.critical(Change::Trend, 1).min(rules.critical_at_dredging()) {
                break;
            }
            let mut best = Best::above(0.0);
            self.for_each_candidate(surveys, rules.parameters, |hypothesis, statistic, dredged| {
                let excess = statistic - rules.critical_among(surveys, hypothesis.change);
                let preferred = dredged || matches!(hypothesis.change, Change::Trend | Change::TrendAfter(_));
                if excess > 0.0 {
                    best.offer_earlier(hypothesis, excess + if preferred { TREND_PREFERENCE } else { 0.0 });
                }
            });
            let Some(Ok(larger)) = best.hypothesis.map(|hypothesis| self.adding(surveys, hypothesis)) else {
                break;
            };
            self = larger;
            while self.accepted().len() > 1 {
                let mut weakest = Best::above(0.0);
                for &hypothesis in self.accepted().iter().filter(|hypothesis| !given.contains(hypothesis)) {
                    let statistic = self.finding(surveys, hypothesis).map_or(0.0, |it| it.statistic);
                    weakest.offer(hypothesis, rules.critical_among(surveys, hypothesis.change) - statistic);
                }
                let Some(Ok(smaller)) =
                    weakest.hypothesis.map(|hypothesis| self.dropping(surveys, hypothesis))
                else {
                    break;
                };
                self = smaller;
            }
        }
        self
    }

    /// Visits each hypothesis of the strict search, the last first, with its statistic and whether it is a step at a
    /// known dredging.
    fn for_each_candidate(
        &self,
        surveys: &[Reduced<U>],
        parameters: Parameters,
        mut visit: impl FnMut(Hypothesis, f64, bool),
    ) {
        let total = present(surveys);
        for p in (0..U).rev().filter(|&p| parameters.has(p)) {
            let parameters = Parameters::one(p);
            let with = |change| Hypothesis { change, parameters };
            let has = |change| self.accepted().contains(&with(change));
            // A model that names most surveys explains nothing.
            let events = self.accepted().iter().filter(|other| {
                other.parameters == parameters && matches!(other.change, Change::Outlier(_) | Change::Step(_))
            });
            let room = 2 * events.count() + 2 < total;
            let tested = |change| self.test(surveys, with(change)).map_or(0.0, |it| it.statistic);
            for ((index, [outlier, step]), before) in self.events(surveys, p).zip((0..total).rev()) {
                let (survey, dredged) = (index as u16, before > 0 && follows_dredging(surveys, index));
                if room {
                    visit(with(Change::Outlier(survey)), outlier, false);
                }
                if has(Change::Step(survey)) {
                    visit(with(Change::TrendAfter(survey)), tested(Change::TrendAfter(survey)), false);
                } else if dredged || (room && before >= 2 && total - before >= 2) {
                    visit(with(Change::Step(survey)), step, dredged);
                }
            }
            visit(with(Change::Trend), tested(Change::Trend), false);
        }
    }
}

impl Rules {
    /// What the statistic of a change in one parameter of these surveys must exceed.
    pub fn critical_among<const U: usize>(&self, surveys: &[Reduced<U>], change: Change) -> f64 {
        match change {
            Change::Step(survey)
                if usize::from(survey) < surveys.len() && follows_dredging(surveys, survey.into()) =>
            {
                self.critical_at_dredging()
            }
            change => self.critical(change, 1),
        }
    }
}

fn present<const U: usize>(surveys: &[Reduced<U>]) -> usize {
    surveys.iter().filter(|survey| survey.count > 0).count()
}

/// Whether this is the first survey with depths since a known dredging.
fn follows_dredging<const U: usize>(surveys: &[Reduced<U>], index: usize) -> bool {
    surveys[index].after_dredging
        || surveys[..index]
            .iter()
            .rev()
            .take_while(|survey| survey.count == 0)
            .any(|survey| survey.after_dredging)
}

/// The best hypothesis so far; of equals, the first.
struct Best {
    hypothesis: Option<Hypothesis>,
    score: f64,
}

impl Best {
    fn above(score: f64) -> Self {
        Self { hypothesis: None, score }
    }

    fn offer(&mut self, hypothesis: Hypothesis, score: f64) {
        if score > self.score * (1.0 + EQUAL) {
            *self = Self { hypothesis: Some(hypothesis), score };
        }
    }

    /// One that comes before all so far, and so wins among equals.
    fn offer_earlier(&mut self, hypothesis: Hypothesis, score: f64) {
        if score * (1.0 + EQUAL) >= self.score {
            *self = Self { hypothesis: Some(hypothesis), score };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn node(depths: &[f64]) -> Vec<Reduced<1>> {
        depths.iter().zip(0..).map(|(&depth, year)| Reduced::node(f64::from(year), depth, 0.0025)).collect()
    }

    fn changes(surveys: &[Reduced<1>]) -> Vec<Change> {
        let rules = Rules::strict(0.05, Parameters::LEVEL, surveys.len()).unwrap();
        Model::<1, 6, 8>::select(surveys, &rules, &[])
            .unwrap()
            .accepted()
            .iter()
            .map(|hypothesis| hypothesis.change)
            .collect()
    }

    #[test]
    fn a_filling_pit_is_a_step_with_its_own_trend() {
        let surveys = node(&[10.0, 10.02, 9.97, 10.01, 10.0, 12.0, 11.86, 11.69, 11.55, 11.41]);
        assert_eq!(changes(&surveys), [Change::Step(5), Change::TrendAfter(5)]);
    }

    #[test]
    fn the_sweep_gives_what_each_test_gives_on_its_own() {
        let mut surveys = Vec::from_iter((0..9).map(|year| Reduced::<2>::new(f64::from(year * year) / 7.0)));
        for (year, survey) in surveys.iter_mut().enumerate().filter(|(year, _)| *year != 6) {
            for place in [0.0, 1.0, 3.0] {
                survey.add([1.0, place], (place + 2.3 * year as f64).sin(), 0.01 * (1 + year) as f64);
            }
        }
        let one = |change, p| Hypothesis { change, parameters: Parameters::one(p) };
        let given = [one(Change::Trend, 1), one(Change::Outlier(3), 0), one(Change::Step(4), 0)];
        let (model, mut seen) = (Model::<2, 6, 4>::fit(&surveys, Parameters::PLANE, &given).unwrap(), 0);
        model.for_each_candidate(&surveys, Parameters::PLANE, |hypothesis, statistic, _| {
            let alone = model.test(&surveys, hypothesis).map_or(0.0, |it| it.statistic);
            assert!((statistic - alone).abs() <= 1e-9 * alone, "{hypothesis:?}: {statistic} for {alone}");
            seen += usize::from(alone > 0.0);
        });
        assert!(seen > 20);
    }

    #[test]
    fn a_bad_last_survey_is_no_trend() {
        assert_eq!(changes(&node(&[10.0, 10.02, f64::NAN, 10.01, 9.98, 9.3])), [Change::Outlier(5)]);
    }

    #[test]
    fn a_known_dredging_is_a_step_even_before_the_last_survey() {
        let mut surveys = node(&[10.0, 10.02, 9.97, f64::NAN, 11.0]);
        surveys[3] = surveys[3].after_dredging(true);
        assert_eq!(changes(&surveys), [Change::Step(4)]);
    }

    #[test]
    fn two_hundred_surveys_fit_a_small_model() {
        let depths: Vec<f64> =
            (0..200).map(|year| 30.0 - 0.01 * f64::from(year) + f64::from(year == 70)).collect();
        assert_eq!(changes(&node(&depths)), [Change::Trend, Change::Outlier(70)]);
    }

    #[test]
    fn too_little_data_is_an_error() {
        let rules = Rules::published(0.07, 0.05, Parameters::LEVEL).unwrap();
        for depths in [&[][..], &[10.0], &[10.0, f64::NAN]] {
            assert_eq!(
                Model::<1, 2, 2>::select(&node(depths), &rules, &[]).unwrap_err(),
                Error::TooLittleData
            );
        }
    }
}
