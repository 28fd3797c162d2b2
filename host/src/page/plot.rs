//! Plots of lines, bands, points and bars, as SVG.

use std::collections::BTreeSet;

use maud::{Markup, Render, html};

use super::axis::Ruler;
use super::path::{self, trim};
use super::{Axis, Colour, ticks};

/// More dots than this hide each other.
const CROWDED: usize = 150;
/// In pixels. A wide plot is drawn a second time for a phone, where its words would be too small to read.
const WIDE: [f64; 2] = [1100.0, 300.0];
const PHONE: [f64; 2] = [360.0, 260.0];

/// What is added later is drawn on top. What has an empty label stays out of the legend.
pub(crate) struct Plot {
    title: String,
    axes: [Axis; 2],
    size: [f64; 2],
    series: Vec<Series>,
}

struct Series {
    label: String,
    colour: Colour,
    mark: Mark,
    /// Each x with a low and a high y, which are equal where there is one.
    data: Vec<[f64; 3]>,
}

#[derive(Clone, Copy)]
enum Mark {
    Line,
    Dashes,
    Band,
    Points,
    ErrorBars,
    Bars {
        width: f64,
    },
    /// Right across the plot, at an x or a y; the other is NaN.
    Rule,
}

impl Plot {
    /// Of half a page's width.
    pub(crate) fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.to_owned(), axes: [x, y], size: [520.0, 210.0], series: Vec::new() }
    }

    /// Of the page's width, as for a long profile.
    pub(crate) fn wide(self) -> Self {
        Self { size: WIDE, ..self }
    }

    /// To stand beside a few lines of text.
    pub(crate) fn small(self) -> Self {
        Self { size: [270.0, 112.0], ..self }
    }

    /// Through `[x, y]`.
    pub(crate) fn line(
        self,
        label: &str,
        colour: Colour,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.add(label, colour, Mark::Line, points.into_iter().map(|[x, y]| [x, y, y]))
    }

    /// A dashed line, for what is predicted or fitted.
    pub(crate) fn dashes(
        self,
        label: &str,
        colour: Colour,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.add(label, colour, Mark::Dashes, points.into_iter().map(|[x, y]| [x, y, y]))
    }

    /// Along `[x, low, high]`.
    pub(crate) fn band(self, label: &str, colour: Colour, edges: impl IntoIterator<Item = [f64; 3]>) -> Self {
        self.add(label, colour, Mark::Band, edges)
    }

    /// A dot at each `[x, y]`.
    pub(crate) fn points(
        self,
        label: &str,
        colour: Colour,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.add(label, colour, Mark::Points, points.into_iter().map(|[x, y]| [x, y, y]))
    }

    /// A dot with an error bar at each `[x, y, u95]`.
    pub(crate) fn estimates(
        self,
        label: &str,
        colour: Colour,
        points: impl IntoIterator<Item = [f64; 3]>,
    ) -> Self {
        let bar = |[x, y, u95]: [f64; 3]| [x, y - u95.max(0.0), y + u95.max(0.0)];
        self.add(label, colour, Mark::ErrorBars, points.into_iter().map(bar))
    }

    /// Counts `values` in bins of a round width, on linear axes.
    pub(crate) fn histogram(
        self,
        label: &str,
        colour: Colour,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
        values.sort_by(f64::total_cmp);
        let (Some(low), Some(high)) = (values.first(), values.last()) else { return self };
        let width = ticks::step((high - low).max(0.01 * high.abs()), (2 * values.len().isqrt()).clamp(8, 50));
        let bin = |value: f64| (value / width + 1e-9).floor();
        let bars = values.chunk_by(|&a, &b| bin(a) == bin(b));
        let bars = bars.map(|bar| [(bin(bar[0]) + 0.5) * width, 0.0, bar.len() as f64]);
        self.add(label, colour, Mark::Bars { width }, bars)
    }

    /// A level line at `y`, such as a limit.
    pub(crate) fn rule(self, label: &str, colour: Colour, y: f64) -> Self {
        self.add(label, colour, Mark::Rule, [[f64::NAN, y, y]])
    }

    /// An upright line at `x`, such as a cut-off.
    pub(crate) fn upright(self, label: &str, colour: Colour, x: f64) -> Self {
        self.add(label, colour, Mark::Rule, [[x, f64::NAN, f64::NAN]])
    }

    fn add(
        mut self,
        label: &str,
        colour: Colour,
        mark: Mark,
        data: impl IntoIterator<Item = [f64; 3]>,
    ) -> Self {
        self.series.push(Series { label: label.to_owned(), colour, mark, data: data.into_iter().collect() });
        self
    }
}

impl Series {
    fn class(&self) -> &'static str {
        match self.mark {
            Mark::Line => "line",
            Mark::Dashes | Mark::Rule => "dashes",
            Mark::Band => "band",
            Mark::Points | Mark::ErrorBars => "dots",
            Mark::Bars { .. } => "bars",
        }
    }

    fn reach(&self) -> impl Iterator<Item = f64> {
        let half = if let Mark::Bars { width } = self.mark { width / 2.0 } else { 0.0 };
        self.data.iter().flat_map(move |[x, ..]| [x - half, x + half])
    }

    fn draw(&self, x: &Ruler, y: &Ruler) -> Markup {
        const TOLERANCE: f64 = 0.3;
        let pixels: Vec<_> =
            self.data.iter().map(|at| [x.pixel(at[0]), y.pixel(at[1]), y.pixel(at[2])]).collect();
        let known = |point: &[f64; 3]| point.iter().all(|part| part.is_finite());
        let stroke = |points: &[[f64; 2]]| path::line(points, TOLERANCE);
        let (mut whiskers, mut crowded) = (None, false);
        let data: String = match self.mark {
            Mark::Line | Mark::Dashes => stroke(&pixels.iter().map(|&[x, y, _]| [x, y]).collect::<Vec<_>>()),
            Mark::Band => (pixels.split(|point| !known(point)))
                .map(|run| {
                    let back = run.iter().rev().map(|&[x, _, high]| [x, high]);
                    stroke(&run.iter().map(|&[x, low, _]| [x, low]).chain(back).collect::<Vec<_>>())
                })
                .collect(),
            Mark::Points | Mark::ErrorBars => {
                let points = || pixels.iter().filter(|point| known(point));
                if matches!(self.mark, Mark::ErrorBars) {
                    whiskers = Some(
                        points().map(|&[x, low, high]| stroke(&[[x, low], [x, high]])).collect::<String>(),
                    );
                }
                // Dots on one pixel are drawn once.
                let dots: BTreeSet<_> = points()
                    .map(|[x, low, high]| [x.round() as i32, ((low + high) / 2.0).round() as i32])
                    .collect();
                crowded = dots.len() > CROWDED;
                dots.iter().map(|[x, y]| format!("M{x} {y}h0")).collect()
            }
            Mark::Bars { width } => {
                let half = (x.pixel(width / 2.0) - x.pixel(0.0) - 0.5).max(0.5);
                let bar = |&[x, low, high]: &[f64; 3]| {
                    stroke(&[[x - half, low], [x - half, high], [x + half, high], [x + half, low]])
                };
                pixels.iter().map(bar).collect()
            }
            Mark::Rule => (pixels.iter())
                .map(|&[x, y, _]| {
                    stroke(&if x.is_nan() { [[0.0, y], [2000.0, y]] } else { [[x, 0.0], [x, 2000.0]] })
                })
                .collect(),
        };
        html! {
            @if let Some(data) = whiskers { path.line color=(self.colour) d=(data) {} }
            path class={ (self.class()) @if crowded { " crowded" } } color=(self.colour) d=(data) {}
        }
    }
}

impl Render for Plot {
    fn render(&self) -> Markup {
        let picture = |size @ [width, height]: [f64; 2], class: &str| {
            html! {
                svg class=(class) viewBox={ "0 0 " (width) " " (height) } role="img" aria-label=(self.title) { (self.draw(size)) }
            }
        };
        html! {
            figure.plot style={ "max-width:" (1.25 * self.size[0]) "px" } {
                figcaption { (self.title) }
                @if self.size == WIDE { (picture(WIDE, "roomy")) (picture(PHONE, "tight")) } @else { (picture(self.size, "any")) }
                div.legend {
                    @for series in self.named() {
                        span.key { i class=(series.class()) style={ "color:" (series.colour) } {} (series.label) }
                    }
                }
            }
        }
    }
}

impl Plot {
    /// An SVG file of its own, with the title above and the legend beneath.
    pub(crate) fn file(&self) -> String {
        const LINE: f64 = 20.0;
        let [width, height] = self.size;
        let (mut x, mut y) = (LINE, height + 2.5 * LINE);
        let keys = Vec::from_iter(self.named().map(|series| {
            let room = 2.0 * LINE + 7.0 * series.label.chars().count() as f64;
            (x, y) = if x + room > width { (LINE + room, y + LINE) } else { (x + room, y) };
            let sample = if matches!(series.mark, Mark::Band) { "M0-9h18v10H0z" } else { "M0-4h18" };
            html! {
                g transform={ "translate(" (x - room) " " (y) ")" } {
                    path class=(series.class()) color=(series.colour) d=(sample) {}
                    text x="24" style="text-anchor:start" { (series.label) }
                }
            }
        }));
        let svg = html! {
            svg.plot xmlns="http://www.w3.org/2000/svg" width=(width) height=(y + LINE) viewBox={ "0 0 " (width) " " (y + LINE) }
                style="margin:0;font-family:sans-serif" role="img" {
                title { (self.title) }
                style { (include_str!("web/plot.css")) }
                rect width="100%" height="100%" fill="#fff" {}
                text x=(width / 2.0) y=(LINE) font-weight="bold" { (self.title) }
                g transform={ "translate(0 " (1.5 * LINE) ")" } { (self.draw(self.size)) }
                @for key in keys { (key) }
            }
        };
        // XML has no way to write a control character.
        svg.0.replace(|letter: char| letter.is_control(), " ") + "\n"
    }

    fn named(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| !series.label.is_empty())
    }

    fn draw(&self, [width, height]: [f64; 2]) -> Markup {
        let [across, up] = &self.axes;
        let (right, top) = (width - 14.0, 6.0);
        let bottom = height - if across.label.is_empty() { 22.0 } else { 38.0 };
        let y = up.fit(
            self.series.iter().flat_map(|series| &series.data).flat_map(|at| [at[1], at[2]]),
            [bottom, top],
        );
        let rows = y.ticks(((bottom - top) / 20.0).min(6.0) as usize);
        let left =
            rows.iter().map(|(_, label)| 22.0 + 7.5 * label.chars().count() as f64).fold(58.0, f64::max);
        let x = across.fit(self.series.iter().flat_map(Series::reach), [left, right]);
        let columns = x.ticks((width / 65.0) as usize);
        let uprights = columns.iter().map(|(x, _)| format!("M{x:.1} {top}V{bottom}"));
        let grid: String =
            uprights.chain(rows.iter().map(|(y, _)| format!("M{left} {y:.1}H{right}"))).collect();
        let (inner_width, inner_height) = (right - left, bottom - top);
        html! {
            path.grid d=(grid) {}
            @for (x, label) in &columns { text x=(trim(*x, 0)) y=(bottom + 15.0) { (label) } }
            g.ends { @for (y, label) in &rows { text x=(left - 5.0) y=(trim(y + 4.0, 0)) { (label) } } }
            text x=((left + right) / 2.0) y=(height - 5.0) { (across.label) }
            text transform="rotate(-90)" x=(-(top + bottom) / 2.0) y="11" { (up.label) }
            svg x=(left) y=(top) width=(inner_width) height=(inner_height)
                viewBox=(format!("{left} {top} {inner_width} {inner_height}")) {
                @for series in &self.series { (series.draw(&x, &y)) }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plot() -> Plot {
        Plot::new("<b>", Axis::linear("x"), Axis::linear("y"))
    }

    #[test]
    fn a_histogram_counts_every_finite_value_once() {
        let bars = &plot().histogram("", Colour::BLUE, [0.0, 0.4, 1.0, 7.9, f64::NAN]).series[0].data;
        assert_eq!(bars, &[[0.5, 0.0, 2.0], [1.5, 0.0, 1.0], [7.5, 0.0, 1.0]]);
    }

    #[test]
    fn unknown_values_never_reach_the_picture() {
        let (nan, blue) = (f64::NAN, Colour::BLUE);
        let plot = plot()
            .line("", blue, [[nan, 1.0], [1.0, f64::INFINITY], [2.0, 2.0]])
            .band("", blue, [[0.0, nan, 1.0]])
            .estimates("", blue, [[1.0, 1.0, nan], [nan, 1.0, 1.0]])
            .histogram("", blue, [])
            .rule("", blue, nan);
        let svg = plot.render().0;
        assert!(!svg.contains("NaN") && !svg.contains("inf") && !svg.contains("<b>"), "{svg}");
    }
}
