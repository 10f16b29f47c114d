//! The bytes of a table as text.

use encoding_rs::{SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text with `\n` for every line ending, and the name of its encoding. A byte-order mark has already been
/// acted on. Digits are the same in all the 8-bit encodings, so a wrong guess can only garble a heading, and a
/// garbled unit is refused.
pub(super) fn decode(bytes: Vec<u8>) -> (String, &'static str) {
    const SAMPLED_BYTES: usize = 1 << 16;
    let sample = &bytes[..bytes.len().min(SAMPLED_BYTES)];
    let [even, odd] = [0, 1].map(|start| sample.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count());
    let (text, name) = if even.max(odd) > sample.len() / 4 {
        let encoding = if odd > even { UTF_16LE } else { UTF_16BE };
        (encoding.decode_without_bom_handling(&bytes).0.into_owned(), "UTF-16")
    } else {
        String::from_utf8(bytes).map_or_else(|error| from_code_page(error.as_bytes()), |text| (text, "Unicode"))
    };
    (with_plain_endings(text), name)
}

fn from_code_page(bytes: &[u8]) -> (String, &'static str) {
    match SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes).filter(|text| is_japanese(text)) {
        Some(text) => (text.into_owned(), "Shift-JIS"),
        None => (WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), "Windows-1252"),
    }
}

/// In place, since the text may be long. DOS's mark of the end of a file goes too.
fn with_plain_endings(text: String) -> String {
    const END_OF_FILE: u8 = 0x1a;
    if !text.contains('\r') && !text.contains(char::from(END_OF_FILE)) {
        return text;
    }
    let (mut bytes, mut previous) = (text.into_bytes(), 0);
    bytes.retain_mut(|byte| {
        let follows_return = std::mem::replace(&mut previous, *byte) == b'\r';
        let is_kept = *byte != END_OF_FILE && !(follows_return && *byte == b'\n');
        if *byte == b'\r' {
            *byte = b'\n';
        }
        is_kept
    });
    bytes.shrink_to_fit();
    String::from_utf8(bytes).unwrap_or_default()
}

/// Western text often decodes as Shift-JIS too, but only into half-width kana and lone kanji.
fn is_japanese(text: &str) -> bool {
    let is_kanji = |letter: char| ('\u{4e00}'..='\u{9fff}').contains(&letter);
    let is_telling = |letter: char| matches!(letter, '\u{391}'..='\u{3c9}' | '\u{3000}'..='\u{33ff}' | '\u{ff01}'..='\u{ff5e}' | '秒');
    text.contains(is_telling)
        || text.chars().zip(text.chars().skip(1)).any(|(first, second)| is_kanji(first) && is_kanji(second))
}
