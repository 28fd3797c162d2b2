//! Tests ten yearly depths of one node, and predicts it two years ahead.
//!
//! Run it with `cargo run --example node`.

use shoalwatch_core::Error;
use shoalwatch_core::deformation::{Model, Parameters, Reduced, Rules};

fn main() -> Result<(), Error> {
    // Dredged after the fifth survey, and filling since. Each depth has a sigma of 5 cm.
    let depths = [10.0, 10.02, 9.97, 10.01, 10.0, 12.0, 11.86, 11.69, 11.55, 11.41];
    let surveys: [Reduced<1>; 10] =
        core::array::from_fn(|year| Reduced::node(year as f64, depths[year], 0.05 * 0.05));

    let rules = Rules::strict(0.05, Parameters::LEVEL, surveys.len())?;
    let model = Model::<1, 4, 4>::select(&surveys, &rules, &[])?;
    for &hypothesis in model.accepted() {
        if let Some(found) = model.finding(&surveys, hypothesis) {
            println!("{:?}: {:+.2} m of depth", hypothesis.change, found.estimate.mean[0]);
        }
    }
    let depth = model.predict(11.0).depth([1.0], 0.0);
    println!("In year 11: {:.2} m, and likely no less than {:.2} m", depth.mean, depth.shallowest_likely());
    Ok(())
}
