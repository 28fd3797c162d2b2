//! Finds a minimum without derivatives.

/// Improves `point` in place and gives the cost there.
///
/// Each sweep fits a parabola along every axis, starting with `steps`, and then tries more of the same move.
/// It ends once a sweep gains less than `tolerance`. An axis whose step is zero stays as it is.
pub(crate) fn minimise(
    point: &mut [f64],
    steps: &[f64],
    tolerance: f64,
    mut cost: impl FnMut(&[f64]) -> f64,
) -> f64 {
    const MAX_SWEEPS: usize = 12;
    let mut steps = steps.to_vec();
    let mut lowest = cost(point);
    for _ in 0..MAX_SWEEPS {
        let (start, before) = (point.to_vec(), lowest);
        for (axis, step) in steps.iter_mut().enumerate().filter(|(_, step)| **step != 0.0) {
            let here = point[axis];
            let mut moved = |by: f64| {
                point[axis] = here + by;
                (by, cost(point))
            };
            let (ahead, behind) = (moved(*step), moved(-*step));
            let (slope, curvature) = ((ahead.1 - behind.1) / 2.0, ahead.1 + behind.1 - 2.0 * lowest);
            let jump = (-slope / curvature.max(1e-12)).clamp(-3.0, 3.0);
            let third = if (slope * jump).abs() > tolerance / 10.0 { moved(jump * *step) } else { ahead };
            let best =
                [ahead, behind, third].into_iter().fold((0.0, lowest), |a, b| if b.1 < a.1 { b } else { a });
            (point[axis], lowest) = (here + best.0, best.1);
            *step = best.0.abs().clamp(*step / 2.0, *step * 1.5);
        }
        for _ in 0..3 {
            let further: Vec<_> =
                point.iter().zip(&start).map(|(now, then)| now + 0.6 * (now - then)).collect();
            match cost(&further) {
                there if there < lowest => lowest = there,
                _ => break,
            }
            point.copy_from_slice(&further);
        }
        if before - lowest < tolerance {
            break;
        }
    }
    lowest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_slanting_valley_and_leaves_fixed_axes() {
        let mut point = [0.0, 0.0, 7.0];
        minimise(&mut point, &[1.0, 1.0, 0.0], 1e-9, |p| {
            4.0 * (p[0] - p[1] - 1.0).powi(2) + (p[0] + p[1] - 5.0).powi(2) + p[2]
        });
        assert!(
            (point[0] - 3.0).abs() < 1e-2 && (point[1] - 2.0).abs() < 1e-2 && point[2] == 7.0,
            "{point:?}"
        );
    }
}
