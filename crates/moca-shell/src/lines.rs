//! The lines of a stream of bytes, in whatever encoding people save their commands.

use moca_net::{decode, limits};
use std::io::{self, BufRead, Read};

/// Reads lines as they come, without waiting for the end of the stream: a program may be at the other
/// end of a pipe, waiting for an answer. Takes the encodings that [`decode`] takes.
pub struct Lines<R> {
    reader: R,
    /// The two bytes of the end of a line, in a stream of UTF-16.
    wide_newline: Option<[u8; 2]>,
    started: bool,
}

const LITTLE_ENDIAN: [u8; 2] = [b'\n', 0];
const BIG_ENDIAN: [u8; 2] = [0, b'\n'];

impl<R: BufRead> Lines<R> {
    /// The lines of `reader`.
    pub fn new(reader: R) -> Self {
        Lines { reader, wide_newline: None, started: false }
    }

    fn read(&mut self) -> io::Result<Option<String>> {
        let mut reader = self.reader.by_ref().take(limits::FILE_SIZE);
        let mut line = Vec::new();
        reader.read_until(b'\n', &mut line)?;
        if !std::mem::replace(&mut self.started, true) {
            self.wide_newline = match (&line[..], line == b"\n") {
                ([0xff, 0xfe, ..] | [1..=255, 0, ..], _) => Some(LITTLE_ENDIAN),
                ([0xfe, 0xff, ..] | [0, 1..=255, ..], _) => Some(BIG_ENDIAN),
                (_, true) if reader.fill_buf()?.first() == Some(&0) => Some(LITTLE_ENDIAN),
                _ => None,
            };
        }
        // In UTF-16 the byte of a newline may be half of another character.
        while let Some(newline) = self.wide_newline {
            let odd = line.len() as u64 % 2;
            reader.by_ref().take(odd).read_to_end(&mut line)?;
            if line.ends_with(&newline) || reader.read_until(b'\n', &mut line)? == 0 {
                break;
            }
        }
        if reader.limit() == 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let mark: &[u8] = match self.wide_newline {
            Some(LITTLE_ENDIAN) => &[0xff, 0xfe],
            Some(_) => &[0xfe, 0xff],
            None => &[],
        };
        Ok((!line.is_empty()).then(|| decode(&[mark, &line].concat())))
    }
}

impl<R: BufRead> Iterator for Lines<R> {
    type Item = io::Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_character_of_utf16_does_not_end_a_line() {
        let lines = ["\n", "a\u{10a}\u{a00}\u{100}\u{a15}\n", "é"];
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = lines.concat().encode_utf16().flat_map(to_bytes).collect();
            // A pipe may deliver one byte at a time.
            let reader = io::BufReader::with_capacity(1, &bytes[..]);
            assert_eq!(Lines::new(reader).map(Result::unwrap).collect::<Vec<_>>(), lines);
        }
    }
}
