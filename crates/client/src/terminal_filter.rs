//! Makes a client's ordinary output safe for the user's terminal.

/// The scanner has taken out every sequence that begins with ESC. This takes out the other controls,
/// and bytes that are not UTF-8, which some terminals read as controls.
#[derive(Default)]
pub(super) struct TerminalFilter {
    /// The start of a character whose end is still to come.
    partial: Vec<u8>,
}

impl TerminalFilter {
    pub fn filter(&mut self, more: &[u8]) -> String {
        let bytes = [&std::mem::take(&mut self.partial), more].concat();
        let mut text = String::new();
        let mut chunks = bytes.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            text.extend(
                chunk
                    .valid()
                    .chars()
                    .filter(|c| !c.is_control() || matches!(c, '\n' | '\r' | '\t' | '\x08')),
            );
            match str::from_utf8(chunk.invalid()) {
                Ok(_) => {}
                Err(error) if error.error_len().is_none() && chunks.peek().is_none() => {
                    self.partial = chunk.invalid().to_vec();
                }
                Err(_) => text.push(char::REPLACEMENT_CHARACTER),
            }
        }
        text
    }
}
