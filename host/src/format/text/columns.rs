//! Which column holds what: by the header, by `--columns`, or by position.

use crate::Result;
use crate::format::names::{Name, Role};

/// What a table is expected to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Soundings,
    Points,
}

impl Content {
    /// The numbers that each row must have.
    pub(super) fn numbers(self) -> &'static [Role] {
        match self {
            Self::Soundings => &[Role::X, Role::Y, Role::Z],
            Self::Points => &[Role::X, Role::Y],
        }
    }

    pub(super) fn wanted(self) -> &'static str {
        match self {
            Self::Soundings => "x, y and depth",
            Self::Points => "x and y",
        }
    }
}

/// The column of each [`Role`].
#[derive(Debug, Clone, Default)]
pub(super) struct Columns {
    at: [Option<usize>; 7],
    /// The header's name of each, or the name that `--columns` gives it.
    names: [Option<String>; 7],
    pub(super) notes: Vec<String>,
}

impl Columns {
    pub(super) fn of(&self, role: Role) -> Option<usize> {
        self.at[role as usize]
    }

    pub(super) fn name(&self, role: Role) -> Option<&str> {
        self.names[role as usize].as_deref()
    }

    pub(super) fn set(&mut self, role: Role, column: Option<usize>, name: Option<&str>) {
        self.at[role as usize] = column;
        self.names[role as usize] = name.map(str::to_owned);
    }

    /// Moves a role, which keeps its name.
    pub(super) fn place(&mut self, role: Role, column: Option<usize>) {
        self.at[role as usize] = column;
    }

    pub(super) fn has_all(&self, content: Content) -> bool {
        content.numbers().iter().all(|&role| self.of(role).is_some())
    }

    pub(super) fn degrees(&self) -> bool {
        [Role::X, Role::Y].iter().all(|&role| self.name(role).is_some_and(|name| Name::read(name).degrees))
    }

    /// By the usual names. Where two columns fit equally, the second value names them.
    pub(super) fn from_names(header: &[String]) -> (Self, Option<String>) {
        let read: Vec<Name> = header.iter().map(|name| Name::read(name)).collect();
        let (mut columns, mut doubt) = (Self::default(), None);
        for role in [Role::X, Role::Y, Role::Z, Role::U95, Role::Date, Role::Time, Role::WaterLevel] {
            let mut fits: Vec<usize> = (0..header.len()).filter(|&at| read[at].role == Some(role)).collect();
            fits.sort_by_key(|&at| (read[at].rank, read[at].unit.is_some_and(|unit| unit.metres() != 1.0)));
            let Some(&best) = fits.first() else { continue };
            columns.set(role, Some(best), Some(&header[best]));
            if let (Some(&next), Role::X | Role::Y | Role::Z) = (fits.get(1), role) {
                let (one, other) = (&header[best], &header[next]);
                if read[next].rank == read[best].rank && read[next].unit == read[best].unit {
                    doubt = Some(format!("both \"{one}\" and \"{other}\" could be meant"));
                } else if role == Role::Z {
                    columns.notes.push(format!(
                        "column \"{one}\" is read, not \"{other}\"; --columns chooses another"
                    ));
                }
            }
        }
        if let (Some(x), Some(y)) = (columns.of(Role::X), columns.of(Role::Y))
            && read[x].degrees != read[y].degrees
        {
            doubt = Some(format!("\"{}\" and \"{}\" are no pair", header[x], header[y]));
        }
        (columns, doubt)
    }

    /// By `--columns`: `x=East,depth=4`, the names or numbers of x, y and depth, or a name for each column in turn.
    pub(super) fn from_option(option: &str, header: &[String]) -> Result<Self, String> {
        let items: Vec<&str> = option.split(',').map(str::trim).collect();
        let by_name = |item: &str| header.iter().position(|name| name.to_lowercase() == item.to_lowercase());
        let find = |item: &str| by_name(item).or_else(|| item.parse::<usize>().ok()?.checked_sub(1));
        let own = |column: usize| header.get(column).map(String::as_str);
        let (mut columns, _) = Self::from_names(header);
        columns.notes.clear();
        let given: Vec<String> = items.iter().map(|&item| item.to_owned()).collect();
        let (listed, _) = Self::from_names(&given);
        let mut chosen = Vec::new();
        if option.contains('=') {
            for item in items {
                let (key, column) = item.split_once('=').unwrap_or((item, item));
                let role = Name::read(key)
                    .role
                    .ok_or(format!("\"{key}\" is not x, y, lon, lat, depth, elevation, z, u95 or date"))?;
                let column = find(column.trim()).ok_or(format!("there is no column \"{column}\""))?;
                // "depth=" and "lon=" say more than "z=" and "x="; the header may still give the unit.
                let said = Name::read(key);
                let name = match own(column) {
                    Some(own) if !said.degrees && said.positive.is_none() && said.unit.is_none() => {
                        own.to_owned()
                    }
                    Some(own) => {
                        Name::read(own).unit.map_or(key.to_owned(), |unit| format!("{key} ({unit})"))
                    }
                    None => key.to_owned(),
                };
                chosen.push((role, column, Some(name)));
            }
        } else if listed.has_all(Content::Soundings) {
            let in_header = items.iter().all(|item| by_name(item).is_some());
            for role in [Role::X, Role::Y, Role::Z, Role::U95, Role::Date, Role::Time] {
                let Some(at) = listed.of(role) else { continue };
                let column = by_name(items[at]).filter(|_| in_header).unwrap_or(at);
                let unit = own(column).and_then(|own| Name::read(own).unit).filter(|_| !in_header);
                chosen.push((
                    role,
                    column,
                    Some(unit.map_or(given[at].clone(), |unit| format!("{} ({unit})", items[at]))),
                ));
            }
        } else {
            for (role, item) in [Role::X, Role::Y, Role::Z, Role::U95].into_iter().zip(items) {
                let column = find(item).ok_or(format!("there is no column \"{item}\""))?;
                chosen.push((role, column, own(column).map(str::to_owned)));
            }
        }
        for (role, column, name) in chosen {
            columns.at.iter_mut().filter(|at| **at == Some(column)).for_each(|at| *at = None);
            columns.set(role, Some(column), name.as_deref());
        }
        Ok(columns)
    }
}
