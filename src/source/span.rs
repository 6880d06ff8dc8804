//! Places in source text.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// A file within [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: std::ops::Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of this span to the end of `last`. Macros can put the two in any order, or in two files.
    pub fn to(self, last: Self) -> Self {
        if self.file == last.file && last.end >= self.end { Self { end: last.end, ..self } } else { self }
    }
}

/// The text of every file that an effect was read from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<File>,
}

#[derive(Clone, Debug)]
struct File {
    path: PathBuf,
    text: Arc<str>,
    /// The offset of each `\n`, found when a line is first asked for.
    line_ends: OnceLock<Vec<u32>>,
}

impl Sources {
    pub fn add(&mut self, path: &Path, text: impl Into<Arc<str>>) -> FileId {
        self.files.push(File { path: path.to_owned(), text: text.into(), line_ends: OnceLock::new() });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.files[file.0 as usize].path
    }

    pub fn text(&self, file: FileId) -> &Arc<str> {
        &self.files[file.0 as usize].text
    }

    /// The source text that `span` covers.
    pub fn excerpt(&self, span: Span) -> &str {
        self.text(span.file).get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The line on which `span` starts, from 1.
    pub fn line(&self, span: Span) -> usize {
        let File { text, line_ends, .. } = &self.files[span.file.0 as usize];
        let line_ends = line_ends.get_or_init(|| text.match_indices('\n').map(|(end, _)| end as u32).collect());
        1 + line_ends.partition_point(|&end| end < span.start)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.files.iter().map(|file| (file.path.as_path(), &*file.text))
    }
}
