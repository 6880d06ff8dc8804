//! Reads the list of `--files-from`, as any shell or editor saved it.
//!
//! A misread entry could name a file that `--in-place` would then replace, so a list with two meanings is refused.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use yore::code_pages::{CP437, CP850, CP852};

use crate::app::batch::is_standard_stream;
use crate::app::failure::Failure;

/// The list size limit.
const MOST_BYTES: usize = 256 << 20;

const UNCLEAR_UTF_16: &str = "it starts as UTF-16, but is not that throughout; save it as UTF-8";
const UNCLEAR_NULS: &str = "it has NULs, but is not clearly either UTF-16 or paths that end in NULs; \
    save it as UTF-8, and write a name of one letter like `./a`";

/// Reads an entry that is not UTF-8.
type CodePage = fn(&[u8]) -> Cow<'_, str>;

/// Those of Windows' editors, then those of its console, in which `dir /b` writes.
const CODE_PAGES: [CodePage; 11] = [
    |bytes| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
    |bytes| encoding_rs::WINDOWS_1250.decode_without_bom_handling(bytes).0,
    |bytes| encoding_rs::WINDOWS_1251.decode_without_bom_handling(bytes).0,
    |bytes| encoding_rs::SHIFT_JIS.decode_without_bom_handling(bytes).0,
    |bytes| encoding_rs::GBK.decode_without_bom_handling(bytes).0,
    |bytes| encoding_rs::BIG5.decode_without_bom_handling(bytes).0,
    |bytes| encoding_rs::EUC_KR.decode_without_bom_handling(bytes).0,
    |bytes| encoding_rs::IBM866.decode_without_bom_handling(bytes).0,
    |bytes| CP437.decode(bytes),
    |bytes| CP850.decode(bytes),
    |bytes| CP852.decode(bytes),
];

pub struct List {
    /// Never UTF-16.
    bytes: Vec<u8>,
    separators: &'static [u8],
    code_page: CodePage,
}

impl List {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let bytes = read(path).map_err(|error| Failure::io("read", path, &error))?;
        Self::parse(bytes).map_err(|reason| Failure::cannot("read the list", path, reason))
    }

    fn parse(bytes: Vec<u8>) -> Result<Self, String> {
        if bytes.len() > MOST_BYTES {
            return Err(format!("it is past the list size limit of {MOST_BYTES} bytes"));
        }
        let list = match Encoding::for_bom(&bytes) {
            Some((encoding, _)) if encoding == UTF_8 => Self::narrow(bytes),
            Some((encoding, _)) => Some(Self::wide(&bytes, encoding).ok_or(UNCLEAR_UTF_16)?),
            None if bytes.contains(&0) => Self::unmarked(bytes),
            None => Self::narrow(bytes),
        };
        list.ok_or(UNCLEAR_NULS)?.with_code_page()
    }

    /// Lines, or entries that end in NULs as `find -print0` writes them. `None` if the NULs may be parts of characters.
    fn narrow(mut bytes: Vec<u8>) -> Option<Self> {
        let is_line_end = |byte: &u8| b"\r\n".contains(byte);
        let has_nuls = bytes.contains(&0);
        // Padding, and the end-of-file mark of DOS.
        bytes.truncate(bytes.iter().rposition(|byte| !b"\0\x1a".contains(byte)).map_or(0, |last| last + 1));
        let is_one_name = has_nuls && exact_path(&bytes).is_some_and(|path| path.exists());
        let separators: &[u8] = if bytes.contains(&0) || is_one_name { b"\0" } else { b"\r\n" };
        let list = Self { bytes, separators, code_page: CODE_PAGES[0] };
        let is_fragment = |entry: &[u8]| entry.len() == 1 || entry.iter().any(is_line_end);
        let has_fragments = list.bytes.contains(&0) && list.entries().any(is_fragment);
        (!has_fragments || list.entries().any(|entry| entry.len() > 1) && list.is_all_found()).then_some(list)
    }

    /// `None` unless all of it is UTF-16.
    fn wide(bytes: &[u8], encoding: &'static Encoding) -> Option<Self> {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
        // Lines that another program appended, a byte to each letter, would pass for Chinese.
        let is_mixed = bytes.windows(2).any(|pair| pair == b"\r\n");
        Self::narrow(text.into_owned().into_bytes()).filter(|list| !is_mixed || list.is_all_found())
    }

    /// For a list with NULs and no byte-order mark.
    fn unmarked(bytes: Vec<u8>) -> Option<Self> {
        let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        let wide = Self::wide(&bytes, if zeros(0) > zeros(1) { UTF_16BE } else { UTF_16LE });
        match (Self::narrow(bytes), wide) {
            (Some(narrow), Some(wide)) if wide.is_all_found() && narrow.paths().ne(wide.paths()) => {
                (!narrow.is_all_found()).then_some(wide)
            }
            (Some(narrow), _) => Some(narrow),
            // Only an extension or a line end tells `ab` from `a` and `b`.
            (None, wide) => wide.filter(|wide| wide.bytes.iter().skip(1).any(|byte| b".\r\n".contains(byte))),
        }
    }

    /// Chooses the code page in which most entries name something.
    fn with_code_page(self) -> Result<Self, String> {
        let coded: Vec<_> = self.entries().filter(|entry| str::from_utf8(entry).is_err()).collect();
        let find = |page| coded.iter().map(|entry| Some(path(entry, page)).filter(|path| is_found(path))).collect();
        let readings: [Vec<_>; _] = CODE_PAGES.map(find);
        let count = |reading: &[Option<PathBuf>]| reading.iter().flatten().count();
        let best = (0..readings.len()).rev().max_by_key(|&index| count(&readings[index])).unwrap_or(0);
        let mut rivals = readings.iter().filter(|reading| count(reading) == count(&readings[best]));
        if let Some(rival) = rivals.find(|&rival| *rival != readings[best]) {
            let only_in = |own: &[Option<PathBuf>], other: &[Option<PathBuf>]| {
                let differing = own.iter().zip(other).filter(|(own, other)| own != other);
                differing.filter_map(|(own, _)| own.clone()).next().unwrap_or_default().display().to_string()
            };
            let (one, other) = (only_in(&readings[best], rival), only_in(rival, &readings[best]));
            return Err(format!("it names `{one}` in one code page and `{other}` in another; save it as UTF-8"));
        }
        Ok(Self { code_page: CODE_PAGES[best], ..self })
    }

    fn entries(&self) -> impl Iterator<Item = &[u8]> {
        self.bytes.split(|byte| self.separators.contains(byte)).filter(|entry| !entry.trim_ascii().is_empty())
    }

    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.entries().map(|entry| path(entry, self.code_page)).filter(|path| !path.as_os_str().is_empty())
    }

    fn is_all_found(&self) -> bool {
        self.paths().all(|path| is_found(&path))
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let file: Box<dyn Read> =
        if is_standard_stream(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What has exactly the entry's name, and otherwise what a Windows user would mean by it.
fn path(entry: &[u8], code_page: CodePage) -> PathBuf {
    exact_path(entry).filter(|path| path.exists()).unwrap_or_else(|| {
        let text = str::from_utf8(entry).map_or_else(|_| code_page(entry), Cow::from);
        // Each of several lists that were joined may have brought its own byte-order mark.
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        // Explorer's "Copy as path" adds quotes.
        let bare = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
        // The root of a Windows drive or share is not this computer's root.
        let is_foreign = !cfg!(windows) && !bare.starts_with('\\') && !Path::new(bare).exists();
        if is_foreign { bare.replace('\\', "/").into() } else { bare.into() }
    })
}

/// Whether it exists, or is a pattern that something matches.
fn is_found(path: &Path) -> bool {
    let pattern = path.to_str().filter(|text| text.contains(['*', '?']));
    let matches = pattern.and_then(|pattern| glob::glob_with(pattern, glob::MatchOptions::default()).ok());
    path.exists() || matches.is_some_and(|matches| matches.flatten().next().is_some())
}

#[cfg(unix)]
fn exact_path(entry: &[u8]) -> Option<PathBuf> {
    Some(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(entry).into())
}

#[cfg(not(unix))]
fn exact_path(entry: &[u8]) -> Option<PathBuf> {
    str::from_utf8(entry).ok().map(PathBuf::from)
}
