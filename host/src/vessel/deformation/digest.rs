//! What the analysis found, in a few lines.

use shoalwatch_core::deformation::{Change, Hypothesis, Parameters, parameter};

use super::{Analyst, LEAD};
use crate::page::Pace;
use crate::page::words::{least_depth, number, plain, position};
use crate::run::Header;
use crate::stats::median;

impl Analyst {
    pub(in crate::vessel) fn digest(&self, header: &Header) -> Vec<String> {
        let rises = |which: usize| {
            let rises = self.nodes.values().filter_map(|node| node.changes[which]).map(|[deeper, _]| -deeper);
            rises
                .filter(|&rise| rise > 0.0)
                .fold((0, 0.0f32), |(count, most), rise| (count + 1, most.max(rise)))
        };
        let [(risen, highest), (shoaling, fastest)] = [0, 1].map(rises);
        let moving = Hypothesis { change: Change::Trend, parameters: Parameters::one(parameter::SHIFT) };
        let findings = self.lines.values().flat_map(|line| &line.findings);
        let speeds = Vec::from_iter(
            findings.filter(|it| it.hypothesis == moving).map(|it| it.estimate[0].abs().into()),
        );
        let shallowest = self.nodes.iter().map(|(key, node)| (node.outlook.depth - node.outlook.u95, key));
        let shallowest = shallowest.filter(|it| it.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0));
        let (first, now) = (self.dates()[0], self.date());
        let pace = Pace::between(first, now);
        let rate = |per_year: f64| format!("{} m {}", number(pace.convert(per_year)), pace.per());
        // The course of some weeks, carried on for a year, leads metres out of the water.
        let is_short = self.dates().len() > 2 && pace != Pace::Year;
        let lines = [
            (risen > 0).then(|| format!("newly risen: {risen} of the nodes, by up to {highest:.2} m")),
            (shoaling > 0).then(|| {
                format!("shoaling steadily: {shoaling} of the nodes, by up to {}", rate(fastest.into()))
            }),
            median(speeds.iter().copied())
                .map(|speed| format!("sand waves move: {} of the lines, by {}", speeds.len(), rate(speed))),
            is_short.then(|| "the surveys span too short a time to say much of a year later".into()),
            shallowest.filter(|_| !is_short).map(|(depth, &key)| {
                let (date, place) =
                    (now.plus_years(LEAD).day(), position(&header.frame, Self::place(header, key)));
                format!("shallowest likely on {date}: {}, at {place}", least_depth(depth))
            }),
        ];
        lines.iter().flatten().map(|line| plain(line)).collect()
    }
}
