//! The deformation analysis of a node or a grid line, with the new survey included.

use heapless::Vec;
use serde::{Deserialize, Serialize};

use super::{Dredgings, Sums};
use crate::Error;
use crate::deformation::parameter::{AMPLITUDE, LEVEL, SHIFT};
use crate::deformation::{Hypothesis, Model, Node, Parameters, Reduced, Rules, Shape};
use crate::list::List;

/// The variance of a sounding where a cell has too few to show it.
const USUAL_NOISE: f32 = 0.1 * 0.1;
/// The most earlier surveys that a test takes.
pub const MOST_SURVEYS: usize = 16;
const SURVEYS: usize = MOST_SURVEYS + 1;

type NodeModel = Model<1, 8, 9>;
type LineModel = Model<4, 12, 9>;

/// The new survey at a node.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Measured {
    /// The prediction that `sums` are rises over. On a line, less the depth that stays in place.
    pub expected: f32,
    /// As the device gave them.
    pub sums: Sums,
    /// The variance that no number of soundings averages out.
    pub floor: f32,
}

/// A node to analyse. Times are years since the first survey.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct NodeTest<'a> {
    /// The critical values.
    pub rules: Rules,
    /// Time, depth and variance in each earlier survey, oldest first.
    #[serde(borrow)]
    pub history: List<'a, [f32; 3]>,
    /// The time of the new survey, and the time to predict for.
    pub times: [f64; 2],
    /// The new survey.
    pub measured: Measured,
}

/// A grid line to analyse. Times are years since the first survey.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct LineTest<'a> {
    /// The critical values.
    pub rules: Rules,
    /// The earlier surveys, oldest first.
    #[serde(borrow)]
    pub history: List<'a, Reduced<4>>,
    /// The time of the new survey, and the time to predict for.
    pub times: [f64; 2],
    /// The new survey, with each node's distance from the line's centre.
    #[serde(borrow)]
    pub nodes: List<'a, (f32, Measured)>,
    /// The coefficients of the line's [`Shape`]; none if only level and slope are tested.
    #[serde(borrow)]
    pub shape: List<'a, f32>,
    /// The shape's `start` and `step`, and how far it may have moved from where it is expected.
    pub spacing: [f64; 3],
    /// What to widen each parameter of the new survey by.
    pub shared_variance: [f64; 4],
}

/// An accepted change of one parameter. Surveys count from the first in the history; the new one is last.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// What changed, and how.
    pub hypothesis: Hypothesis,
    /// Its size, with depth positive down, and the standard deviation of that.
    pub estimate: [f32; 2],
    /// The test statistic over its critical value.
    pub quotient: f32,
}

/// The level of a node or a line. Each pair is a value, with depth positive down, and its standard deviation.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// In the new survey alone.
    pub measured: [f32; 2],
    /// Its change a year; zero if no trend was accepted.
    pub rate: [f32; 2],
    /// At the time to predict for, outliers aside. A fresh shoal is an outlier, so this alone is no safe depth.
    pub predicted: [f32; 2],
}

impl Measured {
    fn node(&self, along: f32) -> Node {
        let [rise, variance] = self.sums.rise(USUAL_NOISE);
        Node {
            along: along.into(),
            depth: (self.expected - rise).into(),
            variance: (variance + self.floor).into(),
        }
    }
}

impl NodeTest<'_> {
    #[inline(never)]
    pub(crate) fn run(&self, dug: Dredgings, found: &mut dyn FnMut(Finding)) -> Result<Verdict, Error> {
        let mut surveys = Vec::<_, SURVEYS>::new();
        let Node { depth, variance, .. } = self.measured.node(0.0);
        for [time, depth, variance] in
            self.history.iter().map(|survey| survey.map(f64::from)).chain([[self.times[0], depth, variance]])
        {
            surveys.push(Reduced::node(time, depth, variance)).map_err(|_| Error::Full)?;
        }
        let model: NodeModel = select(&mut surveys, &self.rules, dug)?;
        conclude(&model, &surveys, &self.rules, self.times, found)
    }
}

impl LineTest<'_> {
    /// The most nodes that fit a message beside a full history and shape.
    pub const MOST_NODES: usize = 160;
    /// The most coefficients of a shape.
    pub const MOST_COEFFICIENTS: usize = 400;

    #[inline(never)]
    pub(crate) fn run(&self, dug: Dredgings, found: &mut dyn FnMut(Finding)) -> Result<Verdict, Error> {
        let mut surveys = Vec::<_, SURVEYS>::new();
        self.history.iter().try_for_each(|survey| surveys.push(survey).map_err(|_| Error::Full))?;
        let mut new =
            if self.shape.is_empty() { self.plane() } else { self.follow(self.expected(&surveys))? };
        self.shared_variance.iter().enumerate().for_each(|(p, &variance)| new.widen(p, variance));
        surveys.push(new).map_err(|_| Error::Full)?;
        self.judge(&mut surveys, dug, found)
    }

    // Not inlined, here and below, so that the firmware's stack holds one model at a time.
    #[inline(never)]
    fn judge(
        &self,
        surveys: &mut [Reduced<4>],
        dug: Dredgings,
        found: &mut dyn FnMut(Finding),
    ) -> Result<Verdict, Error> {
        let model: &LineModel = &select(surveys, &self.rules, dug)?;
        conclude(model, surveys, &self.rules, self.times, found)
    }

    fn nodes(&self) -> impl Iterator<Item = Node> + Clone {
        self.nodes.iter().map(|(along, measured)| measured.node(along))
    }

    fn plane(&self) -> Reduced<4> {
        let mut reduced = Reduced::new(self.times[0]);
        self.nodes().for_each(|node| reduced.add([1.0, node.along, 0.0, 0.0], node.depth, node.variance));
        reduced
    }

    /// The amplitude and shift that the history leads to.
    #[inline(never)]
    fn expected(&self, history: &[Reduced<4>]) -> [f64; 2] {
        LineModel::select(history, &self.rules, &[]).map_or([1.0, 0.0], |model| {
            let mean = model.predict(self.times[0]).mean;
            [if model.parameters().has(AMPLITUDE) { mean[AMPLITUDE].max(0.1) } else { 1.0 }, mean[SHIFT]]
        })
    }

    #[inline(never)]
    fn follow(&self, expected: [f64; 2]) -> Result<Reduced<4>, Error> {
        let mut table = Vec::<f32, { LineTest::MOST_COEFFICIENTS }>::new();
        self.shape.iter().try_for_each(|value| table.push(value).map_err(|_| Error::Full))?;
        let [start, step, reach] = self.spacing;
        Ok(Shape { start, step, coefficients: &table }.follow(self.times[0], self.nodes(), expected, reach))
    }
}

fn select<const U: usize, const N: usize, const H: usize>(
    surveys: &mut [Reduced<U>],
    rules: &Rules,
    dug: Dredgings,
) -> Result<Model<U, N, H>, Error> {
    let given = dug.apply(surveys);
    // Gaps in a history can leave too few surveys between its dredgings.
    let usable = given.is_empty() || Model::<U, N, H>::fit(surveys, Parameters::LEVEL, &given).is_ok();
    Model::select(surveys, rules, if usable { &given } else { &[] })
}

fn conclude<const U: usize, const N: usize, const H: usize>(
    model: &Model<U, N, H>,
    surveys: &[Reduced<U>],
    rules: &Rules,
    [now, later]: [f64; 2],
    found: &mut dyn FnMut(Finding),
) -> Result<Verdict, Error> {
    let (measured, _) = surveys.last().ok_or(Error::TooLittleData)?.solve(model.parameters())?;
    for &hypothesis in model.accepted() {
        let Some(extension) = model.finding(surveys, hypothesis) else { continue };
        let count = hypothesis.parameters.count();
        for p in hypothesis.parameters.iter() {
            found(Finding {
                hypothesis: Hypothesis { parameters: Parameters::one(p), ..hypothesis },
                estimate: [extension.estimate.mean[p] as f32, extension.estimate.sigma(p) as f32],
                quotient: (extension.statistic / rules.critical(hypothesis.change, count)) as f32,
            });
        }
    }
    let [measured, rate, predicted] = [measured, model.rate(now), model.predict(later)]
        .map(|estimate| [estimate.mean[LEVEL] as f32, estimate.sigma(LEVEL) as f32]);
    Ok(Verdict { measured, rate, predicted })
}
