//! Finds a multibeam's pings among lines of `x y depth`, from their order and position alone.
//!
//! A ping is a straight line of soundings that ends where they turn back, or jump back. Three such lines side by side
//! are a swath, and so is all that follows beside them. A single beam's lines are longer, or further apart.

use super::item::Item;
use crate::vessel::Ping;
use crate::vessel::swath::{Swath, between, direction, distance, dot};

/// So many lines side by side are a swath.
const PROOF: usize = 3;
/// No ping has more beams, or lasts more milliseconds.
const LONGEST: (usize, i64) = (4096, 3000);
/// A swath is at least so many metres wide; and at most so many depths and metres, for the depth may lack its tide.
const WIDTHS: [f64; 3] = [2.0, 8.0, 100.0];
/// Pings advance by at most so many metres, or this share of their width.
const ADVANCE: [f64; 2] = [5.0, 0.025];
/// The cosine of the most that a vessel turns from ping to ping: 18°.
const PARALLEL: f64 = 0.95;
/// The nadir follows the middle of the beams by this share, so that a few lost beams do not move it.
const FOLLOWING: f64 = 0.2;
/// After so many metres astern, starboard is the other side.
const ASTERN: f64 = 2.0;

#[derive(Debug, Clone, Copy)]
struct Line {
    middle: [f64; 2],
    /// A unit vector along it; once it is a swath's, to starboard.
    axis: [f64; 2],
    width: f64,
    beams: usize,
}

#[derive(Debug, Default)]
pub(in crate::vessel) struct Sweeps {
    /// The line so far, and how many of its rows have been handed on already.
    rows: Vec<Ping>,
    given: usize,
    /// How many of them have been looked at, and the furthest from the first with its distance.
    seen: usize,
    furthest: (usize, f64),
    /// The latest lines side by side, while they are too few, with the rows that have not been handed on.
    waiting: Vec<(Line, Vec<Ping>)>,
    /// The last ping of a swath, with its nadir for a middle and the usual width and count.
    last: Option<Line>,
    /// The metres made good ahead, up to [`ASTERN`].
    ahead: f64,
    level: f64,
}

impl Line {
    /// Spikes lie along their beams, so they move no sounding off the line.
    fn of(rows: &[Ping]) -> Option<Self> {
        let at = |eighths: usize| rows[(rows.len() - 1) * eighths / 8].position;
        let (axis, width) = (direction(at(1), at(7))?, distance(at(0), at(8)).max(distance(at(1), at(7))));
        let mut middles =
            [0, 1, 2].map(|step| rows[(rows.len() / 2 + step).saturating_sub(1) % rows.len()].position);
        middles.sort_by(|&one, &other| dot(one, axis).total_cmp(&dot(other, axis)));
        let line = Self { middle: middles[1], axis, width, beams: rows.len() };
        let is_straight = (1..8).all(|eighths| line.forward(at(eighths)).abs() <= width / 8.0);
        (is_straight && rows.len() >= Swath::FEWEST && width >= WIDTHS[0]).then_some(line)
    }

    /// Metres ahead of it, if its axis points to starboard.
    fn forward(&self, position: [f64; 2]) -> f64 {
        dot(between(self.middle, position), [-self.axis[1], self.axis[0]])
    }

    fn is_beside(&self, position: [f64; 2]) -> bool {
        self.forward(position).abs() <= ADVANCE[0].max(ADVANCE[1] * self.width)
            && distance(self.middle, position) <= self.width
    }

    fn is_followed_by(&self, next: &Self) -> bool {
        dot(self.axis, next.axis).abs() >= PARALLEL && self.is_beside(next.middle)
    }
}

impl Sweeps {
    /// The soundings as pings and swaths, one by one.
    pub(in crate::vessel) fn of(mut rows: impl Iterator<Item = Ping>) -> impl Iterator<Item = Item> {
        let mut sweeps = Some(Self::default());
        let next = move || {
            let mut items = Vec::new();
            match rows.next() {
                Some(row) => sweeps.as_mut()?.take(row, 0.0, &mut items),
                None => sweeps.take()?.flush(&mut items),
            }
            Some(items)
        };
        std::iter::from_fn(next).flatten()
    }

    /// The usual count in a ping; 0 unless it may be a swath.
    pub(super) fn beams(&self) -> usize {
        self.last.or(self.waiting.last().map(|it| it.0)).map_or(0, |last| last.beams)
    }

    /// `level` is the water level that was taken off its depth.
    pub(super) fn take(&mut self, row: Ping, level: f64, items: &mut Vec<Item>) {
        self.level = level;
        self.rows.push(row);
        while self.seen < self.rows.len() {
            self.seen += 1;
            if let Some((end, turns)) = self.end() {
                self.cut(end, turns, items);
            }
        }
    }

    /// How many of the rows that have been seen make a whole line, once that shows; and whether they turn back there.
    fn end(&mut self) -> Option<(usize, bool)> {
        let rows = &self.rows[..self.seen];
        let (first, latest) = (rows[0], *rows.last_chunk::<3>()?);
        let [one, two, three] = latest.map(|row| distance(first.position, row.position));
        let away = one.min(two).max(one.max(two).min(three));
        if away > self.furthest.1 {
            self.furthest = (rows.len() - 2, away);
        }
        let width = self.furthest.1;
        // Fish in the first beams seem far along the line.
        let is_wide = self.last.is_none_or(|last| width >= last.width / 2.0 || rows.len() > 2 * last.beams);
        let is_back = is_wide && width >= WIDTHS[0] && one.max(two).max(three) < width / 3.0;
        let deepest = latest.iter().fold(first.depth, |deepest, row| deepest.max(row.depth));
        let is_over = rows.len() > 2 * LONGEST.0
            || width > WIDTHS[1] * (deepest + self.level).max(0.0) + WIDTHS[2]
            || (latest[2].time - first.time).abs() > 2 * LONGEST.1;
        if !is_back && !is_over {
            return None;
        }
        let step = |at: usize| between(rows[at - 1].position, rows[at].position);
        let most = |range: std::ops::Range<usize>, size: &dyn Fn([f64; 2]) -> f64| {
            range.max_by(|&one, &other| size(step(one)).total_cmp(&size(step(other))))
        };
        let jump = most(1..rows.len(), &|step| dot(step, step))?;
        if dot(step(jump), step(jump)).sqrt() > 2.0 * width / 3.0 {
            return Some((jump, true));
        } else if !is_back {
            return Some((rows.len(), false));
        }
        // To and fro, the step to the next ping is the one across the line.
        let [east, north] = between(first.position, rows[self.furthest.0].position);
        let turn = self.furthest.0.saturating_sub(1).max(1)..rows.len().min(self.furthest.0 + 3);
        most(turn, &|step| dot(step, [-north, east]).abs()).map(|end| (end, true))
    }

    fn cut(&mut self, end: usize, turns: bool, items: &mut Vec<Item>) {
        let rest = self.rows.split_off(end);
        let mut rows = std::mem::replace(&mut self.rows, rest);
        let is_brief = turns && (rows[end - 1].time - rows[0].time).abs() <= LONGEST.1 && end <= LONGEST.0;
        let line = Line::of(&rows).filter(|_| is_brief);
        // What is left of a ping that has lost most of its beams.
        let remnant = self.last.filter(|last| {
            is_brief
                && line.is_none()
                && [0, end / 2, end - 1].iter().all(|&at| last.is_beside(rows[at].position))
        });
        let line = line.or(remnant.map(|last| Line { middle: rows[end / 2].position, beams: end, ..last }));
        rows.drain(..self.given.min(end));
        (self.given, self.seen, self.furthest) = (self.given.saturating_sub(end), 0, (0, 0.0));

        let before = self.last.or(self.waiting.last().map(|(line, _)| *line));
        if !before.zip(line).is_some_and(|(before, line)| before.is_followed_by(&line)) {
            self.last = None;
            items.extend(self.waiting.drain(..).flat_map(|(_, rows)| rows).map(Item::Ping));
        }
        let Some(line) = line else { return items.extend(rows.into_iter().map(Item::Ping)) };
        self.waiting.push((line, rows));
        if self.last.is_none() && self.waiting.len() >= PROOF {
            let (first, side) = (self.waiting[0].0, self.waiting[0].0.forward(line.middle).signum());
            // The stream may have been joined within the first.
            let whole = self.waiting.iter().map(|it| it.0).max_by_key(|it| it.beams).unwrap_or(first);
            let aside = dot(between(first.middle, whole.middle), first.axis);
            let middle = [0, 1].map(|part| first.middle[part] + aside * first.axis[part]);
            self.last = Some(Line { middle, axis: first.axis.map(|part| side * part), ..whole });
            self.ahead = 0.0;
        }
        while let Some(last) = self.last.filter(|_| !self.waiting.is_empty()) {
            let (line, beams) = self.waiting.remove(0);
            let Line { middle: nadir, axis: starboard, .. } = self.follow(&last, &line);
            let swath = Swath { beams, nadir, starboard, level: self.level };
            items.extend((!swath.beams.is_empty()).then_some(Item::Swath(swath)));
        }
    }

    fn follow(&mut self, last: &Line, line: &Line) -> Line {
        self.ahead = (self.ahead + last.forward(line.middle)).min(ASTERN);
        let mut side = dot(last.axis, line.axis).signum();
        if self.ahead < -ASTERN {
            (side, self.ahead) = (-side, 0.0);
        }
        let axis = line.axis.map(|part| side * part);
        // The middle of a ping that lacks many beams is not below the vessel.
        let is_whole = 10 * line.beams.abs_diff(last.beams) <= last.beams;
        let aside =
            dot(between(line.middle, last.middle), axis) * if is_whole { 1.0 - FOLLOWING } else { 1.0 };
        let usual = |last: f64, now: f64| last + FOLLOWING * (now - last);
        *self.last.insert(Line {
            middle: [0, 1].map(|part| line.middle[part] + aside * axis[part]),
            axis,
            width: usual(last.width, line.width),
            beams: usual(last.beams as f64, line.beams as f64).round() as usize,
        })
    }

    /// Holds nothing back that is not known to be a swath's, though it may yet prove one.
    pub(super) fn hurry(&mut self, items: &mut Vec<Item>) {
        if self.last.is_none() {
            items.extend(self.waiting.iter_mut().flat_map(|(_, rows)| rows.drain(..)).map(Item::Ping));
            items.extend(self.rows[self.given..].iter().copied().map(Item::Ping));
            self.given = self.rows.len();
        }
    }

    /// Holds nothing back, and forgets nothing that may yet prove a swath.
    pub(super) fn interrupt(&mut self, items: &mut Vec<Item>) {
        if self.last.is_some() { self.flush(items) } else { self.hurry(items) }
    }

    /// The rows have stopped.
    pub(super) fn flush(&mut self, items: &mut Vec<Item>) {
        if !self.rows.is_empty() {
            self.cut(self.rows.len(), true, items);
        }
        self.hurry(items);
        // Bursts of a single beam's track lie in one line too.
        self.waiting.clear();
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::format::seeded(200))]

        #[test]
        fn any_rows_come_out_once_and_in_order(runs in prop::collection::vec((0..40, [-2..3, -2..3], 0..4), 0..60)) {
            let (mut sweeps, mut rows, mut items, mut place) = (Sweeps::default(), Vec::new(), Vec::new(), [0; 2]);
            for (count, step, then) in runs {
                let start = place;
                for _ in 0..count {
                    place = [place[0] + step[0], place[1] + step[1] / 2];
                    rows.push(Ping { time: 0, position: place.map(f64::from), depth: rows.len() as f64 });
                    sweeps.take(rows[rows.len() - 1], 0.0, &mut items);
                }
                match then {
                    0 => sweeps.interrupt(&mut items),
                    _ => place = start,
                }
            }
            sweeps.flush(&mut items);
            prop_assert_eq!(Vec::from_iter(items.iter().flat_map(Item::soundings).copied()), rows);
        }
    }

    /// 200 beams over 100 m, 0.4 m apart to the north-east, in 30 m; `beam` gives each one's metres to starboard.
    fn rows(beam: impl Fn(i32, i32) -> Option<f64>) -> Vec<Ping> {
        let row = |count: i32| {
            let (ahead, across) = (0.4 * f64::from(count / 200), beam(count / 200, count % 200)?);
            Some(Ping {
                time: 0,
                position: [0.6 * ahead + 0.8 * across, 0.8 * ahead - 0.6 * across],
                depth: 30.0,
            })
        };
        (0..20_000).filter_map(row).collect()
    }

    fn across(beam: i32) -> f64 {
        0.5 * f64::from(beam - 100)
    }

    #[test]
    fn pings_are_found_in_either_order_among_spikes_and_lost_beams() {
        let orders: [fn(i32, i32) -> i32; 3] = [
            |_, beam| beam,
            |_, beam| 199 - beam,
            |ping, beam| if ping % 2 == 0 { beam } else { 199 - beam },
        ];
        for order in orders {
            let rows = rows(|ping, beam| {
                let is_lost = ping == 40 && beam > 60 || ping % 7 == 3 && (150..158).contains(&beam);
                let is_spike = (200 * ping + beam) % 89 == 88 || ping == 60 && (5..25).contains(&beam);
                (!is_lost).then(|| across(order(ping, beam)) * if is_spike { 0.6 } else { 1.0 })
            });
            let items = Vec::from_iter(Sweeps::of(rows.iter().copied()));
            assert_eq!(Vec::from_iter(items.iter().flat_map(Item::soundings).copied()), rows);
            assert!((99..=100).contains(&items.len()), "{}", items.len());
            for item in items {
                let Item::Swath(swath) = item else { panic!("{item:?}") };
                assert!(dot(swath.starboard, [0.8, -0.6]) > 0.999 && swath.across([0.0; 2]).abs() < 3.0);
            }
        }
    }

    #[test]
    fn a_stream_that_is_joined_within_a_ping_or_hurried_loses_no_row() {
        for skipped in [30, 120, 195] {
            let rows = rows(|_, beam| Some(across(beam))).split_off(skipped);
            let (mut sweeps, mut items) = (Sweeps::default(), Vec::new());
            for &row in &rows {
                sweeps.take(row, 0.0, &mut items);
                sweeps.hurry(&mut items);
            }
            sweeps.flush(&mut items);
            assert_eq!(Vec::from_iter(items.iter().flat_map(Item::soundings).copied()), rows);
            assert!(items.iter().rev().take(95).all(|item| item.soundings().len() == 200));
        }
    }

    #[test]
    fn a_single_beam_is_no_swath_on_lines_that_are_long_or_apart_or_slow() {
        for (length, apart, milliseconds) in [(500, 2.0, 0), (100, 10.0, 0), (100, 2.0, 200)] {
            let row = |count: i32| Ping {
                time: milliseconds * i64::from(count),
                position: [
                    f64::from((count % (2 * length) - length).abs()),
                    apart * f64::from(count / length),
                ],
                depth: 9.0,
            };
            assert_eq!(Sweeps::of((0..4000).map(row)).count(), 4000);
        }
    }
}
