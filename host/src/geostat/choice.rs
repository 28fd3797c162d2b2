//! Fits a few models, and chooses among them by leaving out every other track.

use super::field::Field;
use super::fit::Fit;
use super::layer::{is_usable, points};
use super::model::Structure;
use super::pyramid::Pyramid;
use super::{Cover, Holdout, Index, Kriging, Layer, Model, Plane, Sampling};
use crate::stats::quantile;
use crate::survey::Sounding;
use crate::{Error, Result};

/// The soundings that are predicted.
const TESTS: usize = 120;
/// The test has to bridge twice the real gap, where a direction is harder to follow. So a plainer model must
/// bring the squared error down to this share before it is preferred.
const CLEARLY_LESS: f64 = 0.6;

/// Nor does the test mean anything if even the winner misses more than this share of the bed's variance.
const UNEXPLAINED: f64 = 0.15;

impl Model {
    /// Fits the model, and the noise of those soundings that state none.
    ///
    /// # Errors
    /// If there are no soundings.
    pub(crate) fn fit(soundings: &[Sounding]) -> Result<Self> {
        let mut soundings: Vec<_> = soundings.iter().copied().filter(is_usable).collect();
        let unstated: Vec<_> =
            soundings.iter().filter(|sounding| sounding.sigma.is_none()).copied().collect();
        if unstated.is_empty() || unstated.len() == soundings.len() {
            return Self::of_layers(&[Layer::new(soundings, None)]);
        }
        let Model { noise_sigma, doubt, .. } = Self::fit(&unstated)?;
        for sounding in &mut soundings {
            sounding.sigma.get_or_insert(noise_sigma as f32);
        }
        Ok(Self { noise_sigma, doubt, ..Self::fit(&soundings)? })
    }

    /// The [`noise_sigma`](Self::noise_sigma) of that fit, which needs none where every sounding states its own.
    pub(crate) fn noise_of(soundings: &[Sounding]) -> Result<f64> {
        let stated: Option<Vec<f32>> =
            soundings.iter().filter(|it| is_usable(it)).map(|it| it.sigma).collect();
        match stated.and_then(|sigmas| quantile(sigmas, 0.5)) {
            Some(typical) => Ok(typical),
            None => Ok(Self::fit(soundings)?.noise_sigma),
        }
    }

    /// One model for layers of different resolution. If there are several, every sounding states its sigma.
    ///
    /// # Errors
    /// If there are no soundings.
    pub(crate) fn of_layers(layers: &[Layer]) -> Result<Self> {
        let fit =
            Fit::new(layers).ok_or_else(|| Error::input("there are no soundings to fit a covariance to"))?;
        Ok(choose(fit.candidates(), layers))
    }
}

/// The last of `candidates`, unless an earlier, plainer one is clearly better. There is at least one.
pub(super) fn choose(mut candidates: Vec<Model>, layers: &[Layer]) -> Model {
    let mut best = candidates.len() - 1;
    if let [layer] = layers
        && let Some(holdout) = Holdout::tracks(layer)
    {
        let index = Index::new(holdout.left_out.iter().map(Sounding::position));
        let tests: Vec<_> = index.sample(TESTS).map(|item| holdout.left_out[item]).collect();
        let errors: Vec<_> =
            candidates.iter().map(|model| squared_errors(model, &holdout.kept, &tests)).collect();
        let relief: f64 = Plane::fit(&tests).residuals(&tests).iter().map(|s| s.depth * s.depth).sum();
        for plainer in (0..best).rev() {
            if errors[plainer].iter().sum::<f64>() < UNEXPLAINED * relief
                && is_clearly_less(&errors[plainer], &errors[best])
            {
                best = plainer;
            }
        }
    }
    candidates.swap_remove(best)
}

/// A curving direction is learnt anew from the kept tracks, or it would have seen the answer.
fn squared_errors(model: &Model, kept: &[Sounding], tests: &[Sounding]) -> Vec<f64> {
    let mut model = model.clone();
    if let Cover::Tracks { gap, azimuth } = model.sampling.cover {
        model.sampling = Sampling { cover: Cover::Tracks { gap: 2.0 * gap, azimuth }, ..model.sampling };
    }
    if let (false, Structure::Fitted(law)) = (model.field.vertices.is_empty(), &model.structure) {
        let pyramid = Pyramid::new(vec![points(kept, None, model.noise_sigma)], law.nugget);
        model.field = Field::fit(&pyramid, &model.sampling, law, model.drift, model.field.overall);
    }
    let kriged = Kriging::new(kept, &model).at(&tests.iter().map(Sounding::position).collect::<Vec<_>>());
    kriged
        .iter()
        .zip(tests)
        .map(|(kriged, test)| kriged.map_or(f64::NAN, |k| (k.depth - test.depth).powi(2)))
        .collect()
}

/// By a wide margin, and by more than two standard errors of the paired differences.
fn is_clearly_less(these: &[f64], those: &[f64]) -> bool {
    let gains = those.iter().zip(these).map(|(that, this)| that - this);
    let (gain, squares) = gains.fold((0.0, 0.0), |(sum, squares), gain| (sum + gain, squares + gain * gain));
    gain > (1.0 - CLEARLY_LESS) * those.iter().sum::<f64>() && gain > 2.0 * f64::sqrt(squares)
}

#[cfg(test)]
mod tests {
    use super::super::nested::Stretch;
    use super::super::testing::{sound, tracks, waves};
    use super::*;

    #[test]
    fn a_wrong_direction_is_rejected_and_a_right_one_kept() {
        let layers = [Layer::new(sound(&tracks(90.0, 40.0, 2.0, 600.0), waves(50.0, 200.0), 0.05), None)];
        let fitted = Model::of_layers(&layers).unwrap();
        let along =
            |degrees: f64| Model { field: Field::uniform(Stretch::new(degrees, 6.0)), ..fitted.clone() };
        for pair in [[140.0, 50.0], [50.0, 140.0]] {
            assert_eq!(choose(pair.map(along).to_vec(), &layers).anisotropy().0.degrees().round(), 140.0);
        }
    }
}
