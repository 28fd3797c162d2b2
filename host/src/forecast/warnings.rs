//! Why a forecast deserves less trust than usual.

use super::result::Forecast;
use crate::page::words;

pub(super) fn warnings(forecast: &Forecast) -> Vec<String> {
    let areas = || forecast.areas.iter().filter_map(|(_, outcome)| outcome.as_ref().ok());
    let (mut warnings, surveys) = (Vec::new(), forecast.dates.len());
    let thin = areas().filter(|area| area.predicted < 2).count();
    match surveys {
        2 => warnings.push("two surveys are too few for a hindcast: no model could be tried, and the margins rest on the one change between them".to_owned()),
        3 => warnings.push("three surveys are too few for more than one hindcast, on which the weights and margins rest alone".to_owned()),
        _ if thin > 0 => warnings.push(format!("in {} too few surveys meet for two hindcasts, so weights and margins are less sure there", words::count(thin, "area"))),
        _ => {}
    }
    let far = areas()
        .filter(|it| forecast.date.years_since(it.span[1]) > it.span[1].years_since(it.span[0]))
        .count();
    if far > 0 {
        let place =
            if far < areas().count() { format!("in {} ", words::count(far, "area")) } else { String::new() };
        warnings.push(format!("{place}the forecast reaches further ahead than the surveys reach back, so its margins are extrapolated far beyond any test"));
    }
    if let Some(score) = forecast.next_survey(forecast.model).filter(|score| score.covered() < 0.95) {
        warnings.push(format!(
            "in past forecasts only {} of the bed was no shallower than promised, where 97.5 % should be",
            words::percent(score.covered())
        ));
    }
    let unknown: f64 = areas().map(|area| area.unknown).sum();
    if unknown > 0.0 {
        warnings.push(format!(
            "{} of sounded bed have no forecast, since the margin there would be wider than the relief; an earlier date may have one",
            words::plain(&words::area(unknown))
        ));
    }
    let spikes: usize = areas().map(|area| area.spikes).sum();
    if spikes > 0 {
        warnings.push(format!(
            "{} kept out of the filter and the hindcasts; a shallow one in the last survey stays within the margin",
            if spikes == 1 { "1 lone spike was".to_owned() } else { format!("{spikes} lone spikes were") }
        ));
    }
    warnings
}
