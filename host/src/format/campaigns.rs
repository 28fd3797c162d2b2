//! Cuts a table with a date for each row into the surveys that it holds, and joins the line files of a survey.

use std::collections::{BTreeMap, HashSet};

use super::layer::Layer;
use super::{dates, spacing};
use crate::Result;
use crate::stats::quantiles;
use crate::survey::{Bounds, Date, Sounding, square_of};

const DAY: i64 = 86_400;
/// Seconds without a sounding that end a sitting. A turn between two lines takes less.
const PAUSE: i64 = 600;
/// A night's rest takes longer than this, and the wait for a tide within a day's work less.
const NIGHT: i64 = 6 * 3600;
/// After a weekend, ground that is sounded again is a new survey even if the lines differ.
const WEEKEND: i64 = 3 * DAY;
/// After a season, so is new ground.
const SEASON: i64 = 90 * DAY;
/// Fewer rows than this are no survey, unless they repeat one.
const FEWEST_ROWS: u64 = 10;
/// Fewer rows than this, scattered over another survey, are slips of the pen.
const FEWEST_ON_A_CHART: u64 = 50;
/// Rows with a stray date are under this share of a survey. Carolina Beach has 1.6 % in 2014.
const STRAY: f64 = 0.05;
/// Cross lines and infill cover less than this share of a survey; IHO S-44 suggests cross lines of 5 to 10 %.
const INFILL: f64 = 0.2;
/// Of more rows, only a share of the ground is looked at.
const LOOKED_AT: u64 = 200_000;
/// The quantiles that bound the ground.
const BULK: [f64; 2] = [0.02, 0.98];

/// What parts one survey from the next.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// The seconds without a sounding that end a sitting, and after which ground that is sounded again is a new survey.
    pause: i64,
    again: i64,
    /// Where the date comes from, for the note.
    source: &'static str,
}

impl Rules {
    pub(super) const TABLE: Self =
        Self { pause: PAUSE, again: WEEKEND, source: "the median of its date column" };
    /// A boat comes back the way that it went out, and runs its check lines twice.
    pub(super) const LOGS: Self =
        Self { pause: NIGHT, again: WEEKEND, source: "the median time of its survey's records" };
    /// A swath leaves no ground between its lines for the next day.
    pub(super) const SWATHS: Self = Self { again: NIGHT, ..Self::LOGS };
    /// One file is one line, and a ping with another date is damaged.
    pub(super) const SONAR_FILE: Self = Self { pause: i64::MAX, ..Self::SWATHS };
}

/// The dates of a layer's points in their order, each with the number in a run that have it.
pub(super) type Runs = [(Option<Date>, u64)];

/// Sittings that belong together.
#[derive(Default)]
struct Campaign {
    rows: BTreeMap<Date, u64>,
    count: u64,
    /// The cells that it has soundings in: small ones that only the same lines share, and larger ones.
    lines: HashSet<[i64; 2]>,
    ground: HashSet<[i64; 2]>,
}

impl Campaign {
    /// Whether a later one is another survey.
    fn is_apart(&self, later: &Self, rules: Rules) -> bool {
        let [few, many] = if self.count < later.count { [self, later] } else { [later, self] };
        let shared = |of: fn(&Self) -> &HashSet<[i64; 2]>| of(few).intersection(of(many)).count();
        let (lines, ground) = (shared(|it| &it.lines), shared(|it| &it.ground));
        let (share, gap) = (few.count as f64 / many.count as f64, self.gap(later));
        let repeats = 2 * lines > few.lines.len().max(many.lines.len());
        let resurveys = gap >= rules.again && share >= INFILL && 2 * ground > few.ground.len();
        // An old chart has few soundings beside a modern survey, but they are spread out.
        let is_chart = few.count >= FEWEST_ON_A_CHART && few.count < 2 * few.ground.len() as u64;
        let stands_alone = gap >= SEASON && (share >= STRAY || 2 * lines > few.lines.len() || is_chart);
        repeats || few.count >= FEWEST_ROWS && (resurveys || stands_alone)
    }

    fn gap(&self, later: &Self) -> i64 {
        let ends = later.rows.keys().next().zip(self.rows.keys().next_back());
        ends.map_or(0, |(first, last)| first.seconds() - last.seconds())
    }

    fn absorb(&mut self, mut other: Self) {
        if other.count > self.count {
            std::mem::swap(self, &mut other);
        }
        self.count += other.count;
        self.rows.extend(other.rows);
        self.lines.extend(other.lines);
        self.ground.extend(other.ground);
    }

    /// Gives a layer its median date.
    fn date(&self, layer: &mut Layer, rules: Rules) {
        let [early, late] = [STRAY, 1.0 - STRAY].map(|share| dates::at_share(&self.rows, share).copied());
        if let Some((early, late)) = early.zip(late).filter(|(a, b)| b.seconds() - a.seconds() > SEASON) {
            layer.notes.push(format!(
                "warning: its dates run from {} to {} without a break, and are taken as one survey; if they are several, give each its own file",
                early.day(),
                late.day()
            ));
        }
        layer.stated.date = dates::median(self.rows.clone()).map(|date| (date, rules.source));
    }
}

/// One dated layer for each campaign, oldest first. `name` is the file's.
pub(super) fn split(mut layer: Layer, runs: &Runs, name: &str, rules: Rules) -> Result<Vec<Layer>> {
    let campaigns = find(&[&layer], runs, rules)?;
    if campaigns.len() < 2 {
        campaigns.into_iter().for_each(|only| only.date(&mut layer, rules));
        return Ok(vec![layer]);
    }
    layer.notes.push(format!("its dates show {} surveys; FILE@DATE would take them as one", campaigns.len()));
    let undated: u64 = runs.iter().filter(|run| run.0.is_none()).map(|run| run.1).sum();
    if undated > 0 {
        layer.notes.push(format!("warning: {undated} rows without a date are left out; give them theirs"));
    }
    let mut owners = owners(&campaigns, runs);
    let mut layers = layer.deal(campaigns.len(), |_| owners.next().flatten())?;
    drop(owners);
    for (layer, campaign) in layers.iter_mut().zip(campaigns) {
        campaign.date(layer, rules);
        layer.member = layer.stated.date.map(|(date, _)| format!("{name}@{date}"));
    }
    Ok(layers)
}

/// Gives dated layers the date of the campaign that each belongs to.
pub(super) fn join(layers: &mut [&mut Layer], rules: Rules) -> Result<()> {
    let dates = Vec::from_iter(layers.iter().map(|layer| layer.stated.date.map(|(date, _)| date)));
    let runs = Vec::from_iter(dates.iter().zip(&*layers).map(|(&date, layer)| (date, layer.points.len())));
    let campaigns = find(&Vec::from_iter(layers.iter().map(|layer| &**layer)), &runs, rules)?;
    for (layer, date) in layers.iter_mut().zip(dates) {
        let own =
            campaigns.iter().find(|campaign| date.is_some_and(|date| campaign.rows.contains_key(&date)));
        own.into_iter().for_each(|campaign| campaign.date(layer, rules));
    }
    Ok(())
}

/// The campaigns of the points of these layers, taken one after another.
fn find(layers: &[&Layer], runs: &Runs, rules: Rules) -> Result<Vec<Campaign>> {
    let mut campaigns = sittings(runs, rules.pause);
    if campaigns.len() < 2 {
        return Ok(campaigns);
    }
    mark_ground(&mut campaigns, layers, runs)?;
    Ok(joined(campaigns, rules))
}

fn sittings(runs: &Runs, pause: i64) -> Vec<Campaign> {
    let mut rows = BTreeMap::new();
    for (date, count) in runs.iter().filter_map(|&(date, count)| Some((date?, count))) {
        *rows.entry(date).or_insert(0) += count;
    }
    let (mut sittings, mut last) = (Vec::<Campaign>::new(), None::<Date>);
    for (date, count) in rows {
        if last.replace(date).is_none_or(|last| date.seconds() - last.seconds() >= pause) {
            sittings.push(Campaign::default());
        }
        if let Some(sitting) = sittings.last_mut() {
            sitting.rows.insert(date, count);
            sitting.count += count;
        }
    }
    sittings
}

/// The campaign of each point in turn.
fn owners<'a>(campaigns: &[Campaign], runs: &'a Runs) -> impl Iterator<Item = Option<usize>> + use<'a> {
    let starts: Vec<Date> =
        campaigns.iter().filter_map(|campaign| campaign.rows.keys().next().copied()).collect();
    runs.iter().flat_map(move |&(date, count)| {
        let owner = date.map(|date| starts.partition_point(|start| *start <= date) - 1);
        std::iter::repeat_n(owner, count as usize)
    })
}

fn visit(layers: &[&Layer], mut each: impl FnMut(&Sounding)) -> Result<()> {
    layers.iter().try_for_each(|layer| layer.points.visit(&mut each))
}

fn mark_ground(campaigns: &mut [Campaign], layers: &[&Layer], runs: &Runs) -> Result<()> {
    let count: u64 = layers.iter().map(|layer| layer.points.len()).sum();
    let largest = (0..campaigns.len()).max_by_key(|&at| campaigns[at].count);
    let thinning = count.div_ceil(LOOKED_AT);
    let (mut sample, mut each) = (Vec::new(), owners(campaigns, runs).zip(0..));
    visit(layers, |point| {
        sample.extend(
            each.next().filter(|(_, at)| at % thinning == 0).map(|(owner, _)| (owner, point.position())),
        );
    })?;
    // By quantiles, as a stray position would make the cells huge.
    let even = |owner: Option<usize>, count| {
        let own = || sample.iter().filter(|point| owner.is_none() || point.0 == owner);
        let ends = |axis: usize| quantiles(own().map(|point| point.1[axis]), BULK).unwrap_or_default();
        let ([west, east], [south, north]) = (ends(0), ends(1));
        spacing::even(&Bounds { west, south, east, north }, count)
    };
    let line = even(None, count);
    let ground = 2.0 * line.max(even(largest, largest.map_or(0, |at| campaigns[at].count)));
    let mut each = owners(campaigns, runs);
    visit(layers, |point| {
        let Some(owner) = each.next().flatten() else { return };
        let Campaign { lines, ground: cells, .. } = &mut campaigns[owner];
        for (cells, side) in [(lines, line), (cells, ground)] {
            let cell @ [x, y] = square_of(point.position(), side);
            let lot = (x.wrapping_mul(0x9e37_79b9) ^ y).wrapping_mul(0x2545_f491_4f6c_dd1d) as u64 >> 32;
            if lot.is_multiple_of(thinning) {
                cells.insert(cell);
            }
        }
    })
}

/// Joins neighbours in time, the closest first, until all that are left are apart.
fn joined(mut campaigns: Vec<Campaign>, rules: Rules) -> Vec<Campaign> {
    let mut longest = rules.pause;
    loop {
        let (before, mut beyond) = (campaigns.len(), false);
        for next in std::mem::take(&mut campaigns) {
            beyond |= campaigns.last().is_some_and(|last| last.gap(&next) > longest);
            match campaigns.last_mut() {
                Some(last) if last.gap(&next) <= longest && !last.is_apart(&next, rules) => last.absorb(next),
                _ => campaigns.push(next),
            }
        }
        if !beyond && campaigns.len() == before {
            return campaigns;
        }
        longest = longest.saturating_mul(2);
    }
}
