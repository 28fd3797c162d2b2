//! The report of a forecast: the answer, the map, the critical spots, and the record that the margins rest on.

use maud::{Markup, html};

use crate::forecast::Model;
use crate::forecast::result::{Forecast, Spot, SpotKind};
use crate::page::{Axis, Cell, Colour, Layer, Map, Pace, Page, Plot, Scale, Table, words};

fn pace(forecast: &Forecast) -> Pace {
    Pace::between(forecast.dates[0], forecast.date)
}

fn spot(forecast: &Forecast, kind: SpotKind) -> Option<&Spot> {
    forecast.spots.iter().find(|spot| spot.kind == kind)
}

/// The answer in sentences, the most important first. The command prints the same.
pub(super) fn findings(forecast: &Forecast) -> Vec<String> {
    let (pace, mut findings) = (pace(forecast), limit_findings(forecast));
    let place = |spot: &Spot| words::position(&forecast.frame, spot.position);
    if let Some((spot, then)) =
        spot(forecast, SpotKind::Shallowest).and_then(|spot| Some((spot, spot.predicted.last()?)))
    {
        let rock = if then.shallowest < then.depth - then.u95 - 0.005 {
            "a top that was sounded, in a cell "
        } else {
            ""
        };
        findings.push(format!(
            "On {} the shallowest likely depth is {}, at {}, {rock}where {} m is expected.",
            pace.date(forecast.date),
            words::least_depth(then.shallowest),
            place(spot),
            words::estimate(then.depth, then.u95)
        ));
    }
    if let Some(spot) = spot(forecast, SpotKind::MostShoaling)
        && let [now, .., then] = spot.predicted[..]
        && now.depth - then.depth > then.u95
    {
        let (rise, depth) = (words::number(now.depth - then.depth), words::estimate(then.depth, then.u95));
        findings.push(format!("The bed rises most at {}: by {rise} m, to {depth} m.", place(spot)));
    }
    if let (Some(own), Some(last)) = (forecast.next_survey(forecast.model), forecast.next_survey(Model::Last))
    {
        let against = match forecast.model {
            Model::Last => String::new(),
            _ => format!(", against {} m for taking the last survey", words::number(last.rmse())),
        };
        findings.push(format!(
            "Predicting each past survey from those before it, the {} model missed by {} m{against}; {} of the bed was no shallower than promised.",
            forecast.model,
            words::number(own.rmse()),
            kept(own.covered())
        ));
    }
    findings
}

/// With the decimal that tells it from the promised 97.5 %, and never rounded up.
fn kept(share: f64) -> String {
    format!("{}\u{a0}%", words::fixed((share * 1000.0 + 1e-6).floor() / 10.0, 1))
}

fn limit_findings(forecast: &Forecast) -> Vec<String> {
    let (Some(limit), Some(exceedance)) = (&forecast.limit, &forecast.exceedance) else {
        return Vec::new();
    };
    let (pace, last_survey) = (pace(forecast), forecast.dates[forecast.dates.len() - 1]);
    let date = pace.date(forecast.date);
    let Some(first) = exceedance.first else {
        return vec![format!(
            "Until {date}, the chance of being shallower than {limit} stays under 2.5 % at every node."
        )];
    };
    let when = if exceedance.is_certain {
        format!("In places the bed is already shallower than {limit}.")
    } else if first > last_survey {
        format!("The bed may rise through {limit} from {} on.", pace.deadline(first))
    } else {
        format!("In places the bed may already be shallower than {limit}.")
    };
    let [low, median, high] = exceedance.volume.map(words::amount);
    let how_much = format!(
        "On {date}, {median} m³ lie above that limit ({low} to {high} m³ at 95 %), and {} m² have more than a 2.5 % chance of being too shallow.",
        words::amount(exceedance.area)
    );
    vec![when, how_much]
}

pub(super) fn page(forecast: &Forecast) -> String {
    let (pace, dates, findings) = (pace(forecast), &forecast.dates, findings(forecast));
    let surveys = words::count(dates.len(), "survey");
    let scope = format!("{surveys}, {} to {}", pace.date(dates[0]), pace.date(dates[dates.len() - 1]));
    let answer = html! {
        @for finding in findings.iter().skip(1) { p { (finding) } }
        @for warning in &forecast.warnings { p.warning { "Take care: " (warning) "." } }
        @for (name, outcome) in &forecast.areas {
            @if let Err(why) = outcome { p.warning { "Area " (name) " failed and is blank: " (why) "." } }
        }
    };
    Page::new("Depth forecast", &scope)
        .answer(findings.first().map_or("Nothing could be forecast.", String::as_str), answer)
        .section("Map", map(forecast))
        .section("Critical spots", spots(forecast))
        .section("Hindcasts", hindcasts(forecast))
        .section("Do the margins hold?", probability_plots(forecast))
        .assumptions(&forecast.assumptions)
        .finish()
}

fn name(kind: SpotKind) -> &'static str {
    match kind {
        SpotKind::NextToPass => "Next to pass the limit",
        SpotKind::Shallowest => "Shallowest",
        SpotKind::MostShoaling => "Most shoaling",
    }
}

fn map(forecast: &Forecast) -> Map<'_> {
    let (maps, date) = (&forecast.maps, pace(forecast).date(forecast.date));
    let mut layers = vec![
        Layer::depth("Depth", &maps.depth)
            .about(format!("The most likely depth on {date}, if nobody dredges.")),
        // On the same scale, so that switching between the two shows the margin.
        Layer::raster("Shallowest likely", "m", &maps.shallowest_likely, Scale::depth(&maps.depth.values))
            .about("At any one node, the chance of less water than this is 2.5 %."),
        Layer::raster("Change", "m", &maps.shoaling, Scale::change(&maps.shoaling.values))
            .about(format!("From the last survey to {date}.")),
        Layer::raster("Margin", "m", &maps.u95, Scale::amount(&maps.u95.values)).about(
            "Half the 95 % interval. It is wide where past forecasts missed, and between survey tracks.",
        ),
        Layer::raster("Envelope", "m", &maps.play, Scale::amount(&maps.play.values)).about(format!(
            "From the shallowest to the deepest that the bed is likely to be at any time until {date}."
        )),
    ];
    if let Some(limit) = &forecast.limit {
        let chance = maps
            .probability
            .combine(&maps.depth, |chance, _| if chance <= 0.025 { 0.0 } else { 100.0 * chance });
        let scale = Scale::classes(vec![10.0, 25.0, 50.0, 75.0, 90.0]).zero("under 2.5 %");
        layers.insert(
            0,
            Layer::raster("Chance above the limit", "%", &chance, scale)
                .about(format!("The chance that the bed is shallower than {limit} on {date}.")),
        );
        let (pace, last_survey) = (pace(forecast), forecast.dates[forecast.dates.len() - 1]);
        if pace == Pace::Year && maps.year.known().next().is_some() {
            let wait = maps.year.combine(&maps.depth, |year, depth| {
                if year.is_nan() { 0.0 * depth } else { (year - last_survey.decimal_year() as f32).max(1e-3) }
            });
            let span = forecast.date.years_since(last_survey) as f32;
            let scale = Scale::amount(&[0.0, span]).reversed().ends("sooner", "later").zero("not by then");
            let about = format!(
                "Years from the last survey, of {}, until the chance of less than {limit} passes 2.5 %.",
                pace.date(last_survey)
            );
            layers.insert(1, Layer::raster("Time left", "years", &wait, scale).about(about));
        }
    }
    let marked = |layer: Layer| {
        forecast.spots.iter().fold(layer, |layer, spot| layer.marker(spot.position, name(spot.kind)))
    };
    layers.into_iter().map(marked).fold(Map::new(&forecast.frame, &maps.depth), Map::layer)
}

fn spots(forecast: &Forecast) -> Markup {
    let plot = |spot: &Spot| {
        let title = format!("{}, at {}", name(spot.kind), words::position(&forecast.frame, spot.position));
        let predicted = || spot.predicted.iter().map(|then| (Axis::moment(then.date), then.depth, then.u95));
        let band = predicted().map(|(time, depth, u95)| [time, depth - u95, depth + u95]);
        let surveyed = spot.measured.iter().map(|seen| [Axis::moment(seen.date), seen.depth, seen.u95]);
        let plot = Plot::new(&title, Axis::time(), Axis::depth("Depth (m)"))
            .band("95 % interval", Colour::BLUE, band)
            .dashes("forecast", Colour::BLUE, predicted().map(|(time, depth, _)| [time, depth]))
            .estimates("surveyed", Colour::INK, surveyed);
        spot.limit.into_iter().fold(plot, |plot, limit| plot.rule("limit", Colour::RED, limit))
    };
    html! {
        @if !forecast.spots.is_empty() {
            div.columns { @for spot in &forecast.spots { (plot(spot)) } }
            p.note { "Surveyed depths are net of each survey's offset." }
        }
    }
}

fn hindcasts(forecast: &Forecast) -> Markup {
    let pace = pace(forecast);
    let areas = || forecast.areas.iter().filter_map(|(_, outcome)| outcome.as_ref().ok());
    let bias = "Bed was shallower by|m, mean";
    let mut models =
        Table::new(&["Model", "Error|m, RMS", bias, "Margin|m, mean", "Promise kept", "Weight now"]);
    for (model, score) in
        Model::ALL.into_iter().filter_map(|model| Some((model, forecast.next_survey(model)?)))
    {
        let weight = crate::stats::mean(areas().filter_map(|area| area.shares.get(model as usize).copied()));
        let share = |share: f64| Cell::figure(share, words::percent(share));
        let figures = [score.rmse(), score.bias(), score.mean_u95()].map(|metres| Cell::number(metres, 3));
        let shares = [
            Cell::figure(score.covered(), kept(score.covered())),
            weight.map_or(Cell::number(None, 0), share),
        ];
        models.row([Cell::text(model.to_string())].into_iter().chain(figures).chain(shares));
    }
    let promise = format!("Promise kept|{}", forecast.model);
    let headings =
        ["Survey", "Predicted from", "last|m", "trend|m", "migration|m", "kalman|m", "auto|m", &promise];
    let mut each = Table::new(&headings);
    for (hindcast, score) in
        forecast.hindcasts.iter().filter(|(hindcast, _)| hindcast.model == forecast.model)
    {
        let dates = [hindcast.target, hindcast.from]
            .map(|survey| Cell::figure(survey as f64, pace.date(forecast.dates[survey])));
        let errors = Model::ALL.map(|model| {
            let same = crate::dynamics::predict::Hindcast { model, ..*hindcast };
            Cell::number(forecast.hindcasts.get(&same).map(|score| score.rmse()), 3)
        });
        each.row(
            dates.into_iter().chain(errors).chain([Cell::figure(score.covered(), kept(score.covered()))]),
        );
    }
    html! {
        @if forecast.hindcasts.is_empty() {
            p { "There are too few surveys to predict any of them from earlier ones." }
        } @else {
            p {
                "Each survey was predicted from those before it, with the weights and margins known at the time. "
                "The promise is that 97.5 % of the bed is no shallower than the shallowest likely depth."
            }
            h3 { "One survey ahead" } (models)
            p.note {
                "“Last” keeps the last survey, “trend” carries each place's rate on, “migration” moves the sand waves, "
                "“kalman” follows level and rate with a filter, and “auto” corrects the last survey as far as that did better before. "
                "Its means of the earlier surveys count as the filter's weight."
            }
            h3 { "The RMS error of every hindcast" } (each)
        }
    }
}

/// Wüst (2004), figure 2.
fn probability_plots(forecast: &Forecast) -> Markup {
    let curves = forecast.errors.iter().zip(1..).map(|(errors, ahead)| (errors.against_normal(), ahead));
    let plots: Vec<Plot> = curves
        .filter(|(points, _)| !points.is_empty())
        .map(|(points, ahead)| {
            let title = format!("{} ahead", words::count(ahead, "survey"));
            // A dredging would squeeze the shallow side, which matters, into a corner.
            let shallowest = points.iter().map(|point| point[1]).fold(4.0, f64::max);
            let errors =
                Axis::linear("Error ÷ its standard deviation (+ shallower)").range(-5.0, 1.05 * shallowest);
            Plot::new(&title, errors, Axis::linear("Normal quantile"))
                .dashes("as promised", Colour::GREY, [[-3.0, -3.0], [3.0, 3.0]])
                .points("hindcasts", Colour::BLUE, points.into_iter().map(|[normal, error]| [error, normal]))
        })
        .collect();
    html! {
        @if !plots.is_empty() {
            p {
                "Normal probability plots of the " (forecast.model) " model's errors. The upper right matters to a ship: "
                "dots below the diagonal there mean a bed that was shallower than the margins allowed. "
                "A far deeper bed, as after dredging, lies off the plots."
            }
            div.columns { @for plot in &plots { (plot) } }
        }
    }
}
