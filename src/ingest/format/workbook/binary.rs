//! What Excel's two binary formats have in common.

use std::collections::HashMap;

/// The number formats of an xls or xlsb workbook.
#[derive(Default)]
pub struct Styles {
    /// The number of each style's format.
    pub formats: Vec<u16>,
    /// The workbook's own formats, by number.
    pub codes: HashMap<u16, String>,
}

impl Styles {
    pub fn code(&self, style: usize) -> Option<&str> {
        let id = self.formats.get(style)?;
        let built_in = [(2, "0.00"), (9, "0%"), (10, "0.00%")].into_iter().find(|(known, _)| known == id);
        self.codes.get(id).map(String::as_str).or(built_in.map(|(_, code)| code))
    }
}

/// The two bytes at an offset, the lower first. A record that is too short gives 0.
pub fn word(bytes: &[u8], at: usize) -> u16 {
    bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&pair| u16::from_le_bytes(pair))
}

pub fn long(bytes: &[u8], at: usize) -> u32 {
    u32::from(word(bytes, at)) | u32::from(word(bytes, at + 2)) << 16
}

pub fn utf16(bytes: &[u8], characters: usize) -> String {
    encoding_rs::UTF_16LE.decode_without_bom_handling(&bytes[..bytes.len().min(2 * characters)]).0.into()
}
