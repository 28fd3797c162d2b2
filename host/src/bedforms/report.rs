//! The report of `bedforms`.

use maud::{Markup, html};

use crate::bedforms::Method;
use crate::bedforms::measure::{Form, Line, Section};
use crate::bedforms::part::Part;
use crate::bedforms::result::Study;
use crate::bedforms::scale::{Migration, Scale};
use crate::page::{self, Axis, Cell, Colour, Layer, Map, Pace, Page, Plot, Table, words};

/// What there is to say of a bed without scales.
pub(super) fn no_bedforms(study: &Study) -> String {
    let shortest = metres(study.tracks.as_ref().unwrap_or(&study.whole).surface.wavelengths()[0]);
    let longest = metres(study.whole.surface.wavelengths()[1]);
    format!(
        "No bedforms: nothing from {shortest} to {longest} long, which is what the survey can show, repeats and stands out from the noise."
    )
}

/// The HTML file.
pub(super) fn page(study: &Study) -> String {
    let method = if study.method == Method::Kriging { "factorial kriging" } else { "a Butterworth filter" };
    let surveys = match &study.surveys[..] {
        [.., _, (newest, _)] => format!("{} surveys, the newest {newest}", study.surveys.len()),
        only => only.iter().map(|(name, _)| name.as_str()).collect(),
    };
    let lengths: Vec<String> =
        study.scales().filter_map(|(_, scale, _)| scale.length()).map(metres).collect();
    let found = study.scales().next().is_some();
    let headline = match lengths.len() {
        _ if !found => no_bedforms(study),
        0 => "The bed was split as asked, but no whole bedform was found.".to_owned(),
        _ => format!("The bed has bedforms about {} long.", words::list(&lengths)),
    };
    Page::new("Bedforms", &format!("{surveys}, separated by {method}"))
        .answer(&headline, html! { @for (number, scale, part) in study.scales() { p { b { "Scale " (number) ": " } (sentence(study, part, scale)) } } })
        .section("Map", html! { @if study.whole.surface.axis.is_none() { (map(study)) } })
        .section("Profile", html! { @for (number, scale, part) in study.scales() { (profile(study, part, number, scale)) } })
        .section("Spectrum", html! { @for part in study.parts() { (spectrum(part)) } })
        .section("Distributions", html! { @for (number, scale, _) in study.scales() { (distributions(study, number, scale)) } })
        .section("Migration", html! { @if study.surveys.len() > 1 && found { (migration(study)) } })
        .assumptions(&study.assumptions)
        .finish()
}

/// What there is to say of one scale.
pub(super) fn sentence(study: &Study, part: &Part, scale: &Scale) -> String {
    let (Some(length), Some(height)) = (scale.length(), scale.height()) else {
        return format!("no whole bedform shorter than {}.", metres(scale.band.longest));
    };
    let (length, height, count) = (metres(length), words::number(height), scale.newest().forms().count());
    let mut text = format!("{}, {length} long and {height} m high", scale.kind());
    text += &match (scale.orientation, &part.surface.route) {
        (Some(orientation), _) => format!(
            ", {:03.0}° ± {:.0}° across the crests ({}).",
            scale.azimuth.degrees(),
            orientation.uncertainty.ceil(),
            words::count(count, "cross-section")
        ),
        (None, Some(_)) => format!(
            " along the tracks, which are too far apart to show how the crests run ({count} measured)."
        ),
        (None, None) => format!(" ({count} measured)."),
    };
    if let Some(least) = scale.newest().least() {
        let place = words::position(&study.frame, part.surface.position(least.position));
        text += &format!(" The least depth on a crest is {}, at {place}.", words::least_depth(least.depth));
    }
    match scale.migration(&scale.intervals) {
        Some(Migration { speed, u95: Some(u95), .. }) if speed <= u95 => {
            text += &format!(" They show no migration ({}).", pace(study).rate(speed, u95));
        }
        Some(found) => {
            text +=
                &format!(" They move {} to the {}.", speed(study, &found), words::direction(found.azimuth))
        }
        None if study.surveys.len() > 1 => text += " They could not be matched between the surveys.",
        None => {}
    }
    text
}

fn metres(length: f64) -> String {
    format!("{} m", words::number(length))
}

fn pace(study: &Study) -> Pace {
    let dates = || study.surveys.iter().filter_map(|survey| survey.1);
    dates().min().zip(dates().max()).map_or(Pace::Year, |(first, last)| Pace::between(first, last))
}

fn speed(study: &Study, migration: &Migration) -> String {
    let pace = pace(study);
    let bare = || format!("{} {}", words::number(pace.convert(migration.speed)), pace.unit());
    migration.u95.map_or_else(bare, |u95| pace.rate(migration.speed, u95))
}

fn map(study: &Study) -> Map<'_> {
    let paths = |lines: &[Line]| lines.iter().map(|line| line.points.clone()).collect::<Vec<_>>();
    let whole = &study.whole;
    let mut depth = Layer::depth("Depth", &whole.surface.depth);
    if let Some(largest) = whole.scales.first() {
        if let [first, .., _] = &largest.fields[..] {
            depth = depth.lines("crest in the first survey", Colour::GREY, paths(&first.crests));
        }
        let field = largest.newest();
        depth = depth.lines("trough", Colour::INK, paths(&field.troughs)).lines(
            "crest",
            Colour::RED,
            paths(&field.crests),
        );
        depth = field
            .least()
            .into_iter()
            .fold(depth, |layer, least| layer.marker(least.position, &words::least_depth(least.depth)));
    }
    let mut map = Map::new(&study.frame, &whole.surface.depth).layer(depth);
    for ((number, scale), component) in whole.numbered().zip(&whole.components[1..]) {
        let mut height = component.clone();
        height.values.iter_mut().for_each(|value| *value = -*value);
        let colours = page::Scale::change(&height.values).ends("trough", "crest");
        let about = format!("The {} alone, as height above the larger scales.", scale.kind());
        let layer = Layer::raster(&format!("Scale {number}"), "m", &height, colours).about(about);
        map = map.layer(layer.lines("crest", Colour::INK, paths(&scale.newest().crests)));
    }
    for (number, scale, part) in study.scales().skip(whole.scales.len()) {
        let (half, left) = (scale.comb.wavelength / 2.0, scale.azimuth.left().unit());
        let tick = |form: &Form| {
            let [x, y] = part.surface.position([form.crest, 0.0]);
            [-half, half].map(|by| [x + by * left[0], y + by * left[1]]).to_vec()
        };
        let layer = Layer::depth(&format!("Scale {number}"), &whole.surface.depth)
            .about("A stroke marks where a track crosses a crest. Which way the crest runs is not known.");
        map = map.layer(layer.lines(
            "crest",
            Colour::INK,
            scale.newest().forms().map(tick).collect::<Vec<_>>(),
        ));
    }
    map.layer(
        Layer::depth("Base", &whole.components[0])
            .about("The bed without its bedforms. The shading and the contours are those of the whole bed."),
    )
}

/// The fullest transect or track of a scale, over at most some twenty bedforms.
fn profile(study: &Study, part: &Part, number: usize, scale: &Scale) -> Markup {
    let fullest = scale.newest().sections.iter().max_by_key(|section| section.forms.len());
    let Some(Section { transect, forms }) = fullest.filter(|section| !section.forms.is_empty()) else {
        return html! {};
    };
    let track = |form: &Form| part.surface.route.as_ref().map(|route| route.track(form.crest));
    let forms = forms.chunk_by(|a, b| track(a) == track(b)).max_by_key(|forms| forms.len()).unwrap_or(forms);
    let band = number + 1 - part.first;
    let (comb, forms) = (&scale.comb, &forms[forms.len().saturating_sub(20) / 2..][..forms.len().min(20)]);
    let at = |along: f64| comb.position(along, comb.offset(transect.number));
    let (from, to) = (
        forms[0].troughs[0] - comb.wavelength / 2.0,
        forms[forms.len() - 1].troughs[1] + comb.wavelength / 2.0,
    );
    let step = part.surface.depth.grid.cell.max((to - from) / 3000.0);
    let alongs = || (0..=((to - from) / step) as usize).map(|place| from + place as f64 * step);
    let sum = |bands: std::ops::Range<usize>, along: f64| -> f64 {
        part.components[bands].iter().map(|band| band.interpolate(at(along))).sum()
    };
    let curve = |bands: usize| alongs().map(move |along| [along - from, sum(0..bands, along)]);
    let mark = |along: f64| [along - from, sum(0..band + 1, along)];
    let start = words::position(&study.frame, part.surface.position(at(from)));
    let title = format!("Scale {number}, from {start} to the {}", words::direction(scale.azimuth));
    let mut plot = Plot::new(&title, Axis::linear("Distance (m)"), Axis::depth("Depth (m)")).wide();
    if band < part.scales.len() {
        plot = plot.line("with smaller scales", Colour::GREY, curve(part.components.len()));
    }
    let plot = (plot.dashes("without this scale", Colour::INK, curve(band)))
        .line("bed", Colour::BLUE, curve(band + 1))
        .points("trough", Colour::INK, forms.iter().flat_map(|form| form.troughs.map(mark)))
        .points("crest", Colour::RED, forms.iter().map(|form| mark(form.crest)));
    html! { (plot) }
}

fn spectrum(part: &Part) -> Plot {
    // What is longer than a track comes from laying them end to end.
    let longest = part.surface.route.as_ref().map_or(f64::INFINITY, |route| route.length());
    let rings = part
        .spectrum
        .rings
        .iter()
        .filter(|ring| ring.wavelength < longest)
        .map(|ring| [ring.wavelength, ring.variance]);
    let plot = Plot::new(
        if part.surface.route.is_some() {
            "Variance by wavelength, along the tracks"
        } else {
            "Variance by wavelength"
        },
        Axis::log("Wavelength (m)"),
        Axis::log("Variance (m² an octave)"),
    );
    part.scales.iter().fold(plot.wide().line("", Colour::BLUE, rings), |plot, scale| {
        plot.upright(&format!("cut-off {}", metres(scale.band.longest)), Colour::RED, scale.band.longest)
    })
}

fn distributions(study: &Study, number: usize, scale: &Scale) -> Markup {
    let forms = scale.newest().forms();
    let histogram = |what: &str, unit: &str, values: Vec<f64>| {
        let plot =
            Plot::new(&format!("Scale {number}: {what}"), Axis::linear(unit), Axis::linear("Cross-sections"));
        html! { @if !values.is_empty() { (plot.histogram("", Colour::BLUE, values)) } }
    };
    let all = |of: fn(&Form) -> f64| forms.clone().map(of).collect();
    let forward = format!("to the {}", words::direction(scale.azimuth));
    let speeds = scale.fields[1..].iter().zip(&scale.intervals).flat_map(|(field, interval)| {
        field.forms().filter_map(|form| Some(pace(study).convert(form.change?.shift / interval.years)))
    });
    html! {
        div.columns { (histogram("length", "m", all(|form| form.length))) (histogram("height", "m", all(|form| form.height))) }
        div.columns {
            (histogram("asymmetry", &format!("Positive: steep {forward}"), all(Form::asymmetry)))
            (histogram("lee slope", "Degrees", all(Form::lee_slope)))
        }
        div.columns { (histogram("migration", &format!("{} {forward}", pace(study).unit()), speeds.collect())) }
    }
}

fn migration(study: &Study) -> Table {
    let mut table = Table::new(&["Scale", "From", "To", "Correlation", "Matched", "Migration", "Towards"]);
    for (number, scale, _) in study.scales() {
        for (place, interval) in scale.intervals.iter().enumerate() {
            let date = |survey: usize| match study.surveys[survey].1 {
                Some(date) => Cell::figure(Axis::moment(date), pace(study).date(date)),
                None => Cell::text(words::UNKNOWN),
            };
            let (found, count) = (scale.migration(&[*interval]), scale.fields[place + 1].forms().count());
            table.row([
                Cell::number(number as f64, 0),
                date(place),
                date(place + 1),
                Cell::number(interval.correlation, 2),
                Cell::figure(interval.matched as f64, format!("{} of {count}", interval.matched)),
                found.map_or(Cell::number(None, 0), |found| Cell::figure(found.speed, speed(study, &found))),
                Cell::text(found.map_or(words::UNKNOWN.to_owned(), |found| words::direction(found.azimuth))),
            ]);
        }
    }
    table
}
