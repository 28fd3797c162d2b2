//! All that is learnt from the soundings before any node is kriged.

use super::source::{Source, pooled};
use super::{Covariance, Kriging, Options};
use crate::geostat::{Cover, Drift, Model, Neighbourhood};
use crate::survey::Z95;
use crate::{Progress, Result};

/// With a given covariance, up to this many soundings are all used at every node, as gstat does.
const ALL_AT_ONCE: usize = 1000;

pub(super) struct Recipe {
    pub(super) model: Model,
    pub(super) neighbourhood: Neighbourhood,
    /// Nodes further from every sounding stay empty.
    pub(super) reach: f64,
}

impl Recipe {
    /// Also gives a sigma to each sounding that has none.
    pub(super) fn fit(
        sources: &mut [Source],
        options: &Options,
        cell: Option<f64>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        for source in sources.iter() {
            progress.note(&format!("{}: {}", source.name, describe(source)));
        }
        let mut model = match &options.covariance {
            Some(covariance) => given(sources, covariance, progress)?,
            None => fitted(sources, progress)?,
        };
        let count: usize = sources.iter().map(|source| source.soundings.len()).sum();
        match options.kriging {
            Some(Kriging::Simple) => {
                let depths =
                    sources.iter().flat_map(|source| &source.soundings).map(|sounding| sounding.depth);
                let stated = options.covariance.and_then(|covariance| covariance.mean);
                let mean = stated.unwrap_or_else(|| depths.sum::<f64>() / count as f64);
                progress.note(&format!("simple kriging about a mean depth of {mean:.3} m"));
                model.drift = Drift::Known { mean };
            }
            Some(Kriging::Ordinary) => model.drift = Drift::Level,
            Some(Kriging::Universal) if options.covariance.is_some() => model.drift = Drift::Plane,
            Some(Kriging::Universal) | None => {}
        }
        let all = (options.covariance.is_some() && count <= ALL_AT_ONCE).then_some(count);
        let neighbourhood = options.neighbours.or(all).map_or(Neighbourhood::Graded, Neighbourhood::Nearest);
        let correlated = options.covariance.map_or(0.0, |covariance| 3.0 * covariance.function.range);
        let reaches =
            sources.iter().map(|source| source.reach).chain([correlated, 0.71 * cell.unwrap_or(0.0)]);
        let reach = options.reach.unwrap_or_else(|| reaches.fold(0.0, f64::max));
        if options.reach.is_none() {
            progress.note(&format!(
                "nodes further than {} m from every sounding stay empty (--reach)",
                short(reach)
            ));
        }
        Ok(Self { model, neighbourhood, reach })
    }
}

fn fitted(sources: &mut [Source], progress: &dyn Progress) -> Result<Model> {
    let mut own = None;
    for source in sources.iter_mut().filter(|source| !source.states_its_errors()) {
        let sigma = own.insert(Model::fit(&source.soundings)?).noise_sigma();
        assume_noise(source, sigma, progress);
    }
    let model = match own.filter(|_| sources.len() == 1) {
        Some(model) => model,
        None => Model::fit(&pooled(sources))?,
    };
    if let (azimuth, ratio @ 1.5..) = model.anisotropy() {
        progress.note(&format!(
            "the bed's forms are {ratio:.1} times longer along {:.0}° than across",
            azimuth.degrees()
        ));
    }
    Ok(model)
}

/// A given nugget already holds any noise that was not stated, so that noise is moved out of it.
fn given(sources: &mut [Source], covariance: &Covariance, progress: &dyn Progress) -> Result<Model> {
    let mut function = covariance.function;
    let mut least_noise = f64::INFINITY;
    for source in sources.iter_mut() {
        let mut sigma = 0.0;
        if !source.states_its_errors() {
            if function.nugget > 0.0 {
                sigma = Model::fit(&source.soundings)?.noise_sigma().min(function.nugget.sqrt());
            }
            assume_noise(source, sigma, progress);
        }
        least_noise = least_noise.min(sigma * sigma);
    }
    function.nugget = (function.nugget - least_noise).max(0.0);
    Ok(Model::given(function, sources[0].sampling))
}

fn assume_noise(source: &mut Source, sigma: f64, progress: &dyn Progress) {
    note_noise(&source.name, sigma, progress);
    for sounding in &mut source.soundings {
        sounding.sigma.get_or_insert(sigma as f32);
    }
}

pub(super) fn note_noise(name: &str, sigma: f64, progress: &dyn Progress) {
    progress.note(&format!(
        "{name}: the soundings scatter by about {:.3} m at 95 %; an error that they all share cannot be seen",
        Z95 * sigma
    ));
}

fn describe(source: &Source) -> String {
    let spacing = short(source.sampling.spacing);
    match source.sampling.cover {
        Cover::Full => format!("soundings about {spacing} m apart"),
        Cover::Tracks { gap, azimuth } => {
            format!(
                "tracks {} m apart along {:.0}°, sounded every {spacing} m",
                short(gap),
                azimuth.degrees()
            )
        }
        Cover::SingleTrack { azimuth } => {
            format!("one track along {:.0}°, sounded every {spacing} m", azimuth.degrees())
        }
    }
}

/// A length, to two digits or to the metre.
pub(super) fn short(metres: f64) -> String {
    let decimals = (1.0 - metres.log10().floor()).clamp(0.0, 3.0) as usize;
    format!("{metres:.decimals$}")
}
