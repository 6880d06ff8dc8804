//! Counts the files that a search leaves out although they look like images.

use std::collections::BTreeSet;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::app::paths::has_extension;

/// Those of images that madfx does not read.
const EXTENSIONS: &[&str] = &[
    "ase", "aseprite", "avif", "blp", "cur", "exr", "hdr", "heic", "ico", "iff", "jp2", "jxl", "kra", "ktx", "ktx2",
    "lbm", "pam", "pbm", "pdn", "pfm", "pgm", "pict", "pnm", "ppm", "psd", "pvr", "qoi", "sgi", "svg", "tim", "vtf",
    "wal", "xcf", "xpm",
];

/// So many kinds are named.
const MOST_KINDS: usize = 8;

#[derive(Default)]
pub struct PassedOver {
    count: usize,
    kinds: BTreeSet<String>,
}

impl PassedOver {
    /// Counts the file if its name or its first bytes are an image's.
    pub fn consider(&mut self, path: &Path) {
        if EXTENSIONS.iter().any(|extension| has_extension(path, extension)) || has_signature(path) {
            self.count += 1;
            let kind = path.extension().map(|extension| format!(".{}", extension.to_string_lossy().to_lowercase()));
            if self.kinds.len() < MOST_KINDS {
                self.kinds.insert(kind.unwrap_or_else(|| "no extension".into()));
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }
}

fn has_signature(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = File::open(path).and_then(|file| file.take(32).read_to_end(&mut start)).is_ok();
    // Some signatures are two letters, with which a text may well begin.
    is_read && !start.iter().all(|byte| byte.is_ascii() && *byte != 0) && image::guess_format(&start).is_ok()
}

/// What a message adds at its end, if anything.
impl fmt::Display for PassedOver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kinds: Vec<_> = self.kinds.iter().map(String::as_str).collect();
        if self.is_empty() { Ok(()) } else { write!(f, "; {} passed over ({})", self.count, kinds.join(", ")) }
    }
}
