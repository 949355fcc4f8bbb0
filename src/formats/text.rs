//! Text files in any encoding and with any line ends, streamed as UTF-8 with line feeds.

use super::source::Entry;
use crate::error::Result;
use crate::limits;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::io::{self, BufRead, BufReader, Read};

/// The byte-order mark decides, then zero bytes (UTF-16), then validity as UTF-8, and last a guess at the code page.
/// `evidence` gathers text across the files of one source, because a short file alone says little.
pub fn detect(entry: &Entry, limit: u64, evidence: &mut Vec<u8>) -> Result<Option<&'static Encoding>> {
    entry.stream_up_to(limit, |reader| {
        let mut reader = BufReader::with_capacity(1 << 16, reader);
        let start = reader.fill_buf().map_err(|error| entry.unreadable(error))?;
        if let Some(encoding) = evident(start) {
            return Ok(Some(encoding));
        }
        let mut decoder = UTF_8.new_decoder_without_bom_handling();
        let mut sink = vec![0; 1 << 18];
        loop {
            let chunk = reader.fill_buf().map_err(|error| entry.unreadable(error))?;
            let len = chunk.len();
            if let DecoderResult::Malformed(..) =
                decoder.decode_to_utf8_without_replacement(chunk, &mut sink, len == 0).0
            {
                // A code page hardly ever makes valid UTF-8 letters. With more of those than faults, the faults are damage.
                let (letters, faults) = chunk.utf8_chunks().fold((0, 0), |sums, part| {
                    (
                        sums.0 + part.valid().chars().filter(|letter| !letter.is_ascii()).count(),
                        sums.1 + part.invalid().len(),
                    )
                });
                if letters > 2 * faults {
                    return Ok(Some(UTF_8));
                }
                let lines = chunk.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
                evidence.extend(lines.flatten().take((1usize << 20).saturating_sub(evidence.len())));
                return Ok(None);
            }
            if len == 0 {
                return Ok(Some(UTF_8));
            }
            reader.consume(len);
        }
    })
}

/// What a byte-order mark or zero bytes show.
pub fn evident(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let wide = [(UTF_16LE, 1), (UTF_16BE, 0)].into_iter().find(|&(_, parity)| zeros(parity) > start.len() / 4);
    Encoding::for_bom(start).or(wide).map(|(encoding, _)| encoding)
}

pub fn decoded<'a>(reader: &'a mut dyn Read, encoding: &'static Encoding) -> impl Read + 'a {
    let mut builder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    builder.encoding(Some(encoding)).bom_override(true).strip_bom(true).build(reader)
}

pub fn guess_code_page(evidence: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(evidence, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Ends every line, the last one too, with one line feed, and refuses what is no text.
pub struct Lines<R> {
    inner: R,
    after_return: bool,
    line_length: usize,
    /// The file's last line had no line end of its own.
    pub ended_early: bool,
    pub exhausted: bool,
}

pub fn lines<'a>(reader: &'a mut dyn Read, encoding: &'static Encoding) -> Lines<impl Read + 'a> {
    Lines {
        inner: decoded(reader, encoding),
        after_return: false,
        line_length: 0,
        ended_early: false,
        exhausted: false,
    }
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.inner.read(buffer)?;
            let mut kept = 0;
            if read == 0 && self.line_length > 0 && !buffer.is_empty() {
                buffer[0] = b'\n';
                self.line_length = 0;
                self.ended_early = true;
                return Ok(1);
            }
            for at in 0..read {
                let byte = buffer[at];
                // 0x1a is the end-of-file mark that old programs write.
                if (std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n') || byte == 0x1a {
                    continue;
                }
                if byte == 0 {
                    return Err(io::Error::other("it is not a text file"));
                }
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                self.line_length = if buffer[kept] == b'\n' { 0 } else { self.line_length + 1 };
                kept += 1;
            }
            if self.line_length > limits::LINE_BYTES {
                return Err(io::Error::other("a line is over 1 MB long"));
            }
            if kept > 0 || read == 0 {
                self.exhausted = read == 0;
                return Ok(kept);
            }
        }
    }
}
