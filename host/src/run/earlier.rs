//! The surveys of an earlier result, found again from its `run.json`, and joined with those that are named now.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

use crate::format::{Named, RECORD, hash_file, listed};
use crate::survey::{Date, Series};
use crate::{Error, Progress, Result};

const HASH: &str = "blake3:";
/// Of the files in a note: a line's worth.
const MOST_NAMED: usize = 4;

/// What the first release wrote is all that it needs.
#[derive(Debug, Deserialize)]
struct Record {
    options: Value,
    inputs: Vec<Recorded>,
    #[serde(default)]
    other_inputs: Vec<Recorded>,
    working_folder: Option<PathBuf>,
}

#[derive(Debug, Deserialize)]
struct Recorded {
    file: PathBuf,
    hash: String,
    date: Option<Date>,
}

impl Recorded {
    fn has(&self, hash: &str) -> bool {
        self.hash.strip_prefix(HASH) == Some(hash)
    }
}

#[derive(Debug)]
pub(crate) struct Earlier {
    pub(crate) result: PathBuf,
    record: Record,
    /// Where the record's relative paths start.
    base: PathBuf,
}

/// A name, with the files that it stands for today.
struct Listed {
    name: Named,
    files: Vec<File>,
}

struct File {
    named: Named,
    /// With links followed.
    real: PathBuf,
    hash: String,
}

impl Earlier {
    pub(crate) fn open(result: &Path) -> Result<Self> {
        let refuse = |why: String| {
            Error::in_file(
                result,
                format!("is no finished result of `analyse` ({why}); name the surveys in its place"),
            )
        };
        let bytes =
            std::fs::read(result.join(RECORD)).map_err(|cause| refuse(format!("{RECORD}: {cause}")))?;
        let record: Record =
            serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes))
                .map_err(|why| refuse(format!("{RECORD}: {why}")))?;
        if !record.options["analysis"].is_object() {
            return Err(refuse("another command wrote it".into()));
        }
        Ok(Self { result: result.to_owned(), base: base(result, &record), record })
    }

    /// The options under `key`, as the record has them.
    pub(crate) fn options<T: serde::de::DeserializeOwned>(&self, key: &str) -> Result<T> {
        T::deserialize(&self.record.options[key]).map_err(|why| {
            let cure = "update shoalwatch, or name the surveys in the result's place";
            Error::in_file(&self.result.join(RECORD), format!("its options cannot be read ({why}); {cure}"))
        })
    }

    /// A path of the record, as seen from here.
    pub(crate) fn path(&self, recorded: &Path) -> PathBuf {
        let (path, here) = (joined(&self.base, recorded), std::env::current_dir().unwrap_or_default());
        // Within a project it stays relative, so that the project can still be moved as a whole.
        let mut above =
            here.ancestors().take_while(|it| *it == here || it.starts_with(&self.base)).enumerate();
        match above.find_map(|(steps, folder)| Some((steps, path.strip_prefix(folder).ok()?))) {
            Some((0, rest)) if recorded.is_relative() && rest == Path::new("") => ".".into(),
            Some((steps, rest)) if recorded.is_relative() => PathBuf::from_iter(vec![".."; steps]).join(rest),
            _ => path,
        }
    }

    /// The names that stand for the result's surveys, which it knew as `earlier`, and for those of `more`, each once.
    pub(crate) fn surveys(
        &self,
        earlier: &[PathBuf],
        more: &[PathBuf],
        progress: &dyn Progress,
    ) -> Result<Vec<PathBuf>> {
        let mut new = more.iter().map(|name| list(Named::new(name)?)).collect::<Result<Vec<_>>>()?;
        let earlier = earlier.iter().map(|name| Named::new(&self.path(name))).collect::<Result<Vec<_>>>()?;
        let mut old = Vec::new();
        for name in &earlier {
            match list(name.clone()) {
                Ok(listed) => old.push(listed),
                Err(error) if name.is_project() && name.path.exists() => {
                    let (project, result) = (name.path.display(), self.result.display());
                    let cure = "put back what has moved, or correct the project file";
                    return Err(Error::input(format!(
                        "{project}, which {result} was made from, has changed or lost a survey; {cure}: {error}"
                    )));
                }
                // Its files are missed one by one.
                Err(_) => {}
            }
        }
        for recorded in &self.record.inputs {
            self.find(recorded, &earlier, &old, &mut new, progress)?;
        }

        let (result, mut names, mut taken) = (self.result.display(), Vec::new(), Vec::new());
        for listed in &old {
            names.extend(listed.narrowed(|file| {
                let again = files(&new).find(|(_, other)| other.real == file.real);
                // What the user now says of a file goes before what was said then.
                let yields = again.is_some_and(|(name, other)| {
                    name.is_project() || other.named.date.is_some_and(|date| Some(date) != file.named.date)
                });
                let (known, path) = (self.recorded(file).is_some(), file.named.path.display());
                if !known && again.is_none() {
                    progress.note(&match listed.name.is_project() {
                        true => format!("{path} is added too, as {} lists it", listed.name.path.display()),
                        false => format!("{path} is not in {result}, and is left out; name it to add it"),
                    });
                }
                let keep = !yields && (known || again.is_some() || listed.name.is_project());
                taken.extend(keep.then_some(file));
                keep
            }));
        }
        let mut known = Vec::new();
        for listed in &new {
            names.extend(listed.narrowed(|file| {
                // A copy that is given a date of its own is meant as another survey.
                let is_copy = |old: &&File| {
                    old.hash == file.hash && (file.named.date.is_none() || file.named.date == old.named.date)
                };
                let same = taken.iter().copied().find(|old| old.real == file.real || is_copy(old));
                if same.is_some_and(|same| self.recorded(same).is_some()) {
                    known.push(file.named.path.display().to_string());
                }
                same.is_none()
            }));
        }
        if !known.is_empty() {
            progress.note(&format!("already in {result}, and counted once: {}", listed(&known, MOST_NAMED)));
        }
        Ok(names)
    }

    fn recorded(&self, file: &File) -> Option<&Recorded> {
        self.record.inputs.iter().find(|it| it.has(&file.hash) || self.path(&it.file) == file.named.path)
    }

    /// Refuses to go on without an earlier survey. One that is named in a new place keeps the date that it was given.
    fn find(
        &self,
        recorded: &Recorded,
        earlier: &[Named],
        old: &[Listed],
        new: &mut [Listed],
        progress: &dyn Progress,
    ) -> Result<()> {
        let (path, result) = (self.path(&recorded.file), self.result.display());
        let real = path.canonicalize().ok();
        if files(old).chain(files(new)).any(|(_, file)| Some(&file.real) == real.as_ref()) {
            return Ok(());
        }
        let given = earlier.iter().filter(|name| path.starts_with(&name.path)).find_map(|name| name.date);
        let mut named = new.iter_mut().flat_map(|listed| &mut listed.files);
        let now = match named.find(|file| recorded.has(&file.hash)) {
            Some(file) => {
                file.named.date = file.named.date.or(given);
                Some(&*file)
            }
            None => files(old).map(|it| it.1).find(|file| recorded.has(&file.hash)),
        };
        let Some(now) = now else {
            let (what, cure) = match real {
                Some(_) => ("is no longer listed", "name it after the result"),
                None => ("has moved or is gone", "put it back, or name it in its new place after the result"),
            };
            return Err(Error::in_file(
                &path,
                format!(
                    "is a survey of {result}, and {what}; {cure}. To do without it, name all surveys and not the result"
                ),
            ));
        };
        progress.note(&format!("{} has moved to {}", path.display(), now.named.path.display()));
        Ok(())
    }

    /// Warnings of what differs from the record, now that the `series` is read with the help of `others`.
    pub(crate) fn changes(&self, series: &Series, others: &[(String, String)]) -> Vec<String> {
        let since = format!("since {} was made", self.result.display());
        let changed = |path: &Path| {
            format!(
                "warning: {} has changed {since}, and is taken as it is now; if that is not meant, put back the earlier file",
                path.display()
            )
        };
        let read = || series.surveys.iter().flat_map(|it| it.files.iter().map(|file| (file, it.date)));
        let mut warnings = BTreeSet::new();
        let mut dates = BTreeMap::<&str, BTreeSet<_>>::new();
        for recorded in &self.record.inputs {
            dates.entry(&recorded.hash).or_default().insert(recorded.date);
        }
        for recorded in &self.record.inputs {
            let path = self.path(&recorded.file);
            let now = BTreeSet::from_iter(read().filter(|it| recorded.has(&it.0.hash)).map(|it| it.1));
            if now.is_empty() {
                warnings.insert(changed(&path));
            } else if now != dates[recorded.hash.as_str()] {
                let [then, now] = [&dates[recorded.hash.as_str()], &now]
                    .map(|dates| Vec::from_iter(dates.iter().flatten().map(Date::to_string)).join(" and "));
                warnings.insert(format!("warning: the soundings of {} were of {then}, and now count for {now}; if that is wrong, name the file once, as FILE@DATE", path.display()));
            }
        }
        for recorded in self.record.other_inputs.iter().filter(|it| !others.iter().any(|now| it.has(&now.1)))
        {
            let path = self.path(&recorded.file);
            if others.iter().any(|now| Path::new(&now.0) == path) {
                warnings.insert(changed(&path));
            } else if !path.exists() {
                warnings.insert(format!("warning: {} has moved or gone {since}, and what it said no longer counts; if that is not meant, put it back", path.display()));
            }
        }
        warnings.into_iter().collect()
    }
}

/// The folder that the result was made from: this one, one above the result, or the one on record, whichever holds its
/// files. The record comes last, so that a copy of a whole project uses its own surveys.
fn base(result: &Path, record: &Record) -> PathBuf {
    let real = result.canonicalize().unwrap_or_default();
    let folders = [Path::new("")].into_iter().chain(real.ancestors());
    let files = || record.inputs.iter().filter(|it| it.file.is_relative());
    let score = |folder: &&Path| {
        let is_same = |it: &Recorded| hash_file(&joined(folder, &it.file)).is_ok_and(|hash| it.has(&hash));
        (files().any(is_same), files().filter(|it| joined(folder, &it.file).exists()).count())
    };
    let folders = Vec::from_iter(folders.chain(record.working_folder.as_deref()));
    // Of equals, this keeps the last.
    folders.into_iter().rev().max_by_key(score).unwrap_or(Path::new("")).to_owned()
}

/// Steps up are taken at once: the `folder` holds no links, and may be gone.
fn joined<'a>(mut folder: &'a Path, mut path: &'a Path) -> PathBuf {
    while let Some((above, rest)) = folder.parent().zip(path.strip_prefix("..").ok()) {
        (folder, path) = (above, rest);
    }
    folder.join(path)
}

fn list(name: Named) -> Result<Listed> {
    let file = |named: Named| {
        let real = named.path.canonicalize().unwrap_or(named.path.clone());
        Ok(File { hash: hash_file(&named.path)?, real, named })
    };
    Ok(Listed { files: name.files()?.into_iter().map(file).collect::<Result<_>>()?, name })
}

fn files(names: &[Listed]) -> impl Iterator<Item = (&Named, &File)> {
    names.iter().flat_map(|listed| listed.files.iter().map(|file| (&listed.name, file)))
}

impl Listed {
    /// The name itself while it stands for just the files to `keep`, and else those. A project is never taken apart, as
    /// its settings would be lost.
    fn narrowed<'a>(&'a self, mut keep: impl FnMut(&'a File) -> bool) -> Vec<PathBuf> {
        let kept = Vec::from_iter(self.files.iter().filter(|file| keep(file)));
        let is_whole =
            kept.len() == self.files.len() && kept.iter().all(|it| it.named.date == self.name.date);
        match is_whole || self.name.is_project() && !kept.is_empty() {
            true => vec![self.name.spelt()],
            false => kept.iter().map(|file| file.named.spelt()).collect(),
        }
    }
}
