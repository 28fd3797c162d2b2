//! Words of the method that a surveyor need not know. Each is explained under the section that first uses it.

use maud::{Markup, PreEscaped, html};

use super::words;

const TERMS: [(&str, &str); 5] = [
    ("node", "is the middle of one cell of the grid on which the surveys are compared"),
    ("hindcast", "is a trial forecast of a past survey, made from the surveys before it alone"),
    ("SLDR", "(shallowest likely depth rate) is how fast an area's least depth shoals, with its margin"),
    ("MESR", "(maximum estimated shoaling rate) is the fastest shoaling anywhere in an area"),
    ("MDB", "(minimal detectable bias) is the smallest rise that the next survey would show 19 times in 20"),
];

/// The terms that a page has not yet explained.
pub(super) struct Unexplained(Vec<(&'static str, &'static str)>);

impl Unexplained {
    pub(super) fn all() -> Self {
        Self(TERMS.into())
    }

    /// A note on those that `body` uses.
    pub(super) fn note(&mut self, body: &Markup) -> Markup {
        let text = words::unmarked(&PreEscaped(body.0.replace('<', " <")));
        let is_used = |term: &str| {
            let mut words = text.split(|letter: char| !letter.is_alphanumeric());
            words.any(|word| word.strip_suffix('s').unwrap_or(word).eq_ignore_ascii_case(term))
        };
        let used = Vec::from_iter(self.0.extract_if(.., |(term, _)| is_used(term)));
        html! {
            @if !used.is_empty() {
                p.note.terms {
                    @for (term, meaning) in used { @if term.starts_with(char::is_lowercase) { "A " } dfn { (term) } " " (meaning) ". " }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_term_is_explained_once_and_only_where_the_reader_meets_it() {
        let mut terms = Unexplained::all();
        assert_eq!(terms.note(&html! { p.node { "An anode." } }).0, "");
        let note = terms.note(&html! { td { "Hindcasts" } td { "rate" small { "SLDR" } } }).0;
        assert!(note.contains("trial forecast") && note.contains("SLDR") && !note.contains("MESR"), "{note}");
        assert_eq!(terms.note(&html! { "hindcast" }).0, "");
    }
}
