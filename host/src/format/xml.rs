//! The little of XML that metadata needs.

use quick_xml::Reader;
use quick_xml::events::Event;

/// The deepest nesting that is followed.
const MAX_DEPTH: usize = 64;

/// An element, named without its namespace.
#[derive(Debug, Default)]
pub(super) struct Element {
    pub(super) name: String,
    attributes: Vec<(String, String)>,
    own_text: String,
    children: Vec<Element>,
}

impl Element {
    /// A root that holds as much of the document as is well formed.
    pub(super) fn parse(text: &str) -> Self {
        let mut reader = Reader::from_str(text.trim_end_matches('\0'));
        reader.config_mut().expand_empty_elements = true;
        let (mut open, mut current) = (Vec::new(), Self::default());
        let mut reading = true;
        loop {
            match if reading { reader.read_event() } else { Ok(Event::Eof) } {
                Ok(Event::Start(start)) if open.len() < MAX_DEPTH => {
                    let attributes = start
                        .attributes()
                        .flatten()
                        .map(|pair| (pair.key.local_name().as_ref().to_owned(), pair.value.into_owned()));
                    let child = Self {
                        name: start.local_name().as_ref().to_owned(),
                        attributes: attributes.collect(),
                        ..Self::default()
                    };
                    open.push(std::mem::replace(&mut current, child));
                }
                Ok(Event::Text(text)) => current.own_text.push_str(&text),
                Ok(Event::CData(text)) => current.own_text.push_str(&text),
                Ok(Event::GeneralRef(name)) => {
                    current
                        .own_text
                        .push_str(&quick_xml::escape::unescape(&format!("&{};", &*name)).unwrap_or_default());
                }
                event @ (Ok(Event::Start(_) | Event::End(_) | Event::Eof) | Err(_)) => {
                    reading &= matches!(event, Ok(Event::End(_)));
                    let Some(parent) = open.pop() else { return current };
                    let child = std::mem::replace(&mut current, parent);
                    current.children.push(child);
                }
                Ok(_) => {}
            }
        }
    }

    /// Every element of that name below this one, in document order.
    pub(super) fn all(&self, name: &str) -> Vec<&Self> {
        self.children
            .iter()
            .flat_map(|child| if child.name == name { vec![child] } else { child.all(name) })
            .collect()
    }

    pub(super) fn first(&self, name: &str) -> Option<&Self> {
        self.all(name).first().copied()
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The first text in or below this element.
    pub(super) fn text(&self) -> &str {
        let below = || self.children.iter().map(Self::text).find(|text| !text.is_empty()).unwrap_or_default();
        Some(self.own_text.trim()).filter(|text| !text.is_empty()).unwrap_or_else(below)
    }
}
