//! A projection of many positions that lie close together, as a sonar's beams do.
//!
//! Within a patch of some 400 m, a quadratic is true to a micrometre and twenty times as fast. The patches lie on a
//! fixed lattice, so a result does not depend on the positions before it.

/// Patches in a degree.
const PER_DEGREE: f64 = 256.0;
/// The patches that are kept, along each side: more than a swath crosses, but in the deep sea.
const KEPT: u32 = 16;
/// In the map's unit. A patch that is out by more, as at a pole or an edge of the map, is projected point by point.
const TOLERANCE: f64 = 1e-5;

/// For each axis of the map, the coefficients of 1, u, v, u², uv and v², from the patch's middle.
type Quadratic = [[f64; 6]; 2];

#[derive(Debug, Default)]
pub(crate) struct Patchwork {
    /// Each with its column and row.
    patches: Vec<([u32; 2], Option<Quadratic>)>,
}

impl Patchwork {
    /// Stands for `exact` at a longitude and latitude. It must be the same function each time.
    #[inline]
    pub(crate) fn project(
        &mut self,
        degrees: [f64; 2],
        exact: impl Fn([f64; 2]) -> Option<[f64; 2]>,
    ) -> Option<[f64; 2]> {
        if !degrees.iter().all(|angle| angle.abs() < 360.0) {
            return exact(degrees);
        }
        let key = degrees.map(|angle| ((angle + 360.0) * PER_DEGREE) as u32);
        let middle = key.map(|number| (f64::from(number) + 0.5) / PER_DEGREE - 360.0);
        let slot = (key[0] % KEPT * KEPT + key[1] % KEPT) as usize;
        if self.patches.get(slot).is_none_or(|patch| patch.0 != key) {
            self.patches.resize((KEPT * KEPT) as usize, ([u32::MAX; 2], None));
            self.patches[slot] =
                (key, fit(|[u, v]| exact([middle[0] + u / PER_DEGREE, middle[1] + v / PER_DEGREE])));
        }
        match &self.patches[slot].1 {
            Some(quadratic) => {
                Some(at(quadratic, [0, 1].map(|axis| (degrees[axis] - middle[axis]) * PER_DEGREE)))
            }
            None => exact(degrees),
        }
    }
}

#[inline]
fn at(quadratic: &Quadratic, [u, v]: [f64; 2]) -> [f64; 2] {
    quadratic.map(|[one, of_u, of_v, uu, uv, vv]| one + (u * (of_u + u * uu + v * uv) + v * (of_v + v * vv)))
}

/// Through the middle, the sides and one corner, if it then holds at the other corners and in between.
#[cold]
fn fit(exact: impl Fn([f64; 2]) -> Option<[f64; 2]>) -> Option<Quadratic> {
    let middle = exact([0.0; 2])?;
    let step = |u: f64, v: f64| exact([u, v]).map(|place| [place[0] - middle[0], place[1] - middle[1]]);
    let steps = [step(0.5, 0.0)?, step(-0.5, 0.0)?, step(0.0, 0.5)?, step(0.0, -0.5)?, step(0.5, 0.5)?];
    let quadratic = [0, 1].map(|axis| {
        let [east, west, north, south, corner] = steps.map(|step| step[axis]);
        let cross = 4.0 * (corner - east - north);
        [middle[axis], east - west, north - south, 2.0 * (east + west), cross, 2.0 * (north + south)]
    });
    let holds = |place| {
        let [x, y] = at(&quadratic, place);
        exact(place).is_some_and(|truth| (x - truth[0]).hypot(y - truth[1]) <= TOLERANCE)
    };
    [[-0.5, -0.5], [-0.5, 0.5], [0.5, -0.5], [0.25, 0.125]].into_iter().all(holds).then_some(quadratic)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::survey::{Crs, Map};

    #[test]
    fn follows_the_projection_in_any_order_with_few_calls_of_it() {
        for site in [[2.93, 51.23], [-82.75, -27.58], [0.0, 0.0], [179.995, 64.0], [15.0, 83.9]] {
            let (map, calls) = (Map::of(&Crs::utm(site)).unwrap(), Cell::new(0));
            let exact = |degrees| {
                calls.set(calls.get() + 1);
                map.position(degrees)
            };
            let beam = |count: i32| {
                [site[0] + 1e-4 * f64::from(count % 100), site[1] - 1e-4 * f64::from(count / 100)]
            };
            let (mut forth, mut back) = (Patchwork::default(), Patchwork::default());
            let places = Vec::from_iter((0..10_000).map(|count| forth.project(beam(count), exact).unwrap()));
            assert!(calls.get() < 200, "{site:?}");
            for count in (0..10_000).rev() {
                let ([x, y], place) = (exact(beam(count)).unwrap(), places[count as usize]);
                assert!((x - place[0]).hypot(y - place[1]) < 1e-6, "{site:?}");
                assert_eq!(back.project(beam(count), exact), Some(place));
            }
        }
    }

    #[test]
    fn a_break_or_an_edge_is_not_smoothed_over() {
        let exact = |[x, y]: [f64; 2]| (y < 1.001).then_some([x + f64::from(x > 1.001), y]);
        for place in [[1.0005, 0.5], [1.0015, 0.5], [0.5, 1.0005], [0.5, 1.0015], [f64::NAN, 2.0]] {
            assert_eq!(Patchwork::default().project(place, exact), exact(place));
        }
    }
}
