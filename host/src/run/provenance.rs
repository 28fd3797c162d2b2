//! What a result was made from, as `run.json` gives it: enough to repeat the run, and to check that it was repeated.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::survey::{Date, Frame, Series, Survey};
use crate::{Error, Input, Result};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub(crate) version: String,
    pub(crate) surveys: Vec<Source>,
    /// The flags that name the surveys and the job's options, as JSON.
    options: String,
    /// All of them: the readers' and the job's.
    pub(crate) assumptions: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Source {
    pub(crate) name: String,
    date: Option<Date>,
    pub(crate) soundings: u64,
    /// Path, format and hash of each file.
    files: Vec<[String; 3]>,
    /// See [`Survey::fingerprint`].
    pub(crate) content: [u8; 32],
}

impl Provenance {
    /// `assumed` is what the `job` itself chose for the user.
    pub(crate) fn new(
        series: &Series,
        input: &Input,
        (job, options): (&str, &impl Serialize),
        assumed: &[String],
    ) -> Result<Self> {
        let read = series.surveys.iter().flat_map(|survey| {
            survey.assumptions.iter().map(|text| {
                if text.contains(&survey.name) { text.clone() } else { format!("{}: {text}", survey.name) }
            })
        });
        // JSON cannot hold a path that is not Unicode; the inputs still list it.
        let [input, options] =
            [serde_json::to_value(input), serde_json::to_value(options)].map(Result::unwrap_or_default);
        let surveys = series.surveys.par_iter().map(Source::new);
        Ok(Self {
            version: env!("CARGO_PKG_VERSION").into(),
            surveys: surveys.collect::<Result<_>>()?,
            options: json!({ "input": input, job: options }).to_string(),
            assumptions: series.assumptions.iter().chain(assumed).cloned().chain(read).collect(),
        })
    }

    /// The version and the soundings, wherever their files lie.
    pub(crate) fn essence(&self) -> impl Serialize {
        (&self.version, Vec::from_iter(self.surveys.iter().map(|survey| survey.content)))
    }

    /// The part of `run.json` that all jobs share.
    pub(crate) fn record(&self, frame: &Frame, cell: f64) -> Result<Value> {
        let inputs = self.surveys.iter().flat_map(|survey| {
            survey.files.iter().map(|[file, format, hash]| {
                let hash = format!("blake3:{hash}");
                json!({ "file": file, "format": format, "hash": hash, "survey": survey.name, "date": survey.date })
            })
        });
        Ok(json!({
            "version": self.version,
            "options": serde_json::from_str::<Value>(&self.options).map_err(Error::failed)?,
            "crs": frame.label(),
            "cell_m": cell,
            "inputs": inputs.collect::<Vec<_>>(),
            "assumptions": self.assumptions,
        }))
    }
}

impl Source {
    fn new(survey: &Survey) -> Result<Self> {
        let files = survey
            .files
            .iter()
            .map(|file| [file.path.display().to_string(), file.format.to_owned(), file.hash.clone()]);
        Ok(Self {
            name: survey.name.clone(),
            date: survey.date,
            soundings: survey.count,
            files: files.collect(),
            content: survey.fingerprint()?.into(),
        })
    }
}
