//! Surveys in gzip or zip. They are unpacked to a temporary folder, as most formats are not read front to back.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;

use super::context::Context;
use super::layer::Layer;
use super::recorder::is_log;
use super::results::holds_result;
use super::sources::{is_stray, is_thinned};
use crate::Result;
use crate::survey::no_room;

/// An archive may unpack to this many bytes, or to `MAX_RATIO` times its size if that is more.
const ALWAYS_ALLOWED: u64 = 1 << 30;
const MAX_RATIO: u64 = 100;
const MAX_MEMBERS: usize = 10_000;
const MAX_NESTING: usize = 2;

/// Reads what was unpacked, which may be packed in turn.
type Decode<'a> = &'a dyn Fn(&Path, &Context) -> Result<Vec<Layer>>;

/// The bytes that an archive may still unpack to.
struct Allowance(u64);

impl Allowance {
    fn of(archive: &File, context: &Context) -> Result<Self> {
        if context.depth >= MAX_NESTING {
            return Err(context.refuse("is packed more than twice over; unpack it yourself"));
        }
        let size = archive.metadata().map_err(|cause| context.corrupt(cause))?.len();
        // Only the outer archive has the fixed allowance, or it would multiply.
        Ok(Self(size.saturating_mul(MAX_RATIO).max(if context.depth == 0 {
            ALWAYS_ALLOWED
        } else {
            1 << 20
        })))
    }

    fn check(&self, size: u64, context: &Context) -> Result<()> {
        if size > self.0 {
            let limit = format!("the limit of 1 GiB or {MAX_RATIO} times its size");
            return Err(context.refuse(format!("unpacks to more than {limit}; unpack it yourself")));
        }
        Ok(())
    }

    fn unpack(&mut self, mut source: impl Read, target: &Path, context: &Context) -> Result<()> {
        let mut file = File::create(target).map_err(no_room)?;
        let mut buffer = vec![0; 1 << 18];
        loop {
            let length = source.read(&mut buffer).map_err(|cause| context.corrupt(cause))?;
            if length == 0 {
                return Ok(());
            }
            self.check(length as u64, context)?;
            self.0 -= length as u64;
            file.write_all(&buffer[..length]).map_err(no_room)?;
        }
    }
}

pub(super) fn read_gzip(file: File, context: &Context, decode: Decode) -> Result<Vec<Layer>> {
    let folder = tempfile::tempdir().map_err(no_room)?;
    let content = folder.path().join("content");
    Allowance::of(&file, context)?.unpack(MultiGzDecoder::new(BufReader::new(file)), &content, context)?;
    decode(&content, &Context { depth: context.depth + 1, ..*context })
}

/// Reads a zip as if it were a folder.
pub(super) fn read_zip(file: File, context: &Context, decode: Decode) -> Result<Vec<Layer>> {
    let mut allowance = Allowance::of(&file, context)?;
    let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(|cause| context.corrupt(cause))?;
    if archive.len() > MAX_MEMBERS {
        return Err(
            context.refuse(format!("holds more than the limit of {MAX_MEMBERS} files; unpack it yourself"))
        );
    }
    let folder = tempfile::tempdir().map_err(no_room)?;
    let mut members: Vec<(PathBuf, PathBuf)> = Vec::new();
    for index in 0..archive.len() {
        let unfit = |cause| context.refuse(format!("cannot be unpacked ({cause}); unpack it yourself"));
        let member = archive.by_index(index).map_err(unfit)?;
        let name = member.name().map_err(unfit)?.replace('\\', "/");
        // A geodatabase is a folder of its own files.
        let hidden = name.split('/').any(|part| {
            part.starts_with('.') && part.len() > 2 || part == "__MACOSX" || part.ends_with(".gdb")
        });
        if member.is_file() && !hidden {
            // A flat name cannot lead out of the folder.
            let content = folder.path().join(format!("_{}", name.replace(['/', ':', '\0'], "_")));
            if content.exists() {
                return Err(context.refuse(format!("holds two files named like {name}; unpack it yourself")));
            }
            allowance.check(member.size(), context)?;
            allowance.unpack(member, &content, context)?;
            members.push((name.into(), content));
        }
    }
    members.sort();
    let (mut layers, mut passed_over) = (Vec::new(), Vec::new());
    for (name, content) in &members {
        let thinned = members.iter().any(|(other, _)| is_thinned(name, other));
        let path = PathBuf::from(format!("{}/{}", context.path.display(), name.display()));
        let inner =
            Context { path: &path, beside: content, found: true, depth: context.depth + 1, ..*context };
        let beside = |file: &str| members.binary_search_by(|it| it.0.cmp(&name.with_file_name(file))).is_ok();
        let found = if thinned || is_stray(name) && !is_log(content, name) || holds_result(beside) {
            Vec::new()
        } else {
            decode(content, &inner)?
        };
        let name = name.file_name().unwrap_or_default().display().to_string();
        let is_side = [".prj", ".tfw", ".aux.xml"].iter().any(|ending| name.to_lowercase().ends_with(ending));
        if found.is_empty() && !is_side {
            passed_over.push(if thinned { format!("{name} (a thinned copy)") } else { name.clone() });
        }
        layers.extend(found.into_iter().map(|layer| Layer {
            member: layer.member.or(Some(name.clone())),
            packed: true,
            ..layer
        }));
    }
    if let (Some(first), false) = (layers.first_mut(), passed_over.is_empty()) {
        first.notes.push(format!("passed over in the archive: {:.300}", passed_over.join(", ")));
    }
    Ok(layers)
}
