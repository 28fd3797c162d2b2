//! The frame of a report: the answer first, then sections, then what was assumed.

use maud::{DOCTYPE, Markup, PreEscaped, Render, html};

use super::terms::Unexplained;
use super::words;
use crate::survey::Caveat;

/// Lets the page load nothing from anywhere.
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

const STYLES: [&str; 4] = [
    include_str!("web/page.css"),
    include_str!("web/plot.css"),
    include_str!("web/figures.css"),
    include_str!("web/print.css"),
];
pub(crate) const NUMBERS_SCRIPT: &str = include_str!("web/numbers.js");
/// They are joined into one module, without their imports.
const SCRIPTS: [&str; 6] = [
    NUMBERS_SCRIPT,
    include_str!("web/table.js"),
    include_str!("web/choose.js"),
    include_str!("web/map.js"),
    include_str!("web/reading.js"),
    include_str!("web/profile.js"),
];
/// Notes of more letters than this, some five lines, are folded.
const LONG: usize = 500;

/// Shows only the `summary` until the reader opens it. Paper gets all.
pub(crate) fn folded(summary: &str, body: impl Render) -> Markup {
    html! { details.note { summary { (summary) } (body) } }
}

pub(crate) struct Page {
    title: String,
    scope: String,
    unit: &'static str,
    /// What the answer rests on that may be wrong.
    caveats: Markup,
    answer: Markup,
    sections: Vec<(String, Markup)>,
}

impl Page {
    /// `title` names the kind of report; `scope` says in a line what it was made from.
    pub(crate) fn new(title: &str, scope: &str) -> Self {
        Self {
            title: title.to_owned(),
            scope: scope.to_owned(),
            unit: "metres",
            caveats: html! {},
            answer: html! {},
            sections: Vec::new(),
        }
    }

    /// For the footer, if they are not in metres.
    pub(crate) fn depths_in(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    /// The first screen: one sentence that answers the reader's question, and what supports it.
    pub(crate) fn answer(self, headline: &str, body: impl Render) -> Self {
        Self { answer: html! { h1 { (headline) } (body) }, ..self }
    }

    /// A section with an empty body is left out.
    pub(crate) fn section(mut self, title: &str, body: impl Render) -> Self {
        let body = body.render();
        if !body.0.is_empty() {
            self.sections.push((title.to_owned(), body));
        }
        self
    }

    pub(crate) fn assumptions(self, assumptions: &[String]) -> Self {
        let (warnings, others): (Vec<_>, Vec<_>) =
            gathered(assumptions).into_iter().partition(|text| text.contains("warning: "));
        let items = |texts: &[String]| html! { @if !texts.is_empty() { ul.assumptions { @for text in texts { li { (text) } } } } };
        let summary =
            format!("{} on how the surveys were read and worked", words::count(others.len(), "note"));
        let list = html! {
            (items(&warnings))
            @if others.concat().len() > LONG { (folded(&summary, items(&others))) } @else { (items(&others)) }
        };
        let warned = !warnings.is_empty();
        let caveats = html! {
            @if let Some(caveat) = Caveat::among(assumptions) { p.warning { (caveat) } }
            @if warned { p.warning { "Some of the input is in doubt: see the warnings under " a href="#assumptions" { "Assumptions" } "." } }
        };
        Self { caveats, ..self }.section("Assumptions", list)
    }

    /// The HTML file.
    pub(crate) fn finish(self) -> String {
        let anchor =
            |title: &str| title.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "-");
        let mut terms = Unexplained::all();
        let lines = SCRIPTS.iter().flat_map(|code| code.split_inclusive('\n'));
        let script: String = lines.filter(|line| !line.starts_with("import ")).collect();
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    title { (self.title) " · " (self.scope) }
                    link rel="icon" href="data:,";
                    style { @for sheet in STYLES { (PreEscaped(sheet)) } }
                }
                body {
                    header {
                        p { b { (self.title) } span { (self.scope) } }
                        nav { @for (title, _) in &self.sections { a href={ "#" (anchor(title)) } { (title) } } }
                    }
                    main {
                        section.answer { (self.caveats) (self.answer) (terms.note(&self.answer)) }
                        @for (title, body) in &self.sections { section id=(anchor(title)) { h2 { (title) } (body) (terms.note(body)) } }
                    }
                    footer {
                        "Depths are in " (self.unit) " below the surveys' own datum; a negative one lies above it. "
                        "Every ± is a 95 % interval. "
                        "Made by shoalwatch " (env!("CARGO_PKG_VERSION"))
                        ", which supports decisions and is no certified aid to navigation."
                    }
                    script type="module" { (PreEscaped(script)) }
                }
            }
        };
        page.into_string()
    }
}

/// Says once what was assumed for several files, each written `file: assumption`.
fn gathered(assumptions: &[String]) -> Vec<String> {
    let mut groups: Vec<(&str, Vec<String>)> = Vec::new();
    for text in assumptions {
        match text.split_once(": ").filter(|(file, _)| file.contains('.') && !file.contains(' ')) {
            Some((file, what)) => {
                match groups.iter_mut().find(|group| group.0 == what && !group.1.is_empty()) {
                    Some((_, files)) => files.push(file.to_owned()),
                    None => groups.push((what, vec![file.to_owned()])),
                }
            }
            None => groups.push((text, Vec::new())),
        }
    }
    let line = |(what, files): (&str, Vec<String>)| match &files[..] {
        [] => what.to_owned(),
        [file] => format!("{file}: {what}"),
        _ => format!("{what} ({})", words::list(&files)),
    };
    groups.into_iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_assumption_of_many_files_is_said_once() {
        let assumptions = ["cells of 0.5 m: fine", "a.xyz: in feet", "a.xyz: dated 2019", "b.xyz: in feet"];
        let expected = ["cells of 0.5 m: fine", "in feet (a.xyz and b.xyz)", "a.xyz: dated 2019"];
        assert_eq!(gathered(&assumptions.map(String::from)), expected);
    }
}
