//! The bytes of a table as text.

use encoding_rs::{SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text with `\n` for every line ending, and the name of its encoding. A byte-order mark has already been
/// acted on. Digits are the same in all the 8-bit encodings, so a wrong guess can only garble a heading, and a
/// garbled unit is refused.
pub(super) fn decode(bytes: &[u8]) -> (String, &'static str) {
    let zeros = |start: usize| bytes.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let (text, name) = if zeros(0).max(zeros(1)) > bytes.len() / 4 {
        (if zeros(1) > zeros(0) { UTF_16LE } else { UTF_16BE }.decode_without_bom_handling(bytes).0, "UTF-16")
    } else if let Ok(text) = std::str::from_utf8(bytes) {
        (text.into(), "Unicode")
    } else if let Some(text) =
        SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes).filter(|text| is_japanese(text))
    {
        (text, "Shift-JIS")
    } else {
        (WINDOWS_1252.decode_without_bom_handling(bytes).0, "Windows-1252")
    };
    (text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{1a}', ""), name)
}

/// Western text often decodes as Shift-JIS too, but only into half-width kana and lone kanji.
fn is_japanese(text: &str) -> bool {
    let is_kanji = |letter: char| ('\u{4e00}'..='\u{9fff}').contains(&letter);
    let is_telling = |letter: char| matches!(letter, '\u{391}'..='\u{3c9}' | '\u{3000}'..='\u{33ff}' | '\u{ff01}'..='\u{ff5e}' | '秒');
    text.contains(is_telling)
        || text.chars().zip(text.chars().skip(1)).any(|(first, second)| is_kanji(first) && is_kanji(second))
}
