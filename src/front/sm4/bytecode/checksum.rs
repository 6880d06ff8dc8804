//! The container's checksum, which shows damage that leaves the file well formed.

use super::container::{CHECKSUM, whole_file};
use crate::source::Fault;

const BLOCK: usize = 64;

/// A warning if the file has changed since it was compiled. Some tools leave the checksum as zeros, which passes.
pub(crate) fn checksum_warning(bytes: &[u8]) -> Option<Fault> {
    let file = whole_file(bytes).ok()?.rest();
    let stored = file.get(CHECKSUM)?;
    (stored != [0; 16] && stored != checksum(&file[CHECKSUM.end..])).then(|| {
        let message = format!("the compiled shader does not match its checksum at byte {}", CHECKSUM.start);
        Fault::new(None, message).help("the file is damaged or was edited, and Direct3D would refuse it")
    })
}

/// MD5, but with another last block: the length comes first in it, and a figure made from the length ends it.
fn checksum(bytes: &[u8]) -> Vec<u8> {
    const MD5_START: [u32; 4] = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476];
    let bit_length = (bytes.len() as u32).wrapping_mul(8);
    let (blocks, rest) = bytes.as_chunks::<BLOCK>();
    let mut tail = [rest, &[0x80]].concat();
    let overflows = tail.len() + 8 > BLOCK;
    if overflows {
        tail.resize(BLOCK, 0);
    }
    let last_block = if overflows { BLOCK } else { 0 };
    tail.splice(last_block..last_block, bit_length.to_le_bytes());
    tail.resize(last_block + BLOCK - 4, 0);
    tail.extend((bit_length >> 2 | 1).to_le_bytes());

    let mut state = MD5_START;
    md5::block_api::compress(&mut state, blocks);
    md5::block_api::compress(&mut state, tail.as_chunks().0);
    state.into_iter().flat_map(u32::to_le_bytes).collect()
}
