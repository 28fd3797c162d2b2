//! A ping's soundings, and how they are laid on the ellipsoid.

/// WGS 84: the semi-major axis, and the square of the eccentricity.
const AXIS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

/// What one head of a sonar measured in one ping.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Fan {
    /// Milliseconds since 1970, UTC.
    pub(crate) time: i64,
    /// Longitude and latitude of the vessel's reference point.
    pub(crate) place: [f64; 2],
    /// Degrees from true north.
    pub(crate) heading: f64,
    /// The valid ones, in the sonar's order. There are none if it found no bottom.
    pub(crate) beams: Vec<Beam>,
    /// The height of the water above the datum, if the record proves one: the reduced depth is `depth - tide`.
    pub(crate) tide: Option<f64>,
}

/// One sounding.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Beam {
    /// Longitude and latitude.
    pub(crate) place: [f64; 2],
    /// Metres below the water line.
    pub(crate) depth: f64,
}

/// A receiver without a fix gives 0, 0, and the formats mark none by a value out of range.
pub(super) fn known(place: [f64; 2]) -> Option<[f64; 2]> {
    (place[0].abs() <= 180.0 && place[1].abs() <= 90.0 && place != [0.0; 2]).then_some(place)
}

/// A longitude, or a difference of two, brought within ±180°.
pub(super) fn wrapped(degrees: f64) -> f64 {
    if degrees.abs() > 180.0 { degrees - 360f64.copysign(degrees) } else { degrees }
}

/// The ground around a vessel.
pub(super) struct Ground {
    place: [f64; 2],
    /// The sine and cosine of the heading.
    ahead: (f64, f64),
    /// The radii of the parallel and of the meridian.
    radii: [f64; 2],
    latitude_sine: f64,
}

impl Ground {
    pub(super) fn at(place: [f64; 2], heading: f64) -> Self {
        let (sine, cosine) = place[1].to_radians().sin_cos();
        let flatness = 1.0 - ECCENTRICITY_SQUARED * sine * sine;
        let normal = AXIS / flatness.sqrt();
        let radii = [normal * cosine, normal * (1.0 - ECCENTRICITY_SQUARED) / flatness];
        Self { place, ahead: heading.to_radians().sin_cos(), radii, latitude_sine: sine }
    }

    /// The place so many metres forward and to starboard.
    pub(super) fn offset(&self, forward: f64, starboard: f64) -> [f64; 2] {
        let (sine, cosine) = self.ahead;
        let (east, north) = (forward * sine + starboard * cosine, forward * cosine - starboard * sine);
        // The meridians converge, which at 75° moves a beam that is 5 km out by 7 m.
        let turn = east / self.radii[0] * self.latitude_sine;
        let east = east + north * turn;
        let north = north - east * turn / 2.0;
        self.shifted([east / self.radii[0], north / self.radii[1]].map(f64::to_degrees))
    }

    /// The place so many degrees east and north.
    pub(super) fn shifted(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        [wrapped(self.place[0] + east), self.place[1] + north]
    }

    /// Whether a place lies within so many metres.
    pub(super) fn is_within(&self, place: [f64; 2], metres: f64) -> bool {
        let east = wrapped(place[0] - self.place[0]).to_radians() * self.radii[0];
        let north = (place[1] - self.place[1]).to_radians() * self.radii[1];
        east * east + north * north <= metres * metres
    }
}
