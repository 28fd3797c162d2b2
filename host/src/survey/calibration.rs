//! The measured error of an archive survey, as `calibration.json` holds it.

use serde::{Deserialize, Serialize};

use super::Z95;

/// A survey's bias and random error, measured against a better one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Calibration {
    /// [`Calibration::VERSION`]; a file may leave it out.
    #[serde(default = "first_version")]
    pub(crate) version: u32,
    /// Positive if the archive is shallower.
    pub(crate) bias_m: f64,
    #[serde(default)]
    pub(crate) bias_u95: f64,
    /// The random error at 95 % is √(a² + (b·depth)²).
    pub(crate) a_m: f64,
    pub(crate) b: f64,
    /// The step that depths were rounded to.
    pub(crate) rounding_m: Option<f64>,
}

fn first_version() -> u32 {
    1
}

impl Calibration {
    pub(crate) const VERSION: u32 = 1;

    /// Keys that we do not know are ignored.
    pub(crate) fn from_json(text: &str) -> Result<Self, String> {
        let unfit =
            |error| format!("is no calibration ({error}); give the calibration.json that calibrate wrote");
        let value: serde_json::Value = serde_json::from_str(text).map_err(unfit)?;
        if let Some(version) = value.get("version").filter(|version| **version != Self::VERSION) {
            return Err(format!(
                "is of version {version}, and this shoalwatch reads version {}; update shoalwatch",
                Self::VERSION
            ));
        }
        let read: Self = serde_json::from_value(value).map_err(unfit)?;
        if ![read.bias_m.abs(), read.bias_u95, read.a_m, read.b].iter().all(|size| (0.0..1e4).contains(size))
        {
            return Err("has a negative or huge value; bias_u95, a_m and b are sizes of errors".into());
        }
        Ok(read)
    }

    /// The variance that the uncertain bias gives every sounding alike.
    pub(super) fn bias_variance(&self) -> f64 {
        (self.bias_u95 / Z95).powi(2)
    }

    /// One standard deviation of a depth from which the bias was taken out.
    pub(super) fn sigma(&self, depth: f64) -> f64 {
        ((f64::hypot(self.a_m, self.b * depth) / Z95).powi(2) + self.bias_variance()).sqrt()
    }
}
