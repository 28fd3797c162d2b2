//! The science of change. It opens no file.
//!
//! The modules are a staircase, and each uses only those before it:
//!
//! | Step | Takes | Gives |
//! |---|---|---|
//! | [`stack`] | Soundings | `Stack`: all surveys of an area on one grid |
//! | [`pattern`] | `Stack` | `Pattern`: the direction and length of the sand waves |
//! | [`plan`] | `Pattern` | `Site`: an area ready for its tests, under the `Plan` of the run |
//! | [`quality`] | Samples of the sites | `Quality`: each survey's offset, tilt, shift and noise |
//! | [`migration`] | `Site` | `Surface`: the shared shape, and where each survey has it |
//! | [`change`] | `Surface`, `Quality` | `Changes`: what the nodes, the lines and the area accept; and from all areas, `Patches` |
//! | [`predict`] | `Changes` | `AreaModel`: the bed at any date |
//! | [`indicators`] | `Changes`, `AreaModel` | `Rates`, a priority, and an `Urgency` |
//! | [`method`] | | Puts these in order

pub(crate) mod change;
pub(crate) mod indicators;
pub(crate) mod method;
pub(crate) mod migration;
pub(crate) mod pattern;
pub(crate) mod plan;
pub(crate) mod predict;
pub(crate) mod quality;
pub(crate) mod stack;
