//! A multibeam's swath as rows of squares, each with its rise over the prediction.

use serde::Serialize;

use crate::Result;
use crate::vessel::chart::Chart;
use crate::vessel::swath::{Swath, distance};
use crate::vessel::thinning::Row;

/// The rows that are kept: at least 4 km of track, and under a megabyte for a page that has just been opened.
pub(super) const MOST_STROKES: usize = 2000;
/// A square's side is at least so many metres, or this share of the sonar's height.
const SIDE: [f64; 2] = [2.0, 1.0 / 16.0];
/// A beam that lies more squares aside is off any screen.
const FURTHEST: f64 = 128.0;

#[derive(Debug, Clone, Serialize)]
pub(super) struct Stroke {
    nadir: [f64; 2],
    starboard: [f32; 2],
    /// In metres: the side of a square, and the length of the row.
    side: f32,
    length: f32,
    /// The number to starboard of the first square.
    first: i32,
    /// In centimetres, of the shallowest beam that is borne out; `None` without one, or without a baseline.
    rises: Vec<Option<i16>>,
}

#[derive(Default)]
pub(super) struct Brush {
    /// Two spikes side by side come every few seconds, and nothing weighs them here.
    row: Row<3>,
    /// That of the row that is open.
    side: Option<f64>,
}

impl Brush {
    /// Gives the row that this swath lies beyond.
    pub(super) fn take(&mut self, swath: &Swath, chart: &mut Chart) -> Result<Option<Stroke>> {
        let side = *self.side.get_or_insert(SIDE[0]);
        let Some(row) = self.row.add(swath, side) else { return Ok(None) };
        let next = SIDE[0].max((SIDE[1] * swath.height()).round());
        if next != side {
            (self.row, self.side) = (Row::default(), Some(next));
            self.row.add(swath, next);
        }
        let (mut first, mut rises) = (None, Vec::new());
        for beam in &row.beams {
            let number = (row.across(beam.position) / side).floor();
            if let Some([expected, _]) = chart.expected(beam.position)?.filter(|_| number.abs() < FURTHEST) {
                rises.resize((number - *first.get_or_insert(number)) as usize, None);
                rises.push(Some((100.0 * (f64::from(expected) - beam.depth)).round() as i16));
            }
        }
        // A sonar that has paused has not seen the ground in between.
        let length = distance(row.nadir, swath.nadir).min(4.0 * side) as f32;
        Ok(first.map(|first| Stroke {
            nadir: row.nadir,
            starboard: row.starboard.map(|part| part as f32),
            side: side as f32,
            length,
            first: first as i32,
            rises,
        }))
    }
}
