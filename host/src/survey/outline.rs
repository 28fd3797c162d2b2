//! Polygons and lines in working metres: what they hold, and how far things lie from them.
//!
//! These few routines stand in for the `geo` crate, which would add a minute to the first build.

use contour::ContourBuilder;

use super::{Bounds, Grid};

pub(crate) type Path = Vec<[f64; 2]>;
/// Polygons, each an outer ring and its holes.
pub(crate) type Outline = Vec<Vec<Path>>;
pub(crate) type Edge = [[f64; 2]; 2];

pub(crate) fn bounds(outline: &Outline) -> Bounds {
    Bounds::around(outline.iter().flatten().flatten().copied())
}

/// Of rings, whether or not their last corner repeats the first.
pub(crate) fn edges(rings: &[Path]) -> impl Iterator<Item = Edge> + Clone + '_ {
    rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1))).map(|(&a, &b)| [a, b])
}

/// The eastings at which rings cross a northing.
fn crossings(rings: &[Path], y: f64) -> impl Iterator<Item = f64> + '_ {
    let crossing = edges(rings).filter(move |[a, b]| (a[1] > y) != (b[1] > y));
    crossing.map(move |[a, b]| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
}

/// Whether a polygon holds a position. Of two that share an edge, just one holds what lies on it.
pub(crate) fn holds(rings: &[Path], [x, y]: [f64; 2]) -> bool {
    crossings(rings, y).filter(|&at| at <= x).count() % 2 == 1
}

pub(crate) fn contains(outline: &Outline, position: [f64; 2]) -> bool {
    outline.iter().any(|rings| holds(rings, position))
}

/// Which nodes of a grid lie inside.
pub(crate) fn mask(outline: &Outline, grid: &Grid) -> Vec<bool> {
    let (mut inside, mut along) = (vec![false; grid.nodes()], Vec::new());
    for (row, nodes) in inside.chunks_mut(grid.columns).enumerate() {
        let y = grid.position(row * grid.columns)[1];
        for rings in outline {
            along.clear();
            along.extend(crossings(rings, y));
            along.sort_by(f64::total_cmp);
            for span in along.as_chunks::<2>().0 {
                let [from, to] = span.map(|x| (grid.fractional([x, y])[0].ceil() as usize).min(grid.columns));
                nodes[from..to].fill(true);
            }
        }
    }
    inside
}

pub(crate) fn length([a, b]: Edge) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

/// The place at a `share` of the way along an edge.
pub(crate) fn along([a, b]: Edge, share: f64) -> [f64; 2] {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

pub(crate) fn distance(edge @ [a, b]: Edge, to: [f64; 2]) -> f64 {
    let way = [b[0] - a[0], b[1] - a[1]];
    let share = ((to[0] - a[0]) * way[0] + (to[1] - a[1]) * way[1]) / (way[0] * way[0] + way[1] * way[1]);
    let [x, y] = along(edge, if share > 0.0 { share.min(1.0) } else { 0.0 });
    ((x - to[0]).powi(2) + (y - to[1]).powi(2)).sqrt()
}

/// Twice the area of the triangle, positive if `to` lies to the left of the edge.
pub(crate) fn side([a, b]: Edge, to: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (to[1] - a[1]) - (b[1] - a[1]) * (to[0] - a[0])
}

pub(crate) fn area(outline: &Outline) -> f64 {
    let ring = |ring: &Path| {
        edges(std::slice::from_ref(ring)).map(|edge| side(edge, ring[0])).sum::<f64>().abs() / 2.0
    };
    outline.iter().map(|rings| ring(&rings[0]) - rings[1..].iter().map(ring).sum::<f64>()).sum()
}

/// A place where a polygon's edges cross each other.
pub(crate) fn crossing(rings: &[Path]) -> Option<[f64; 2]> {
    let west = |edge: &Edge| edge[0][0].min(edge[1][0]);
    let mut all = Vec::from_iter(edges(rings));
    all.sort_by(|a, b| west(a).total_cmp(&west(b)));
    all.iter().enumerate().find_map(|(index, &one)| {
        let mut near = all[index + 1..].iter().take_while(|other| west(other) <= one[0][0].max(one[1][0]));
        near.find_map(|&other| {
            let ([a, b], [c, d]) = (other.map(|end| side(one, end)), one.map(|end| side(other, end)));
            (a * b < 0.0 && c * d < 0.0).then(|| along(one, c / (c - d)))
        })
    })
}

/// Around cells of a grid, given as `[row, column]`, by marching squares.
pub(crate) fn around(grid: &Grid, places: &[[i32; 2]]) -> Outline {
    let [[top, bottom], [left, right]] = [0, 1].map(|axis| {
        places
            .iter()
            .fold([i32::MAX, i32::MIN], |[low, high], place| [low.min(place[axis]), high.max(place[axis])])
    });
    let [columns, rows] = [right - left, bottom - top].map(|span| span as usize + 1);
    let mut inside = vec![0.0; columns * rows];
    places
        .iter()
        .for_each(|[row, column]| inside[(bottom - row) as usize * columns + (column - left) as usize] = 1.0);
    let (west, south) =
        (grid.west + f64::from(left) * grid.cell, grid.north - f64::from(bottom + 1) * grid.cell);
    let traced = ContourBuilder::new(columns, rows, false).contours(&inside, &[0.5]).unwrap_or_default();
    let polygons = traced.iter().flat_map(|contour| contour.geometry().iter()).map(|polygon| {
        // The tracer's outer rings run clockwise, and GeoJSON's the other way.
        let rings = [polygon.exterior()].into_iter().chain(polygon.interiors());
        rings
            .map(|ring| {
                ring.coords().rev().map(|at| [west + at.x * grid.cell, south + at.y * grid.cell]).collect()
            })
            .collect()
    });
    polygons.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_runs_anticlockwise_round_its_cells_and_has_their_hole() {
        let grid = Grid { west: 1000.0, north: 500.0, cell: 10.0, columns: 20, rows: 20 };
        let places = Vec::from_iter((0..25).filter(|&at| at != 12).map(|at| [2 + at / 5, 3 + at % 5]));
        let outline = around(&grid, &places);
        let area = |ring: &[[f64; 2]]| {
            ring.windows(2).map(|it| it[0][0] * it[1][1] - it[1][0] * it[0][1]).sum::<f64>() / 2.0
        };
        // Each corner loses an eighth of a cell.
        assert_eq!((outline.len(), area(&outline[0][0]), area(&outline[0][1])), (1, 2450.0, -50.0));
        let Bounds { west, south, east, north } = bounds(&outline);
        assert_eq!([west, south, east, north], [1030.0, 430.0, 1080.0, 480.0]);
        let inside = mask(&outline, &grid);
        assert_eq!(inside.iter().filter(|&&inside| inside).count(), 24);
        assert!((0..grid.nodes()).all(|node| inside[node] == contains(&outline, grid.position(node))));
    }

    #[test]
    fn a_bow_tie_crosses_itself_and_a_square_does_not() {
        let [a, b, c, d] = [[0.0, 0.0], [4.0, 0.0], [4.0, 2.0], [0.0, 2.0]];
        assert_eq!(
            [vec![a, b, d, c], vec![a, b, c, d, a]].map(|ring| crossing(&[ring])),
            [Some([2.0, 1.0]), None]
        );
        assert_eq!([[2.0, 3.0], [7.0, 4.0]].map(|to| distance([a, b], to)), [3.0, 5.0]);
    }
}
