//! Cuts a channel into reaches along its centreline, and each reach into quarters.

use super::outline::{Edge, Path, along, distance, length};
use super::zone::{QUARTERS, Zone};

/// A last reach under this share of the others' length joins the one before it.
const STUB: f64 = 0.05;
/// The cosine of the sharpest bend, 120°. Its mitre is twice the half-width long.
const SHARPEST: f64 = -0.5;
/// In widths: how far the line may move where a bend is drawn in steps too short for its inner side.
const SMOOTHED: f64 = 0.125;

/// The line, and at each of its corners the way to a line one metre to its left.
struct Mitred(Vec<([f64; 2], [f64; 2])>);

/// The zones of a channel of a `width`, whose `line` runs from seaward; or the place where it bends too sharply.
pub(crate) fn quarters(line: &Path, width: f64, reach: f64, design: f64) -> Result<Vec<Zone>, [f64; 2]> {
    let line = Mitred::new(line, width)?;
    let total: f64 = line.legs().map(length).sum();
    let count = (total / reach - STUB).ceil().max(1.0) as usize;
    let zone = |(number, quarter): (usize, usize)| {
        let span =
            [number as f64 * reach, if number + 1 == count { total } else { (number + 1) as f64 * reach }];
        let [left, right] =
            [quarter, quarter + 1].map(|it| line.beside(span, width * (2.0 - it as f64) / 4.0));
        // The channel goes on at both ends, so only its sides have slopes.
        let toe = [&left[..], &[], &[], &right][quarter];
        let (toes, reach) = (toe.array_windows().copied().collect(), format!("Reach {}", number + 1));
        let ring = right.iter().chain(left.iter().rev()).chain(right.first()).copied().collect();
        let zone = Zone::new(format!("{reach} {}", QUARTERS[quarter]), vec![vec![ring]], design);
        Zone { quarter: Some((reach, quarter)), toes, ..zone }
    };
    Ok((0..count)
        .flat_map(|number| (0..QUARTERS.len()).map(move |quarter| (number, quarter)))
        .map(zone)
        .collect())
}

fn unit(leg @ [a, b]: Edge) -> [f64; 2] {
    [0, 1].map(|axis| (b[axis] - a[axis]) / length(leg))
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

impl Mitred {
    fn new(drawn: &Path, width: f64) -> Result<Self, [f64; 2]> {
        let mut line = drawn.clone();
        loop {
            line.dedup();
            let ways = Vec::from_iter(line.array_windows().copied().map(unit));
            let corner = |(index, &at): (usize, &[f64; 2])| {
                let (before, after) = (ways.get(index.saturating_sub(1)), ways.get(index).or(ways.last()));
                let (a, b) = before.zip(after).filter(|(a, b)| dot(**a, **b) >= SHARPEST).ok_or(at)?;
                Ok((at, [-a[1] - b[1], a[0] + b[0]].map(|part| part / (1.0 + dot(*a, *b)))))
            };
            let mitred = Self(line.iter().enumerate().map(corner).collect::<Result<_, [f64; 2]>>()?);
            // On the inner side of a bend, a short leg would run backwards.
            let folds = |&leg: &usize| {
                let turn = dot(mitred.0[leg + 1].1, ways[leg]) - dot(mitred.0[leg].1, ways[leg]);
                turn.abs() * width / 2.0 > length([line[leg], line[leg + 1]])
            };
            let Some(leg) = (0..ways.len()).find(folds) else {
                let away = |at: [f64; 2]| mitred.legs().map(|leg| distance(leg, at)).fold(f64::MAX, f64::min);
                let left =
                    (line.len() < drawn.len()).then(|| drawn.iter().find(|&&at| away(at) > SMOOTHED * width));
                return left.flatten().map_or(Ok(mitred), |&at| Err(at));
            };
            // The line's own ends stay.
            let share = if leg == 0 { 0.0 } else { f64::from(leg + 1 == ways.len()).max(0.5) };
            let merged = along([line[leg], line[leg + 1]], share);
            line[leg..=leg + 1].fill(merged);
        }
    }

    fn legs(&self) -> impl Iterator<Item = Edge> + '_ {
        self.0.array_windows().map(|[a, b]| [a.0, b.0])
    }

    /// The line so many metres to the `left`, between two distances along the centreline.
    fn beside(&self, [from, to]: [f64; 2], left: f64) -> Path {
        let (mut path, mut start) = (Vec::new(), 0.0);
        for (leg, corners) in self.legs().zip(self.0.array_windows::<2>()) {
            let (way, end) = (unit(leg), start + length(leg));
            let own = corners.map(|(at, mitre)| [0, 1].map(|axis| at[axis] + left * mitre[axis]));
            // Cuts are square to the line, and stop at the mitres, so that reaches neither overlap nor leave gaps.
            let cut = |at: f64| match at {
                _ if at <= start => own[0],
                _ if at >= end => own[1],
                _ => along(own, ((at - start - left * dot(corners[0].1, way)) / length(own)).clamp(0.0, 1.0)),
            };
            if from < end && to > start {
                path.extend([cut(from), cut(to)]);
            }
            start = end;
        }
        path.dedup();
        path
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::survey::Grid;

    #[test]
    fn the_quarters_of_a_bent_channel_hold_each_cell_once_and_left_is_as_seen_entering() {
        let line = vec![[100.0, 0.0], [100.0, 510.0], [600.0, 510.0]];
        let zones = quarters(&line, 80.0, 250.0, 12.0).unwrap();
        let grid = Grid { west: 0.03, north: 600.1, cell: 2.0, columns: 350, rows: 310 };
        let mut held = vec![0; grid.nodes()];
        zones.iter().flat_map(|zone| zone.nodes(&grid)).for_each(|node| held[node] += 1);
        // A mitre adds outside what it takes inside: 1,010 m by 80 m.
        assert_eq!((zones.len(), held.iter().sum::<i32>(), held.iter().max()), (16, 20_200, Some(&1)));
        let name = |at: [f64; 2]| zones.iter().find(|zone| zone.contains(at)).map(|zone| zone.name.as_str());
        assert_eq!([[65.0, 10.0], [590.0, 505.0]].map(name), [Some("Reach 1 LOQ"), Some("Reach 4 RIQ")]);
    }

    #[test]
    fn jitter_is_smoothed_and_a_hairpin_is_refused() {
        let jittery = (0..200).map(|step| [5.0 * f64::from(step), f64::from(step % 3) * 0.4]).collect();
        assert_eq!(quarters(&jittery, 100.0, 500.0, 9.0).unwrap().len(), 8);
        let hairpin = vec![[0.0, 0.0], [500.0, 0.0], [500.0, 30.0], [0.0, 30.0]];
        assert!(
            quarters(&hairpin, 100.0, 500.0, 9.0).is_err()
                && quarters(&vec![[1.0; 2]; 2], 9.0, 9.0, 9.0).is_err()
        );
    }
}
