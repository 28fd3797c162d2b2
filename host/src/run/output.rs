//! Results appear whole or not at all, and replace only earlier results.

use std::fs;
use std::path::{Path, PathBuf};

use crate::format::MANIFEST;
use crate::{Error, Result};

/// A result folder in the making: `DIR.partial` until [`ResultDir::commit`].
#[derive(Debug)]
pub(crate) struct ResultDir {
    target: PathBuf,
    partial: PathBuf,
    resumable: bool,
    /// Held, so that two runs cannot write one folder.
    _lock: fs::File,
}

impl ResultDir {
    /// Refuses, before any work, a target that holds an input or is no earlier result.
    pub(crate) fn check(target: &Path, inputs: &[PathBuf]) -> Result<()> {
        let target = resolve(target)?;
        for folder in [&target, &with_suffix(&target, ".partial")] {
            refuse_inputs(folder, inputs)?;
        }
        refuse_foreign_content(&target)
    }

    /// Starts with an empty folder, which is removed again unless committed.
    pub(crate) fn create(target: &Path, inputs: &[PathBuf]) -> Result<Self> {
        let mut dir = Self::resume(target, inputs)?;
        dir.resumable = false;
        dir.clear()?;
        Ok(dir)
    }

    /// Keeps what an interrupted run left, and stays behind unless committed.
    pub(crate) fn resume(target: &Path, inputs: &[PathBuf]) -> Result<Self> {
        Self::check(target, inputs)?;
        let target = resolve(target)?;
        let partial = with_suffix(&target, ".partial");
        let manifest = partial.join(MANIFEST);
        if partial.exists() && !manifest.exists() && !entries(&partial)?.is_empty() {
            return Err(Error::in_file(
                &partial,
                "is in the way and is not ours; move it, or choose another --out",
            ));
        }
        fs::create_dir_all(&partial).map_err(Error::io(&partial))?;
        let lock =
            fs::File::options().create(true).append(true).open(&manifest).map_err(Error::io(&manifest))?;
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::in_file(
                &target,
                "another run is writing this result; wait for it, or choose another --out",
            ));
        }
        Ok(Self { target, partial, resumable: true, _lock: lock })
    }

    /// Where to write the file `name`.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.partial.join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path(name);
        fs::write(&path, content).map_err(Error::io(&path))
    }

    /// Removes all that was written so far.
    pub(crate) fn clear(&self) -> Result<()> {
        for name in entries(&self.partial)? {
            let path = self.partial.join(name);
            let removed = if path.is_dir() { fs::remove_dir_all(&path) } else { fs::remove_file(&path) };
            removed.map_err(Error::io(&path))?;
        }
        Ok(())
    }

    /// Gives up for good: nothing stays behind.
    pub(crate) fn abandon(mut self) {
        self.resumable = false;
    }

    /// Puts the finished folder in the target's place.
    pub(crate) fn commit(self) -> Result<()> {
        let Self { target, partial, .. } = &self;
        let listing = entries(partial)?.join("\n");
        let manifest = partial.join(MANIFEST);
        let mut file = &self._lock;
        file.set_len(0)
            .and_then(|()| std::io::Write::write_all(&mut file, listing.as_bytes()))
            .map_err(Error::io(&manifest))?;
        refuse_foreign_content(target)?;
        // The earlier result goes only once the new one is in place.
        let aside = tempfile::Builder::new()
            .prefix(".replaced")
            .tempdir_in(parent(target))
            .map_err(Error::io(target))?;
        let earlier = aside.path().join("result");
        if target.exists() {
            fs::rename(target, &earlier).map_err(Error::io(target))?;
        }
        fs::rename(partial, target).map_err(|cause| {
            let _ = fs::rename(&earlier, target);
            Error::io(target)(cause)
        })
    }
}

impl Drop for ResultDir {
    fn drop(&mut self) {
        if !self.resumable {
            let _ = fs::remove_dir_all(&self.partial);
        }
    }
}

/// Refuses, before any work, a result file that is an input or a folder.
pub(crate) fn check_file(target: &Path, inputs: &[PathBuf]) -> Result<()> {
    if target.is_dir() {
        return Err(Error::in_file(target, "is a folder; give --out a file name"));
    }
    refuse_inputs(&resolve(target)?, inputs)
}

/// Lets `write` fill a temporary file, which then replaces `target`.
pub(crate) fn replace_file(
    target: &Path,
    inputs: &[PathBuf],
    write: impl FnOnce(&Path) -> Result<()>,
) -> Result<()> {
    check_file(target, inputs)?;
    let folder = parent(target);
    fs::create_dir_all(folder).map_err(Error::io(folder))?;
    let scratch =
        tempfile::Builder::new().prefix(".writing").tempdir_in(folder).map_err(Error::io(target))?;
    let draft = scratch.path().join(target.file_name().unwrap_or("result".as_ref()));
    write(&draft)?;
    fs::rename(&draft, target).map_err(Error::io(target))
}

fn refuse_inputs(target: &Path, inputs: &[PathBuf]) -> Result<()> {
    match inputs.iter().find(|input| input.canonicalize().is_ok_and(|input| input.starts_with(target))) {
        Some(input) => Err(Error::in_file(
            target,
            format!("--out would replace the input {}; choose another name", input.display()),
        )),
        None => Ok(()),
    }
}

fn refuse_foreign_content(target: &Path) -> Result<()> {
    if !target.exists() {
        return Ok(());
    }
    if !target.is_dir() {
        return Err(Error::in_file(target, "is a file, and this result is a folder; choose another --out"));
    }
    let ours = fs::read_to_string(target.join(MANIFEST)).unwrap_or_default();
    // GIS programs and file managers leave these beside what they open.
    let litter = |name: &str| name.ends_with(".aux.xml") || name == ".DS_Store" || name == "Thumbs.db";
    match entries(target)?.iter().find(|name| !ours.lines().any(|line| line == *name) && !litter(name)) {
        Some(name) => Err(Error::in_file(
            target,
            format!("holds {name}, which is no part of an earlier result; move it, or choose another --out"),
        )),
        None => Ok(()),
    }
}

fn entries(folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::io(folder))? {
        names.push(entry.map_err(Error::io(folder))?.file_name().to_string_lossy().into_owned());
    }
    names.retain(|name| name != MANIFEST);
    names.sort();
    Ok(names)
}

/// The absolute path with links followed, whether or not it exists yet.
fn resolve(path: &Path) -> Result<PathBuf> {
    if let Ok(real) = path.canonicalize() {
        return Ok(real);
    }
    let name = path
        .file_name()
        .ok_or_else(|| Error::in_file(path, "is no name for a result; choose another --out"))?;
    Ok(resolve(parent(path))?.join(name))
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write_result(target: &Path, text: &str) -> Result<()> {
        let dir = ResultDir::create(target, &[])?;
        dir.write("a.csv", text)?;
        dir.commit()
    }

    #[test]
    fn replaces_an_earlier_result_but_not_a_file_added_to_it() {
        let scratch = tempfile::tempdir().unwrap();
        let target = scratch.path().join("out");
        write_result(&target, "one").unwrap();
        write_result(&target, "two").unwrap();
        fs::write(target.join("notes.txt"), "mine").unwrap();
        assert!(write_result(&target, "three").unwrap_err().to_string().contains("notes.txt"));
        assert_eq!(fs::read_to_string(target.join("a.csv")).unwrap(), "two");
        assert_eq!(entries(scratch.path()).unwrap(), ["out"]);
    }

    #[test]
    fn never_replaces_an_input() {
        let scratch = tempfile::tempdir().unwrap();
        let target = scratch.path().join("out");
        write_result(&target, "one").unwrap();
        let inputs = [target.join("a.csv")];
        assert!(ResultDir::create(&target, &inputs).unwrap_err().is_bad_input());
        assert!(check_file(&inputs[0], &inputs).unwrap_err().is_bad_input());
    }

    #[test]
    fn only_resumable_work_stays_behind() {
        let scratch = tempfile::tempdir().unwrap();
        let target = scratch.path().join("out");
        ResultDir::create(&target, &[]).unwrap().write("a", "x").unwrap();
        assert!(entries(scratch.path()).unwrap().is_empty());
        ResultDir::resume(&target, &[]).unwrap().write("a", "x").unwrap();
        let resumed = ResultDir::resume(&target, &[]).unwrap();
        assert!(resumed.path("a").exists());
        assert!(ResultDir::resume(&target, &[]).unwrap_err().to_string().contains("another run"));
    }
}
