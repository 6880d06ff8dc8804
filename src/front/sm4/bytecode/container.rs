//! The DXBC container: a header, then chunks for the program and its signatures.

use super::reader::{Reader, Word, damaged};
use crate::front::sm4::register::File;
use crate::front::sm4::signature::{Element, NO_REGISTER};
use crate::source::{Fallible, Fault};

pub(super) const MAGIC: &[u8] = b"DXBC";
pub(super) const CHECKSUM: std::ops::Range<usize> = 4..20;
/// The magic, the checksum and the container's version come before the file's size.
const SIZE_OFFSET: usize = 24;

#[derive(Debug)]
pub(super) struct Container<'a> {
    pub inputs: Vec<Element<'a>>,
    pub outputs: Vec<Element<'a>>,
    pub program: Reader<'a>,
}

impl<'a> Container<'a> {
    pub fn read(bytes: &'a [u8]) -> Fallible<Self> {
        let file = whole_file(bytes)?;
        let mut header = file.follow(Word { value: SIZE_OFFSET as u32 + 4, offset: SIZE_OFFSET })?;
        let count = header.word()?;
        let mut pointers = header.take_words(count.value, 0, "the list of chunks", count)?;
        let (mut inputs, mut outputs, mut program) = (None, None, None);
        while !pointers.is_empty() {
            let mut chunk = file.follow(pointers.word()?)?;
            let (tag, length) = (chunk.word()?.value.to_le_bytes(), chunk.word()?);
            let chunk = chunk.take(length.value as usize, "the chunk", length)?;
            match &tag {
                b"ISGN" | b"ISG1" => inputs = Some((chunk, tag)),
                b"OSGN" | b"OSG1" | b"OSG5" => outputs = Some((chunk, tag)),
                b"SHDR" | b"SHEX" => program = Some(chunk),
                b"DXIL" => return Err(foreign("a shader for Direct3D 12")),
                b"FX10" => return Err(foreign("a whole Direct3D 10 effect")),
                _ => {}
            }
        }
        let missing = |part: &str| count.damaged(format_args!("none of the chunks holds {part}"));
        Ok(Self {
            program: program.ok_or_else(|| missing("a program"))?,
            inputs: signature(inputs.ok_or_else(|| missing("the input signature"))?)?,
            outputs: signature(outputs.ok_or_else(|| missing("the output signature"))?)?,
        })
    }
}

/// The error for a sound file that holds something other than what madfx runs.
pub(super) fn foreign(content: &str) -> Fault {
    Fault::new(None, format!("this file holds {content}, which madfx does not run"))
        .help("it runs one vertex, geometry or pixel shader of model 4 or 5, or an effect's source")
}

/// As much as the header says there is. Dumpers may leave padding after that.
pub(super) fn whole_file(bytes: &[u8]) -> Fallible<Reader<'_>> {
    if !bytes.starts_with(MAGIC) {
        return Err(damaged(0, "it does not start with `DXBC`"));
    }
    let cut =
        |detail: &str| Fault::new(None, format!("the compiled shader is cut short at byte {}{detail}", bytes.len()));
    let size = bytes.get(SIZE_OFFSET..).and_then(<[u8]>::first_chunk).ok_or_else(|| cut(", within its header"))?;
    let size = u32::from_le_bytes(*size) as usize;
    bytes.get(..size).map(Reader::new).ok_or_else(|| cut(&format!(": its header says that it has {size} bytes")))
}

fn signature((chunk, tag): (Reader<'_>, [u8; 4])) -> Fallible<Vec<Element<'_>>> {
    /// Each component of each input register could be an element.
    const MOST_ELEMENTS: u32 = 128;
    let (is_input, has_stream, has_precision) = (tag[0] == b'I', tag[3] != b'N', tag[3] == b'1');
    let mut header = chunk;
    let count = header.word()?;
    if count.value > MOST_ELEMENTS {
        return Err(count.damaged(format_args!("a signature cannot have {} elements", count.value)));
    }
    let mut rows = chunk.follow(header.word()?)?;
    let element = |_| {
        // The newer layouts wrap each row in a stream number and a minimum precision.
        let stream = has_stream.then(|| rows.word()).transpose()?.map_or(0, |word| word.value);
        let name = semantic_name(chunk.follow(rows.word()?)?)?;
        let (index, system_value, format) = (rows.word()?.value, rows.word()?.value, rows.word()?.value);
        let (register, masks) = (rows.word()?, rows.word()?);
        has_precision.then(|| rows.word()).transpose()?;

        let file = if is_input { File::Input } else { File::Output };
        if Some(register.value) >= file.count() && register.value != NO_REGISTER {
            return Err(register.damaged(format_args!("there is no register {}{}", file.name(), register.value)));
        }
        let mask = masks.bits(0, 4);
        if mask == 0 {
            return Err(masks.damaged(format_args!("`{name}` has no components")));
        }
        // For an output, the second mask is of the components that are never written.
        let used = if is_input { masks.bits(8, 4) } else { mask & !masks.bits(8, 4) };
        // Only the first stream is drawn.
        Ok((stream == 0).then_some(Element { name, index, mask, register: register.value, system_value, format, used }))
    };
    (0..count.value).map(element).filter_map(Result::transpose).collect()
}

fn semantic_name(reader: Reader<'_>) -> Fallible<&str> {
    const LONGEST_NAME: usize = 256;
    let bytes = reader.rest();
    let length =
        bytes.iter().take(LONGEST_NAME).take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    let name = str::from_utf8(&bytes[..length]).ok().filter(|_| length > 0 && bytes.get(length) == Some(&0));
    name.ok_or_else(|| damaged(reader.offset() + length, "a semantic's name is not valid"))
}
