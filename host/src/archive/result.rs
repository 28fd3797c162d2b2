//! What a comparison found, in numbers and in words.

use std::fmt;

use super::bias::Bias;
use super::fit::Fit;
use super::pair::Pair;
use super::pairs::Pairs;
use crate::stats::{mean, median};
use crate::survey::{Frame, Order, Rounding, Series, Z95};

/// With more outliers than this share, the error model describes too little of the archive.
const MOST_OUTLIERS: f64 = 0.1;
/// A bias always matters from the first share of the error, which widens it by an eighth; never under the second,
/// or under the third in metres.
const BIAS_MATTERS: [f64; 3] = [0.5, 0.05, 0.005];
/// Pairs to a class, which give its error to a ninth; and the most classes.
const CLASSES: [usize; 2] = [40, 12];
/// If it changes the bias by this share of the error over the range of depths.
const SLOPE_MATTERS: f64 = 0.25;
/// Sound travels at 1,400 to 1,550 m/s in natural water, so a sounder set to 1,500 errs by less than this share.
const SOUND_SPEED: f64 = 0.07;
/// A normal distribution has fewer.
const FEW_OUTLIERS: f64 = 0.01;

/// Whether an archive can be used beside modern surveys. Its `Display` is a sentence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It has no bias that matters, and meets an order of S-44.
    Unbiased,
    /// It meets an order of S-44 once its bias is taken off.
    Correctable,
    /// It meets no order of S-44, has too many outliers, or is biased by coarse rounding.
    Unusable,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Unbiased => "The archive is unbiased and can be used.",
            Self::Correctable => "The archive is biased; it can be used once corrected by calibration.json.",
            Self::Unusable => "The archive should not be combined with modern surveys.",
        })
    }
}

/// The differences within one range of depth, outliers apart (Calder, figure 6).
pub(super) struct DepthClass {
    pub(super) range: [f64; 2],
    pub(super) depth: f64,
    pub(super) count: usize,
    pub(super) bias: f64,
    /// At 95 %, about the bias of the whole archive and net of the reference's error.
    pub(super) error: f64,
}

pub(super) struct Comparison {
    pub(super) archive: String,
    pub(super) reference: String,
    pub(super) frame: Frame,
    /// All of the archive's, compared or not.
    pub(super) soundings: u64,
    /// From shallow to deep; never empty.
    pub(super) pairs: Vec<Pair>,
    pub(super) fit: Fit,
    pub(super) bias: Bias,
    pub(super) rounding: Option<Rounding>,
    pub(super) assumptions: Vec<String>,
}

impl Comparison {
    pub(super) fn new(old: &Series, modern: &Series, Pairs { all: mut pairs, notes }: Pairs) -> Self {
        let (archive, reference) = (&old.surveys[0], &modern.surveys[0]);
        pairs.sort_by(|a, b| a.reference.total_cmp(&b.reference));
        let fit = Fit::new(&pairs);
        let mut assumptions = Vec::new();
        for series in [old, modern] {
            let survey = &series.surveys[0];
            assumptions.extend(survey.assumptions.iter().map(|note| format!("{}: {note}", survey.name)));
            assumptions.extend(series.assumptions.iter().cloned());
        }
        assumptions.extend(notes);
        assumptions
            .push("the bed has not changed between the surveys, and they share a vertical datum".into());
        Self {
            archive: archive.name.clone(),
            reference: reference.name.clone(),
            frame: old.frame.clone(),
            soundings: archive.count,
            bias: Bias::new(&pairs, &fit, reference.errors.water_level_variance()),
            rounding: Rounding::detect(pairs.iter().map(|pair| pair.depth))
                .filter(|found| !found.name.is_empty()),
            fit,
            pairs,
            assumptions,
        }
    }

    /// The least, the middle and the greatest depth compared.
    pub(super) fn depths(&self) -> [f64; 3] {
        [0, self.pairs.len() / 2, self.pairs.len() - 1].map(|place| self.pairs[place].reference)
    }

    fn share(&self, of: impl Fn(&Pair) -> bool) -> f64 {
        self.pairs.iter().filter(|pair| of(pair)).count() as f64 / self.pairs.len() as f64
    }

    pub(super) fn outliers(&self) -> f64 {
        self.share(|pair| self.fit.is_outlier(pair))
    }

    /// The share of all differences that the model's 95 % interval holds.
    pub(super) fn covered(&self) -> f64 {
        self.share(|pair| (pair.difference() - self.fit.centre).abs() <= Z95 * self.fit.variance(pair).sqrt())
    }

    /// Significant, and more than a twentieth of a sounding's own 95 % error; or over half of that error,
    /// however wide its margin.
    pub(super) fn is_biased(&self) -> bool {
        let error = self.fit.error(self.depths()[1]);
        self.bias.metres.abs()
            > self.bias.u95.min(BIAS_MATTERS[0] * error).max(BIAS_MATTERS[1] * error).max(BIAS_MATTERS[2])
    }

    /// The strictest order whose vertical limit the corrected archive meets at all depths compared.
    pub(super) fn order(&self) -> Option<Order> {
        let meets = |order: &Order| self.depths().iter().all(|&z| self.fit.error(z) <= order.allowance(z));
        Order::ALL.into_iter().find(meets)
    }

    /// Rounding has shifted the depths, in steps wider than a modern survey may err.
    fn is_spoilt_by_rounding(&self) -> bool {
        let limit = Order::OneA.allowance(self.depths()[1]);
        self.is_biased() && self.rounding.is_some_and(|rounding| rounding.step > limit)
    }

    pub(super) fn verdict(&self) -> Verdict {
        if self.order().is_none() || self.outliers() > MOST_OUTLIERS || self.is_spoilt_by_rounding() {
            Verdict::Unusable
        } else if self.is_biased() {
            Verdict::Correctable
        } else {
            Verdict::Unbiased
        }
    }

    /// Up to twelve classes of equal numbers.
    pub(super) fn classes(&self) -> Vec<DepthClass> {
        let kept: Vec<&Pair> = self.pairs.iter().filter(|pair| !self.fit.is_outlier(pair)).collect();
        let size = kept.len().div_ceil((kept.len() / CLASSES[0]).clamp(1, CLASSES[1])).max(1);
        let class = |pairs: &[&Pair]| {
            let average =
                |of: &dyn Fn(&Pair) -> f64| mean(pairs.iter().map(|pair| of(pair))).unwrap_or(f64::NAN);
            let net = average(&|pair| (pair.difference() - self.fit.centre).powi(2) - pair.variance);
            DepthClass {
                range: [pairs[0].reference, pairs[pairs.len() - 1].reference],
                depth: average(&|pair| pair.reference),
                count: pairs.len(),
                bias: average(&Pair::difference),
                error: if net > 0.0 { Z95 * net.sqrt() } else { f64::NAN },
            }
        };
        kept.chunks(size).map(class).collect()
    }

    /// A sentence for each thing that a user should know.
    pub(super) fn findings(&self) -> Vec<String> {
        let (Bias { metres, u95, per_depth }, Fit { a, b, .. }) = (self.bias, self.fit);
        let [least, middle, greatest] = self.depths();
        let (count, side) = (self.pairs.len(), if metres > 0.0 { "shallower" } else { "deeper" });
        let decimals = if u95 < 0.01 { 3 } else { 2 };
        let mut said = vec![
            format!("Compared: {count} of {} soundings, {least:.1} to {greatest:.1} m deep.", self.soundings),
            if self.is_biased() {
                format!(
                    "Bias: it reads {:.decimals$} ± {u95:.decimals$} m {side} than the reference.",
                    metres.abs()
                )
            } else {
                format!("Bias: none that matters ({metres:+.decimals$} ± {u95:.decimals$} m).")
            },
            format!(
                "Error at 95 %, without the bias: a = {a:.2} m and b = {b:.4}, so {:.2} m at {middle:.0} m; {}.",
                self.fit.error(middle),
                self.order()
                    .map_or("that exceeds S-44 order 2 at some or all of these depths".to_owned(), |order| {
                        format!("within the vertical limit of S-44 order {order}")
                    })
            ),
        ];
        said.extend(self.rounding.map(|rounding| self.rounding_in_words(rounding)));
        if self.fit.u95.is_none() {
            said.push("The depths vary too little to tell a from b: do not use this at other depths.".into());
        }
        let matters = |slope: f64| slope.abs() * (greatest - least) > SLOPE_MATTERS * self.fit.error(middle);
        if let Some([slope, margin]) =
            per_depth.filter(|[slope, margin]| slope.abs() > *margin && matters(*slope))
        {
            let cause = if slope.abs() < SOUND_SPEED {
                "as from a wrong sound speed"
            } else {
                "as from a changed bed or a misplaced chart"
            };
            said.push(format!(
                "The bias changes by {:+.2} ± {:.2} % of depth, {cause}; that is not corrected, and counts as error.",
                100.0 * slope,
                100.0 * margin
            ));
        }
        if self.outliers() > FEW_OUTLIERS {
            said.push(format!(
                "{:.1} % of the soundings are outliers (blunders, or a changed bed), so the 95 % error holds {:.0} %.",
                100.0 * self.outliers(),
                100.0 * self.covered()
            ));
        }
        let reference = Z95 * median(self.pairs.iter().map(|pair| pair.full_variance)).unwrap_or(0.0).sqrt();
        if reference > self.fit.error(middle) {
            said.push(format!(
                "The reference ({reference:.2} m at 95 %) is no better than the archive: a and b are unreliable."
            ));
        }
        said
    }

    fn rounding_in_words(&self, rounding: Rounding) -> String {
        let Rounding { step, name, share, .. } = rounding;
        let mut text = format!("Rounding: {:.0} % of the depths are in {name} ({step} m)", 100.0 * share);
        text += &match self.bias.rule(rounding.step) {
            Some((_, 0.0)) => ", rounded to the nearest.".to_owned(),
            Some((1.0, bias)) => {
                format!("; always rounding to the shallower explains a bias of {bias:.2} m.")
            }
            Some((from, bias)) => format!("; rounding up only from {from} explains a bias of {bias:.2} m."),
            None => ".".to_owned(),
        };
        if self.is_spoilt_by_rounding() {
            text += " No correction gives back what such steps have lost.";
        }
        text
    }
}
