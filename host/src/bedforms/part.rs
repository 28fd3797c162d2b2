//! The scales that one surface shows: the whole survey's, or those along its tracks.

use super::Method;
use super::measure::{Comb, Field, Relief};
use super::scale::Scale;
use super::separate::{self, Band, Filter, Orientation, Spectrum};
use super::surface::Surface;
use crate::survey::Raster;
use crate::{Error, Progress, Result};

/// In steps of rounding: a staircase is one high, and a filter overshoots a little.
const STAIR: f64 = 1.1;

/// Which scales to take of a surface.
pub(super) struct Sought<'a> {
    pub(super) method: Method,
    /// The rings at which bedforms peak, from long to short.
    pub(super) peaks: Vec<usize>,
    /// From long to short, if the user gave any.
    pub(super) cutoffs: Option<&'a [f64]>,
    /// The wavelength of the next larger bedforms, which are to stay in the base.
    pub(super) larger: Option<f64>,
    /// The number of the first scale.
    pub(super) first: usize,
}

/// The surface, the components and the spectrum are those of the newest survey.
pub(super) struct Part {
    pub(super) surface: Surface,
    pub(super) spectrum: Spectrum,
    pub(super) filter: Filter,
    /// The base, then each scale.
    pub(super) components: Vec<Raster>,
    /// From large to small.
    pub(super) scales: Vec<Scale>,
    /// The number of the first of them.
    pub(super) first: usize,
}

impl Part {
    /// Settles the scales on the newest survey, and measures its bedforms.
    pub(super) fn new(
        surface: Surface,
        spectrum: Spectrum,
        sought: Sought,
        notes: &mut Vec<String>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (Sought { method, mut peaks, cutoffs, larger, first }, grid) = (sought, surface.depth.grid);
        if let Some(cutoff) = cutoffs.and_then(<[f64]>::last).filter(|&&cutoff| cutoff <= 2.0 * grid.cell) {
            return Err(Error::input(format!(
                "--cutoff {cutoff} is too short for cells of {} m; give more than two cells",
                grid.cell as f32
            )));
        }
        loop {
            let mut bands = match cutoffs {
                None => separate::bands_of(&spectrum, &peaks),
                Some(cutoffs) => separate::bands_between(&spectrum, &peaks, cutoffs),
            };
            if let (Some(band), Some(larger), None) = (bands.first_mut(), larger, cutoffs) {
                band.longest = band.longest.min((band.wavelength * larger).sqrt());
            }
            let filter = Filter::new(method, &spectrum, &bands);
            let combs: Vec<Comb> = bands.iter().map(|band| Comb::new(band, &grid)).collect();
            let (components, fields) = examine(&surface, &filter, &combs, progress);
            let flaw = |(place, field): (usize, &Field)| match field.mean(|form| form.height) {
                Some(height) if height < STAIR * surface.rounding() => {
                    Some((place, "is no higher than the depths' rounding"))
                }
                _ => (!field.is_rhythmic(&combs[place]))
                    .then_some((place, "does not repeat within the survey")),
            };
            if let Some((place, flaw)) =
                fields.iter().enumerate().find_map(flaw).filter(|_| cutoffs.is_none())
            {
                let size = bands[place].wavelength;
                notes.push(format!("relief of about {size:.0} m {flaw}, and is taken for no scale"));
                peaks.remove(place);
                continue;
            }
            let wavelengths: Vec<f64> = peaks.iter().map(|&peak| spectrum.rings[peak].wavelength).collect();
            notes.extend(doubts(cutoffs.unwrap_or_default(), &wavelengths, first));
            let scale = |((band, comb), field): ((Band, Comb), Field)| Scale {
                band,
                comb,
                azimuth: surface.heading().unwrap_or(band.azimuth),
                orientation: surface.heading().is_none().then(|| Orientation::of(&spectrum, &band)),
                fields: vec![field],
                intervals: Vec::new(),
            };
            let scales = bands.into_iter().zip(combs).zip(fields).map(scale).collect();
            return Ok(Self { surface, spectrum, filter, components, scales, first });
        }
    }

    /// Measures the survey before the oldest so far, and gives its components.
    pub(super) fn precede(&mut self, earlier: &Surface, progress: &dyn Progress) -> Vec<Raster> {
        let combs: Vec<Comb> = self.scales.iter().map(|scale| scale.comb).collect();
        let (components, fields) = examine(earlier, &self.filter, &combs, progress);
        self.scales.iter_mut().zip(fields).for_each(|(scale, field)| scale.fields.insert(0, field));
        components
    }

    /// The same for a survey that has no soundings here.
    pub(super) fn precede_with_nothing(&mut self) {
        self.scales.iter_mut().for_each(|scale| scale.fields.insert(0, Field::default()));
    }

    /// Each scale with its number.
    pub(super) fn numbered(&self) -> impl Iterator<Item = (usize, &Scale)> + Clone {
        (self.first..).zip(&self.scales)
    }
}

/// Where the user's cut-offs do not suit the `peaks` of the spectrum, which are wavelengths from long to short.
fn doubts(cutoffs: &[f64], peaks: &[f64], first: usize) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(longest) =
        peaks.first().filter(|&longest| cutoffs.first().is_some_and(|cutoff| longest > cutoff))
    {
        notes.push(format!(
            "bedforms of about {longest:.0} m stay in the base; add a longer --cutoff to measure them"
        ));
    }
    for (place, &cutoff) in cutoffs.iter().enumerate() {
        let within = cutoffs.get(place + 1).copied().unwrap_or(0.0)..=cutoff;
        if !peaks.iter().any(|peak| within.contains(peak)) {
            notes.push(format!(
                "no bedforms stand out in scale {}, below --cutoff {cutoff}; what is measured there may be noise",
                first + place
            ));
        }
    }
    notes
}

/// The components of a survey, and the bedforms of each scale.
fn examine(
    surface: &Surface,
    filter: &Filter,
    combs: &[Comb],
    progress: &dyn Progress,
) -> (Vec<Raster>, Vec<Field>) {
    let separation = filter.separate(&surface.depth, progress);
    progress.stage("Measuring", combs.len() as u64);
    let measure = |(comb, beds): (&Comb, &[Raster])| {
        let field = Field::measure(comb, &Relief { depth: surface.shoalest(), beds: [&beds[0], &beds[1]] });
        progress.advance(1);
        field
    };
    let fields = combs.iter().zip(separation.beds.windows(2)).map(measure).collect();
    (separation.components, fields)
}
