//! Classes of values with their colours, and the legend that explains them.

use maud::{Markup, html};

use super::{Colour, ticks, words};
use crate::stats::quantiles;

/// The outermost classes are open, so every finite value has a colour.
#[derive(Debug, Clone)]
pub(crate) struct Scale {
    /// Rising. A value on a break belongs to the class above it.
    pub(super) breaks: Vec<f64>,
    /// One more than there are breaks.
    colours: Vec<Colour>,
    /// What the low and the high end mean.
    pub(super) ends: [&'static str; 2],
    /// What exactly 0 means, where it is a class of its own.
    pub(super) zero: Option<&'static str>,
    pub(super) keep: Keep,
}

/// Which value stands for cells that are merged: the worst.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Keep {
    Least,
    Largest,
}

impl Keep {
    /// NaN only if both are.
    pub(super) fn worse(self, kept: f32, value: f32) -> f32 {
        match self {
            Self::Least => kept.min(value),
            Self::Largest if kept.is_nan() || value.abs() > kept.abs() => value,
            Self::Largest => kept,
        }
    }
}

impl Scale {
    /// Yellow shallows to blue deeps, in even steps.
    pub(crate) fn depth(depths: &[f32]) -> Self {
        let breaks = even_breaks(depths, [0.001, 0.999], 13);
        let scale = Self::graded(breaks, colorous::YELLOW_GREEN_BLUE, [0.03, 0.82]);
        Self { keep: Keep::Least, ..scale.ends("shallower", "deeper") }
    }

    /// Light to dark purple, for what is never negative: an uncertainty, a height, a probability.
    pub(crate) fn amount(values: &[f32]) -> Self {
        Self::classes(even_breaks(values, [0.01, 0.97], 7).into_iter().filter(|&edge| edge > 0.0).collect())
    }

    /// The colours of [`Scale::amount`], between your own rising breaks.
    pub(crate) fn classes(mut breaks: Vec<f64>) -> Self {
        breaks.truncate(20);
        Self::graded(breaks, colorous::BLUE_PURPLE, [0.18, 0.95])
    }

    /// Blue below zero (deeper) and orange above (shallower), in steps of 1, 2 and 5.
    pub(crate) fn change(values: &[f32]) -> Self {
        let sizes = values.iter().map(|value| value.abs()).filter(|&size| size > 0.0);
        let top = ticks::round_below(quantiles(sizes, [0.98]).map_or(0.2, |[size]| size.max(1e-5)));
        let middle = ticks::round_below(top * 0.9);
        let low = ticks::round_below(middle * 0.9);
        let colours = [0x08458a, 0x2b7bba, 0x6baed6, 0xb3d3ea, 0xfdcf8f, 0xf99b45, 0xdd5a12, 0x8f2a04];
        Self {
            breaks: vec![-top, -middle, -low, 0.0, low, middle, top],
            colours: colours.map(Colour::hex).to_vec(),
            ends: ["deeper", "shallower"],
            zero: None,
            keep: Keep::Largest,
        }
    }

    /// Dark to light, where the small values are the urgent ones.
    pub(crate) fn reversed(mut self) -> Self {
        self.colours.reverse();
        self
    }

    /// With the quiet colour for all under `floor`, which lies below the breaks.
    pub(crate) fn above(mut self, floor: f64) -> Self {
        self.breaks.insert(0, floor);
        self.colours.insert(0, Colour::QUIET);
        self
    }

    /// For the same values with the other sign.
    pub(crate) fn mirrored(self) -> Self {
        let (breaks, [low, high]) = (self.breaks.iter().rev().map(|edge| -edge).collect(), self.ends);
        Self { breaks, ..self.reversed().ends(high, low) }
    }

    /// Words for the low and the high end of the legend.
    pub(crate) fn ends(self, low: &'static str, high: &'static str) -> Self {
        Self { ends: [low, high], ..self }
    }

    /// Gives exactly 0 the quiet colour and a meaning, such as "no trend found".
    pub(crate) fn zero(self, meaning: &'static str) -> Self {
        Self { zero: Some(meaning), ..self }
    }

    fn graded(breaks: Vec<f64>, gradient: colorous::Gradient, part: [f64; 2]) -> Self {
        let count = breaks.len() + 1;
        let colours = (0..count).map(|index| Colour::along(gradient, part, index, count)).collect();
        Self { breaks, colours, ends: ["", ""], zero: None, keep: Keep::Largest }
    }

    /// The colours of the classes, then that of zero.
    pub(super) fn palette(&self) -> Vec<Colour> {
        self.colours.iter().copied().chain([Colour::QUIET]).collect()
    }

    /// The place of a value in the palette; `None` if it is not known.
    pub(super) fn class(&self, value: f32) -> Option<usize> {
        value.is_finite().then(|| match self.zero {
            Some(_) if value == 0.0 => self.colours.len(),
            _ => self.breaks.partition_point(|&edge| edge as f32 <= value),
        })
    }

    pub(super) fn legend(&self, unit: &str) -> Markup {
        html! {
            span.ramp {
                span { (self.ends[0]) }
                span.classes {
                    @for (index, colour) in self.colours.iter().enumerate() {
                        i style={ "background:" (colour) } {
                            @if let Some(&edge) = self.breaks.get(index) { b { (words::round(edge)) } }
                        }
                    }
                }
                span { (self.ends[1]) @if !unit.is_empty() { " (" (unit) ")" } }
            }
            @if let Some(meaning) = self.zero { (swatch(Colour::QUIET, meaning)) }
        }
    }
}

/// A patch of colour with its meaning.
pub(super) fn swatch(colour: Colour, meaning: &str) -> Markup {
    html! { span.key { i.bars style={ "color:" (colour) } {} (meaning) } }
}

fn even_breaks(values: &[f32], shares: [f64; 2], most: usize) -> Vec<f64> {
    let [low, high] = quantiles(values.iter().copied(), shares).unwrap_or([0.0, 1.0]);
    // Nearly equal values must not be spread over all the colours.
    let pad = ((0.02 * high.abs()).max(0.02) - (high - low)).max(0.0) / 2.0;
    ticks::multiples(low - pad, high + pad, ticks::step(high - low + 2.0 * pad, most))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_change_unknown_and_each_sign_all_differ() {
        let scale = Scale::change(&[0.3, -0.1, 0.0, f32::NAN]).zero("none");
        let colour = |value| scale.class(value).map(|class| scale.palette()[class]);
        assert_eq!(colour(f32::NAN), None);
        assert_eq!(colour(0.0), Some(Colour::QUIET));
        for size in [1e-6, 0.07, 50.0] {
            let ([red, _, blue], [deep_red, _, deep_blue]) =
                (colour(size).unwrap().0, colour(-size).unwrap().0);
            assert!(red > blue + 40 && deep_blue > deep_red + 40);
        }
    }

    #[test]
    fn flat_or_missing_depths_still_give_a_legend() {
        for depths in [&[25.0, 25.0][..], &[f32::NAN], &[], &[0.0]] {
            assert!((2..=14).contains(&Scale::depth(depths).breaks.len()), "{depths:?}");
        }
    }
}
