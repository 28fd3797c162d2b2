//! A few lines on a finished run.

use std::fmt;
use std::path::{Path, PathBuf};

use super::result::{Analysis, AreaResult, Outcome};
use super::{ranking, report};
use crate::Result;
use crate::dynamics::change::Migration;
use crate::page::words;
use crate::run::Shard;
use crate::survey::Caveat;

/// What fits on a terminal beside the notes.
const AREAS_SHOWN: usize = 5;

/// What a run found. Its `Display` is a few lines for a terminal; the result files hold the rest.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// The result folder.
    pub folder: PathBuf,
    /// How many areas have each priority, from 1 to 5.
    pub areas_by_priority: [usize; 5],
    /// Areas that could not be analysed, and are marked so in the result.
    pub failed_areas: usize,

    text: String,
}

impl Summary {
    fn count(&mut self, outcome: &Outcome) {
        match outcome {
            Outcome::Analysed(area) => self.areas_by_priority[usize::from(area.indicators.priority) - 1] += 1,
            Outcome::Failed(_) => self.failed_areas += 1,
            Outcome::TooFewSurveys => {}
        }
    }

    fn empty(out: &Path) -> Self {
        Self { folder: out.to_owned(), areas_by_priority: [0; 5], failed_areas: 0, text: String::new() }
    }

    fn analysed(&self) -> String {
        let count: usize = self.areas_by_priority.iter().sum();
        format!("{count} {}", if count == 1 { "area" } else { "areas" })
    }

    pub(super) fn of_shard(
        out: &Path,
        shard: Shard,
        outcomes: impl Iterator<Item = Result<Outcome>>,
    ) -> Result<Self> {
        let mut summary = Self::empty(out);
        for outcome in outcomes {
            summary.count(&outcome?);
        }
        summary.text = shard.summary(summary.areas_by_priority.iter().sum(), out);
        Ok(summary)
    }

    pub(super) fn new(out: &Path, analysis: &Analysis) -> Self {
        let mut summary = Self::empty(out);
        analysis.areas.iter().for_each(|area| summary.count(&area.outcome));
        let (first, last) = (analysis.surveys[0].date, analysis.surveys[analysis.surveys.len() - 1].date);
        let priorities: Vec<String> = (1..)
            .zip(summary.areas_by_priority)
            .filter(|entry| entry.1 > 0)
            .map(|(priority, count)| format!("{count} of priority {priority}"))
            .collect();
        let (count, priorities) = (analysis.surveys.len(), priorities.join(", "));
        let mut lines =
            vec![format!("{count} surveys from {first} to {last}; {}: {priorities}.", summary.analysed())];
        lines.extend(Caveat::among(&analysis.assumptions).map(str::to_owned));
        let [happened, caveats] = report::lines(analysis);
        lines.extend(happened);

        let mut urgent: Vec<(&str, &AreaResult)> = analysis
            .analysed()
            .filter(|(_, area)| area.indicators.priority <= 2)
            .map(|(row, area)| (row.name.as_str(), area))
            .collect();
        urgent.sort_by_key(|(_, area)| area.rank);
        let pace = analysis.pace();
        let movement = |area: &AreaResult| match area.migration {
            Migration::Moving { speed, towards } => {
                let (rate, towards) = (words::plain(&pace.rate(speed.value, speed.u95)), towards.degrees());
                Some((speed.value, format!("{rate} towards {towards:03.0}°")))
            }
            _ => None,
        };
        lines.extend((!urgent.is_empty()).then(|| "Survey first:".to_owned()));
        for (name, area) in urgent.iter().take(AREAS_SHOWN) {
            let reason =
                words::plain(&ranking::reason(area, &analysis.patches, &analysis.dates(), analysis.pace()));
            let mut line =
                format!("  {}: priority {}. {reason}", name.escape_debug(), area.indicators.priority);
            line.extend(movement(area).map(|(_, text)| format!("; sand waves move {text}")));
            let by = area.indicators.resurvey_by.map(|date| format!("; resurvey by {date}"));
            lines.push(line + &by.unwrap_or_default());
        }
        match urgent.len() {
            0 => {
                let fastest = analysis
                    .analysed()
                    .filter_map(|(_, area)| movement(area))
                    .max_by(|a, b| a.0.total_cmp(&b.0));
                let is_said = lines.iter().any(|line| line.starts_with("No shoaling was found"));
                lines.extend(
                    (!is_said).then(|| "No shoaling was found that gives an area priority.".to_owned()),
                );
                lines.extend(fastest.map(|(_, text)| format!("Sand waves move at up to {text}.")));
            }
            count if count > AREAS_SHOWN => {
                lines.push(format!("  and {} more that shoal", count - AREAS_SHOWN))
            }
            _ => {}
        }
        lines.extend(analysis.analysed().find_map(|(row, area)| match area.migration {
            Migration::Uneven { towards, range, .. } => {
                let how = words::plain(&ranking::uneven(range, towards, analysis.pace()));
                Some(format!(
                    "In {} the sand waves {how}; migration.tif has the field.",
                    row.name.escape_debug()
                ))
            }
            _ => None,
        }));
        let lost = analysis.analysed().filter(|(_, area)| area.migration == Migration::Lost).count();
        if lost > 0 {
            lines.push(format!("The sand waves cannot be followed from one survey to the next in {lost} of the areas, so no migration is given there."));
        }
        let is_said = lines.iter().any(|line| line.contains("its design depth"));
        lines.extend(ranking::first_loss(analysis).filter(|_| !is_said));
        lines.extend(caveats);
        lines.push(format!("Report: {}", out.join("report.html").display()));
        Self { text: lines.join("\n"), ..summary }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
