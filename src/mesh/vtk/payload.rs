//! The bytes of one binary array of an XML file: a header of sizes, and then the values, perhaps in compressed blocks.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

/// Deflate, the tighter of the two methods, cannot shrink anything by more than this factor.
const BEST_COMPRESSION: usize = 1032;

/// How a file stores its binary arrays.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    pub has_wide_header: bool,
    pub is_big_endian: bool,
    pub is_compressed: bool,
}

/// The file from the start of an array on.
#[derive(Clone, Copy)]
pub(super) enum Stored<'a> {
    Raw(&'a [u8]),
    Base64(&'a [u8]),
}

impl<'a> Stored<'a> {
    /// What follows an offset, which counts the bytes of the file in either form.
    pub fn after(self, offset: usize) -> Option<Stored<'a>> {
        match self {
            Stored::Raw(bytes) => bytes.get(offset..).map(Stored::Raw),
            Stored::Base64(text) => text.get(offset..).map(Stored::Base64),
        }
    }

    /// The first `count` bytes, if there are so many.
    fn first(self, count: usize) -> Option<Cow<'a, [u8]>> {
        match self {
            Stored::Raw(bytes) => bytes.get(..count).map(Cow::Borrowed),
            Stored::Base64(mut text) => {
                let mut bytes = Vec::new();
                // A header may be encoded by itself, which leaves padding in the middle.
                while bytes.len() < count {
                    let wanted = text.get(..(count - bytes.len()).div_ceil(3).checked_mul(4)?)?;
                    let padding = wanted.iter().position(|&letter| letter == b'=');
                    let length = padding.map_or(wanted.len(), |position| (position + 1).next_multiple_of(4));
                    STANDARD.decode_vec(&text[..length], &mut bytes).ok()?;
                    text = &text[length..];
                }
                bytes.truncate(count);
                Some(Cow::Owned(bytes))
            }
        }
    }
}

impl Layout {
    fn word_size(self) -> usize {
        if self.has_wide_header { 8 } else { 4 }
    }

    /// The first `count` numbers of an array's header.
    fn header(self, stored: Stored, count: usize) -> Option<Vec<usize>> {
        let append = |number: usize, &byte: &u8| number.checked_mul(256).map(|number| number + usize::from(byte));
        let number = |word: &[u8]| match self.is_big_endian {
            true => word.iter().try_fold(0, append),
            false => word.iter().rev().try_fold(0, append),
        };
        stored.first(count.checked_mul(self.word_size())?)?.chunks(self.word_size()).map(number).collect()
    }

    /// An array as inline base64, which is empty if it has no values. `None` if its sizes cannot be true.
    pub fn inline(self, stored: Stored) -> Option<String> {
        let (word, first_number) = (self.word_size(), self.header(stored, 1)?[0]);
        if first_number == 0 {
            return Some(String::new());
        }
        if !self.is_compressed {
            return Some(STANDARD.encode(stored.first(first_number.checked_add(word)?)?));
        }
        let header = self.header(stored, first_number.checked_add(3)?)?;
        let &[blocks, block_size, last_size, ref compressed_sizes @ ..] = &header[..] else { return None };
        let compressed = compressed_sizes.iter().try_fold(0usize, |sum, &size| sum.checked_add(size))?;
        let mut bytes = stored.first(compressed.checked_add(word * header.len())?)?.into_owned();
        let is_last_full = last_size == 0;
        if is_last_full {
            // vtkio would take it for empty.
            bytes.copy_within(word..2 * word, 2 * word);
        }
        let size =
            block_size.checked_mul(blocks - 1)?.checked_add(if is_last_full { block_size } else { last_size })?;
        if block_size == 0 || last_size > block_size || size / BEST_COMPRESSION > compressed {
            return None;
        }
        let (header, values) = bytes.split_at(word * header.len());
        Some(STANDARD.encode(header) + &STANDARD.encode(values))
    }
}
