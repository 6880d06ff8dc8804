//! XNA's `.xnb` files, each of which holds one asset: plain, or packed with LZX or LZ4.

use std::borrow::Cow;

use lzxd::{Lzxd, WindowSize};
use nom::number::complete::be_u16;

use super::limits::Limit;
use super::{Cursor, Fallible, Fault};

pub(crate) const MAGIC: &[u8] = b"XNB";
/// That of XNA 4, FNA and MonoGame. XNA 3.1 has 4, and 3.0 has 3.
pub(crate) const NEWEST_VERSION: u8 = 5;
const SUBJECT: &str = "this XNB file";
pub(crate) const HEADER_SIZE: usize = 10;
const IS_LZX: u8 = 0x80;
const IS_LZ4: u8 = 0x40;
/// What one block of LZX unpacks to, unless it says that it is less.
const LZX_FRAME: usize = 0x8000;
/// A byte of LZ4 stands for no more than this many.
const LZ4_RATIO: usize = 255;

#[derive(Debug)]
pub(crate) struct Asset<'a> {
    pub version: u8,
    /// Its class, such as `Effect` or `Texture2D`.
    pub kind: String,
    /// The file, or what was packed in it.
    bytes: Cow<'a, [u8]>,
    start: usize,
}

pub(crate) fn is_xnb(bytes: &[u8]) -> bool {
    // A source may begin with the same letters, but not with a control character after them.
    bytes.starts_with(MAGIC) && bytes.get(4).is_none_or(|&version| version < b'\t')
}

/// The class of a file's asset, for which little of it is unpacked.
pub(crate) fn kind(bytes: &[u8], limit: Limit) -> Fallible<String> {
    Ok(Asset::read_first(bytes, limit, LZX_FRAME)?.kind)
}

impl<'a> Asset<'a> {
    /// What is packed may unpack to no more than `limit`.
    pub fn read(bytes: &'a [u8], limit: Limit) -> Fallible<Self> {
        Self::read_first(bytes, limit, usize::MAX)
    }

    /// Unpacks at least `wanted` bytes, if there are so many.
    fn read_first(bytes: &'a [u8], limit: Limit, wanted: usize) -> Fallible<Self> {
        let mut file = Cursor::new(SUBJECT, bytes);
        file.part(MAGIC.len())?;
        if file.byte()? == b'x' {
            return Err(Fault::new(None, "this XNB file was built for the Xbox 360, whose formats madfx cannot read")
                .help("use the one from the game's Windows version"));
        }
        let version = file.valid("version", Cursor::byte, |it| (3..=NEWEST_VERSION).contains(&it).then_some(it))?;
        let flags = file.byte()?;
        let length = file.valid("size", Cursor::word, |size| (size as usize).checked_sub(HEADER_SIZE))?;
        let mut body = file.part(length)?;
        let (bytes, start) = if flags & (IS_LZX | IS_LZ4) == 0 {
            (Cow::Borrowed(&bytes[..file.offset()]), HEADER_SIZE)
        } else {
            let size = body.word()? as usize;
            if limit.is_passed_by(size) {
                return Err(Fault::past_limit(None, &format!("the unpacked size at byte {HEADER_SIZE}"), limit));
            }
            (Cow::Owned(if flags & IS_LZX == 0 { unpack_lz4(body, size)? } else { unpack_lzx(body, size, wanted)? }), 0)
        };
        let mut asset = Self { version, kind: String::new(), bytes, start };
        let mut content = asset.content();
        let kind = read_kind(&mut content)?;
        (asset.start, asset.kind) = (content.offset(), kind);
        Ok(asset)
    }

    pub fn content(&self) -> Cursor<'_> {
        let subject = if let Cow::Owned(_) = self.bytes { "this XNB file, once unpacked," } else { SUBJECT };
        Cursor::new(subject, &self.bytes).skipping(self.start)
    }

    /// Fails unless it is of the class `kind`, which `wanted` puts in words.
    pub fn expect(self, kind: &str, wanted: &str) -> Fallible<Self> {
        if self.kind == kind {
            return Ok(self);
        }
        Err(Fault::new(None, format!("this XNB file holds an asset of the class `{}`, not {wanted}", self.kind)))
    }
}

/// A file lists the classes that read its objects, and its asset picks one.
fn read_kind(content: &mut Cursor<'_>) -> Fallible<String> {
    let count = content.packed_number()?;
    let readers = content.list(count, |content| Ok((content.packed_text()?, content.word()?)))?;
    let _shared_resources = content.packed_number()?;
    let chosen = |number: u32| readers.get((number as usize).checked_sub(1)?);
    let (reader, _version) = content.valid("choice of class", Cursor::packed_number, chosen)?;
    let class = reader.split([',', '`']).next().and_then(|path| path.rsplit('.').next()).unwrap_or_default();
    Ok(class.trim_end_matches("Reader").chars().filter(|c| !c.is_control()).take(100).collect())
}

fn unpack_lz4(packed: Cursor<'_>, size: usize) -> Fallible<Vec<u8>> {
    let too_little = || packed.damaged(format_args!("this does not unpack to the {size} bytes that the header says"));
    if size / LZ4_RATIO > packed.rest().len() {
        return Err(too_little());
    }
    let mut bytes = vec![0; size];
    let length = lz4_flex::block::decompress_into(packed.rest(), &mut bytes)
        .map_err(|error| packed.damaged(format_args!("its LZ4 cannot be unpacked: {error}")))?;
    if length == size { Ok(bytes) } else { Err(too_little()) }
}

fn unpack_lzx(mut packed: Cursor<'_>, size: usize, wanted: usize) -> Fallible<Vec<u8>> {
    let (mut decoder, mut bytes) = (Lzxd::new(WindowSize::KB64), Vec::new());
    while bytes.len() < size.min(wanted) {
        let start = packed;
        let mut frame = LZX_FRAME;
        if packed.rest().starts_with(&[0xff]) {
            frame = packed.read((nom::number::complete::u8, be_u16))?.1.into();
        }
        let length = packed.read(be_u16)?;
        if !(1..=LZX_FRAME.min(size - bytes.len())).contains(&frame) || length == 0 {
            return Err(
                start.damaged(format_args!("its blocks do not add up to the {size} bytes that the header says"))
            );
        }
        let block = decoder.decompress_next(packed.part(length.into())?.rest(), frame);
        bytes.extend_from_slice(
            block.map_err(|error| start.damaged(format_args!("its LZX cannot be unpacked: {error}")))?,
        );
    }
    Ok(bytes)
}
