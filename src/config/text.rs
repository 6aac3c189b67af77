//! A configuration file's bytes as text, however an editor saved them.

use anyhow::bail;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub fn decode(bytes: &[u8]) -> anyhow::Result<String> {
    // TOML starts with an ASCII character, so a zero byte gives away UTF-16 that has no mark.
    let unmarked: &Encoding = match bytes {
        [0, ..] => UTF_16BE,
        [_, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    let (text, _, damaged) = unmarked.decode(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // A comment may be in any code page, but a name or a path read in the wrong one would match nothing.
    let unreadable = |line: &str| line.contains(char::REPLACEMENT_CHARACTER) && !line.trim_start().starts_with('#');
    if let Some(index) = text.lines().position(unreadable).filter(|_| damaged) {
        bail!("line {}: this is not UTF-8 or UTF-16 text; save the file as UTF-8", index + 1);
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_windows_editors_save_reads_the_same() {
        let saved = "a = \"é\"\r\nb = 1\r\n";
        let marked = format!("\u{feff}{saved}");
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(saved, u16::to_le_bytes),
            utf16(saved, u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "a = \"é\"\nb = 1\n");
        }
    }

    #[test]
    fn a_code_page_is_refused_where_it_matters() {
        assert!(decode(b"# caf\xe9\na = 1\n").is_ok());
        assert!(decode(b"a = 1\nb = \"caf\xe9\"\n").unwrap_err().to_string().starts_with("line 2:"));
    }
}
