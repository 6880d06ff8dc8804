//! Where each result goes, and the checks that no result lands on another or on an input.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};

use super::format::FormatArgs;
use super::inputs::{Input, Inputs};
use super::{Order, is_standard_stream};
use crate::app::failure::Failure;
use crate::app::guard::Guard;
use crate::app::images::Format;
use crate::app::paths::identity;
use crate::app::search::Search;

pub enum Destination {
    StandardOutput,
    File(PathBuf),
    /// A file for each frame.
    Numbered(Numbering),
    /// A file for each input, in a folder like its own.
    Folder(PathBuf),
    InPlace,
}

/// A path whose file name has `%d`, or `%03d` for at least three digits.
pub struct Numbering {
    template: PathBuf,
    before: String,
    digits: usize,
    after: String,
}

impl Numbering {
    fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        name.match_indices('%').find_map(|(start, _)| {
            let (digits, after) = name[start + 1..].split_once('d')?;
            // In `a%20dog.png` the percent sign is an escape from a web address.
            let digits = if digits.is_empty() { 1 } else { digits.strip_prefix('0')?.parse::<u8>().ok()?.into() };
            Some(Self { template: path.to_owned(), before: name[..start].into(), digits, after: after.into() })
        })
    }

    /// Frames count from 0, and their files from 1.
    pub fn path(&self, index: usize) -> PathBuf {
        let Self { template, before, digits, after } = self;
        template.with_file_name(format!("{before}{:0digits$}{after}", index + 1))
    }
}

impl Destination {
    /// Decided by the form of the command, not by how many files a folder or a pattern happens to hold.
    pub fn of(flags: &Order) -> Result<Self, Failure> {
        let usage = |message: &str| Err(Failure::Usage(message.into()));
        let is_single = flags.files_from.is_none()
            && matches!(&flags.inputs[..], [only] if is_standard_stream(only) || Search::of(only).is_none());
        let destination = match &flags.output {
            None if flags.format.named().is_some() => {
                return usage("`--in-place` keeps each file's format; use `-o` with `--format`");
            }
            None => Self::InPlace,
            Some(path) if is_standard_stream(path) => Self::StandardOutput,
            Some(path) if path.is_dir() || path.to_string_lossy().ends_with(path::is_separator) => {
                Self::Folder(path.clone())
            }
            Some(path) => match Numbering::of(path) {
                Some(numbering) => Self::Numbered(numbering),
                None if is_single || path.exists() || Format::of_path(path).is_some() => Self::File(path.clone()),
                None => Self::Folder(path.clone()),
            },
        };
        match &destination {
            Self::Folder(_) | Self::InPlace if flags.inputs.iter().any(|input| is_standard_stream(input)) => {
                return usage("standard input has no name, so `-o` must be a file or `-`");
            }
            Self::Folder(_) | Self::InPlace => {}
            _ if !is_single => {
                return usage("a folder, a pattern or several inputs need `-o` to be a folder, such as `out/`");
            }
            Self::StandardOutput if io::stdout().is_terminal() => {
                return usage("standard output is a terminal; send it to a file or a program");
            }
            Self::StandardOutput => {}
            Self::File(path) | Self::Numbered(Numbering { template: path, .. }) => {
                check_extension(path, flags.format.named())?
            }
        }
        flags.format.named().or(destination.named_format()).map_or(Ok(()), |format| flags.format.check(format))?;
        Ok(destination)
    }

    /// The format that the extension of `-o` names.
    pub fn named_format(&self) -> Option<Format> {
        match self {
            Self::File(path) | Self::Numbered(Numbering { template: path, .. }) => Format::of_path(path),
            _ => None,
        }
    }

    pub fn folder(&self) -> Option<&Path> {
        if let Self::Folder(folder) = self { Some(folder) } else { None }
    }

    /// The one file that the result of `input` goes to, if it is one file.
    pub fn path(&self, input: &Input, flags: &FormatArgs) -> Option<PathBuf> {
        match self {
            Self::StandardOutput | Self::Numbered(_) => None,
            Self::File(path) => Some(path.clone()),
            Self::InPlace => Some(input.path.clone()),
            Self::Folder(folder) => {
                let (path, own) = (folder.join(&input.mirrored), Format::of_path(&input.path));
                let format = flags.for_input(own);
                Some(if flags.is_same() || Some(format) == own {
                    path
                } else {
                    path.with_extension(format.extension())
                })
            }
        }
    }

    /// Fails if two results would land on one file, or one on a file that the command reads.
    pub fn check(&self, inputs: &Inputs, flags: &FormatArgs, is_in_place: bool, guard: &Guard) -> Result<(), Failure> {
        let jobs = || inputs.iter().filter_map(|input| Some((self.path(&input, flags)?, input.path)));
        // Hashes keep this small for any number of files. A match is then confirmed by the paths themselves.
        let hasher = RandomState::new();
        let mut written = Vec::with_capacity(inputs.count());
        for (output, _) in jobs() {
            guard.check(&output)?;
            written.push(hasher.hash_one(identity(&output)));
        }
        written.sort_unstable();
        let writers_of = |file: PathBuf| jobs().filter(move |(output, _)| identity(output) == file);

        if let Some(&[shared, _]) = written.windows(2).find(|pair| pair[0] == pair[1]) {
            let file = jobs().map(|(output, _)| identity(&output)).find(|file| hasher.hash_one(file) == shared);
            if let [(output, first), (_, second)] =
                &file.into_iter().flat_map(writers_of).take(2).collect::<Vec<_>>()[..]
            {
                let (first, second, output) = (first.display(), second.display(), output.display());
                return Err(Failure::Message(format!("`{first}` and `{second}` would both be written to `{output}`")));
            }
        }
        for (output, input) in jobs().filter(|(_, input)| !is_standard_stream(input)) {
            let file = identity(&input);
            if written.binary_search(&hasher.hash_one(&file)).is_err() {
                continue;
            }
            if identity(&output) != file {
                if let Some((_, writer)) = writers_of(file).next() {
                    let (writer, input) = (writer.display(), input.display());
                    return Err(Failure::Message(format!(
                        "the result of `{writer}` would replace the input `{input}`"
                    )));
                }
            } else if !is_in_place {
                let input = input.display();
                return Err(Failure::Message(format!(
                    "`{input}` would be replaced by its result; `--in-place` allows that"
                )));
            }
        }
        Ok(())
    }
}

fn check_extension(path: &Path, format: Option<Format>) -> Result<(), Failure> {
    let name = path.display();
    match (Format::of_path(path), format) {
        (Some(named), Some(format)) if named != format => {
            Err(Failure::Usage(format!("`{name}` is a name for {named}, but `--format` asks for {format}")))
        }
        (None, None) if path.extension().is_some() => Err(Failure::Usage(format!(
            "madfx cannot tell which format to write as `{name}`; use .png, .jpg, .bmp, .tga, .gif, .webp, .dds, .pcx or .tif, or `--format`"
        ))),
        _ => Ok(()),
    }
}
