//! `shoalwatch info`

use crate::SurveyInfo;

use super::input::InputArgs;
use super::terminal::Terminal;

/// Show what was read from surveys, and what was assumed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  shoalwatch info surveys/ --crs EPSG:2264 --units usft")]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// One JSON object a line, per survey
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    for (index, survey) in crate::info(&args.input.into_input(), terminal)?.iter().enumerate() {
        if args.json {
            terminal.print(serde_json::to_string(survey)?)?;
        } else {
            terminal.print(format_args!("{}{}", if index > 0 { "\n" } else { "" }, describe(survey)))?;
        }
    }
    Ok(())
}

fn describe(survey: &SurveyInfo) -> String {
    let [west, south, east, north] = survey.bounds;
    let cells = survey.cell_m.map_or(String::new(), |cell| format!(" cells of {cell:.2} m"));
    let uncertainty = survey
        .u95_mean_m
        .map_or("not stated; jobs estimate it".to_owned(), |u95| format!("{u95:.2} m on average, at 95 %"));
    let below = match survey.depths_below.as_str() {
        "datum" => String::new(),
        level => format!(", below the {level}"),
    };
    [
        survey.files.join(", "),
        format!("  format       {}", survey.format),
        format!("  date         {}", survey.date.as_deref().unwrap_or("none")),
        format!("  soundings    {}{cells}", survey.soundings),
        format!("  crs          {}", survey.crs),
        format!("  x            {west:.2} to {east:.2}"),
        format!("  y            {south:.2} to {north:.2}"),
        format!(
            "  depth        {:.2} to {:.2} m, mean {:.2} m (positive down{below})",
            survey.depth_min_m, survey.depth_max_m, survey.depth_mean_m
        ),
        format!("  uncertainty  {uncertainty}"),
    ]
    .join("\n")
}
