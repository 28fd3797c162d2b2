//! Calibrates an archive survey against a modern one (Calder, sections 3.3 and 4.1).
//!
//! ```no_run
//! use shoalwatch::{Input, Silent, archive};
//!
//! let options = archive::Options::new(Input::new(["multibeam.tif"]));
//! let summary = archive::run(&Input::new(["1975.xyz"]), &options, "calibration".as_ref(), &Silent)?;
//! println!("the archive reads {:.2} m shallower", summary.bias_m);
//! # Ok::<(), shoalwatch::Error>(())
//! ```

mod bias;
mod fit;
mod mismatch;
mod pair;
mod pairs;
mod report;
mod result;
mod screening;
mod write;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

pub(crate) use pair::Pair;
pub use result::Verdict;

use crate::format::{Positive, Unit, read_series};
use crate::run::ResultDir;
use crate::survey::{Caveat, Series, Survey};
use crate::{Error, Input, Progress, Result};
use pairs::Pairs;
use result::Comparison;

/// What the archive is compared with.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The modern survey. What it leaves unsaid is taken from the archive's [`Input`]: the CRS, the
    /// uncertainty (the archive's own is what is being measured), and the unit and sign where they fit.
    pub reference: Input,
}

impl Options {
    /// With one survey as the reference.
    pub fn new(reference: Input) -> Self {
        Self { reference }
    }
}

/// The calibration. Its `Display` says it in words.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The result folder.
    pub folder: PathBuf,
    /// Whether the archive can be used.
    pub verdict: Verdict,
    /// Positive if the archive is shallower than the reference.
    pub bias_m: f64,
    /// The half-width of the bias's 95 % interval.
    pub bias_u95: f64,
    /// Without the bias, the 95 % error of a sounding is √(a² + (b·depth)²).
    pub a_m: f64,
    /// See `a_m`.
    pub b: f64,
    /// The step that the depths were rounded to.
    pub rounding_m: Option<f64>,
    findings: Vec<String>,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.verdict)?;
        for finding in &self.findings {
            writeln!(f, "  {finding}")?;
        }
        write!(f, "Report: {}", self.folder.join("report.html").display())
    }
}

/// Writes `calibration.json`, `differences.csv`, `depths.csv` and `report.html` to the folder `out`.
///
/// # Errors
/// If either input cannot be read, if they share too few soundings, if they plainly differ in unit
/// or sign, or if `out` cannot be replaced. An earlier result is then left as it was.
pub fn run(archive: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    ResultDir::check(out, &[])?;
    let old = one_survey(&Input { uncertainty: None, ..archive.clone() }, "archive", progress)?;
    let (modern, pairs) = compare(&old, archive, &options.reference, progress)?;
    let dir = ResultDir::create(out, &[&old.paths[..], &modern.paths[..]].concat())?;
    let comparison = Comparison::new(&old, &modern, pairs);
    write::tables(&dir, &comparison)?;
    dir.write("report.html", report::page(&comparison))?;
    dir.commit()?;
    Ok(Summary {
        folder: out.to_owned(),
        verdict: comparison.verdict(),
        bias_m: comparison.bias.metres,
        bias_u95: comparison.bias.u95,
        a_m: comparison.fit.a,
        b: comparison.fit.b,
        rounding_m: comparison.rounding.map(|rounding| rounding.step),
        findings: Caveat::before(&old.assumptions, comparison.findings()),
    })
}

/// Several sheets or tiles count as one survey.
fn one_survey(input: &Input, role: &str, progress: &dyn Progress) -> Result<Series> {
    let mut series = read_series(input, progress)?;
    if let [first, _, ..] = &series.surveys[..] {
        let name = format!("{} and {} more", first.name, series.surveys.len() - 1);
        let (mut soundings, mut assumptions) = (Vec::new(), Vec::new());
        for survey in &series.surveys {
            survey.for_each_tile(|some| soundings.extend_from_slice(some))?;
            assumptions.extend(survey.assumptions.iter().map(|note| format!("{}: {note}", survey.name)));
        }
        let note = format!("{name} are taken together as the {role}");
        progress.note(&note);
        series.assumptions.extend(assumptions.into_iter().chain([note]));
        series.surveys = vec![Survey::from_soundings(&name, None, soundings)];
    }
    Ok(series)
}

/// Reads the reference with the archive's unit and sign, or else, if that cannot be right, with its own.
fn compare(old: &Series, archive: &Input, own: &Input, progress: &dyn Progress) -> Result<(Series, Pairs)> {
    let attempt = |units: Option<Unit>, positive: Option<Positive>, progress: &dyn Progress| {
        let input = Input {
            crs: own.crs.clone().or(archive.crs.clone()),
            uncertainty: own.uncertainty.clone().or(archive.uncertainty.clone()),
            units: own.units.or(units),
            positive: own.positive.or(positive),
            ..own.clone()
        };
        let modern = one_survey(&input, "reference", progress)?;
        let pairs = Pairs::find(old, &modern, progress)?;
        mismatch::refuse(&pairs.all, &old.surveys[0].name, &modern.surveys[0].name)?;
        Ok((modern, pairs))
    };
    let (units, positive) = (archive.units, archive.positive);
    let choices = [(units, positive, ""), (None, positive, "--units"), (units, None, "--positive")];
    let choices = [&choices[..], &[(None, None, "--units and --positive")]].concat();
    let mut refusal = None;
    for (place, &(units, positive, dropped)) in choices.iter().enumerate() {
        if choices[..place].iter().any(|tried| (tried.0, tried.1) == (units, positive)) {
            continue;
        }
        let held = Held { progress, notes: Mutex::default() };
        match attempt(units, positive, &held) {
            Ok((mut modern, pairs)) => {
                held.notes.into_inner().unwrap_or_default().iter().for_each(|note| progress.note(note));
                if place > 0 {
                    let note =
                        format!("{dropped}: applied to the archive alone, as only then the depths agree");
                    progress.note(&note);
                    modern.assumptions.push(note);
                }
                return Ok((modern, pairs));
            }
            Err(error) => drop(refusal.get_or_insert(error)),
        }
    }
    Err(refusal.unwrap_or_else(|| Error::failed("the reference was not read")))
}

/// Keeps back the notes of a reading that may yet be discarded.
struct Held<'a> {
    progress: &'a dyn Progress,
    notes: Mutex<Vec<String>>,
}

impl Progress for Held<'_> {
    fn stage(&self, name: &str, steps: u64) {
        self.progress.stage(name, steps);
    }

    fn advance(&self, steps: u64) {
        self.progress.advance(steps);
    }

    fn note(&self, text: &str) {
        if let Ok(mut notes) = self.notes.lock() {
            notes.push(text.to_owned());
        }
    }
}
