//! Decodes a file to UTF-8 as it is read, with every line ended by a line feed.

use std::io::{self, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::ingest::problems::{Problems, ReadError, refuse};

const CHUNK_BYTES: u64 = 32 << 10;

/// The encoding that the file shows or the settings give. None means UTF-8, with Windows-1252 wherever it is not.
pub fn encoding(start: &[u8], configured: Option<&str>) -> Option<&'static Encoding> {
    // Without a mark, UTF-16 shows in the zero half of each digit and delimiter.
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let wide = |parity: usize| zeros(parity) > start.len() / 8 && zeros(parity) > 8 * zeros(1 - parity);
    match Encoding::for_bom(start) {
        Some((marked, _)) => Some(marked).filter(|&marked| marked != UTF_8),
        None if wide(1) => Some(UTF_16LE),
        None if wide(0) => Some(UTF_16BE),
        None => configured.and_then(|name| Encoding::for_label(name.as_bytes())),
    }
}

pub struct Text<R> {
    source: R,
    decoder: Option<Decoder>,
    /// Bytes not yet decoded: between chunks, the start of a character.
    raw: Vec<u8>,
    ready: io::Cursor<Vec<u8>>,
    lines: usize,
    after_return: bool,
    started: bool,
    ended: bool,
    /// The first line that does not fit the encoding.
    misfit: Option<usize>,
    /// Read as Windows-1252, it has words that no Western language has.
    foreign: bool,
}

impl<R: Read> Text<R> {
    pub fn new(source: R, encoding: Option<&'static Encoding>) -> Self {
        Self {
            source,
            decoder: encoding.map(Encoding::new_decoder_with_bom_removal),
            raw: Vec::new(),
            ready: io::Cursor::default(),
            lines: 0,
            after_return: false,
            started: false,
            ended: false,
            misfit: None,
            foreign: false,
        }
    }

    /// Names the encoding, and owns up to any guess.
    pub fn finish(self, problems: &mut Problems) -> Result<&'static str, ReadError> {
        match (self.decoder.map(|decoder| decoder.encoding().name()), self.misfit) {
            (Some(name), Some(line)) => {
                refuse(format!("line {line} is not valid {name}; check the `encoding` setting"))
            }
            (None, Some(line)) if self.foreign => refuse(format!(
                "line {line} is in a code page that is neither UTF-8 nor Western; \
                 name it under [input] or its [[source]], as in encoding = \"windows-1251\""
            )),
            (None, Some(line)) => {
                problems.note(format!(
                    "line {line} is not UTF-8, so such text is read as Windows-1252; if letters look wrong, \
                     set `encoding` under [input] or its [[source]]"
                ));
                Ok(WINDOWS_1252.name())
            }
            (name, None) => Ok(name.unwrap_or(UTF_8.name())),
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        self.ended = (&mut self.source).take(CHUNK_BYTES).read_to_end(&mut self.raw)? == 0;
        let (mut text, misfit) = self.decode();
        let lines = |text: &str| text.bytes().filter(|&byte| byte == b'\n').count();
        self.misfit = self.misfit.or(misfit.map(|at| self.lines + 1 + lines(&unix_lines(&text[..at]))));
        self.foreign |= misfit.is_some()
            && text
                .split(|c: char| c.is_ascii() || c == '\u{a0}')
                .any(|run| run.chars().count() >= 4 || run.contains('ƒ'));
        if !std::mem::replace(&mut self.started, true) && text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if std::mem::replace(&mut self.after_return, text.ends_with('\r')) && text.starts_with('\n') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = unix_lines(&text);
        }
        self.lines += lines(&text);
        self.ready = io::Cursor::new(text.into_bytes());
        Ok(())
    }

    /// The text of the bytes in hand, and where in it they first failed to fit.
    fn decode(&mut self) -> (String, Option<usize>) {
        let raw = std::mem::take(&mut self.raw);
        let mut text = String::with_capacity(3 * raw.len() + 16);
        if let Some(decoder) = &mut self.decoder {
            let (_, _, replaced) = decoder.decode_to_string(&raw, &mut text, self.ended);
            let misfit = text.find('\u{fffd}').filter(|_| replaced);
            return (text, misfit);
        }
        let (mut misfit, mut chunks) = (None, raw.utf8_chunks().peekable());
        while let Some(chunk) = chunks.next() {
            text.push_str(chunk.valid());
            if chunks.peek().is_none() && !self.ended {
                self.raw = chunk.invalid().into();
            } else if !chunk.invalid().is_empty() {
                misfit.get_or_insert(text.len());
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
        }
        (text, misfit)
    }
}

fn unix_lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

impl<R: Read> Read for Text<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.position() == self.ready.get_ref().len() as u64 && !self.ended {
            self.refill()?;
        }
        self.ready.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn characters_and_line_ends_survive_the_edge_of_a_chunk() {
        for short in 0..4 {
            let padding = "a".repeat(CHUNK_BYTES as usize - short);
            let mut decoded = String::new();
            Text::new(format!("{padding}€\r\nb").as_bytes(), None).read_to_string(&mut decoded).unwrap();
            Text::new(format!("{padding}\r\nb").as_bytes(), None).read_to_string(&mut decoded).unwrap();
            assert!(decoded == format!("{padding}€\nb{padding}\nb"), "{short} bytes short");
        }
    }
}
