//! Finds the end of an XML document's root element.

use memchr::memmem;

use super::walk::Progress;

/// The markup that is skipped whole, by how it opens and closes.
const SECTIONS: [(&[u8], &[u8]); 3] = [(b"<!--", b"-->"), (b"<![CDATA[", b"]]>"), (b"<?", b"?>")];

#[derive(Default)]
pub struct XmlWalk {
    offset: usize,
    depth: usize,
    /// The tag or declaration that is open.
    tag: Option<Tag>,
    /// What ends the comment, section or quoted value that is open.
    closer: Option<&'static [u8]>,
    /// Whether there is more than comments, which may also follow a root element.
    has_content: bool,
}

#[derive(Clone, Copy)]
enum Tag {
    Start,
    End,
    Declaration,
}

impl XmlWalk {
    pub fn advance(&mut self, file: &[u8], at_end: bool) -> Option<Progress> {
        let end = self.find_end(file, at_end);
        let is_only_comments = !self.has_content && self.closer.is_none();
        end.or((at_end && is_only_comments).then_some(Progress::Comments(file.len())))
    }

    fn find_end(&mut self, file: &[u8], at_end: bool) -> Option<Progress> {
        loop {
            let rest = &file[self.offset..];
            if let Some(closer) = self.closer {
                let Some(found) = memmem::find(rest, closer) else {
                    self.offset += rest.len().saturating_sub(closer.len());
                    return None;
                };
                self.offset += found + closer.len();
                self.closer = None;
                continue;
            }
            match (self.tag, *rest.first()?) {
                // XML has no ESC, so a sequence here shows that the document will not end.
                (_, 0x1b) if self.has_content => return Some(Progress::Restart(self.offset)),
                (_, 0x1b) => return Some(Progress::Comments(self.offset)),
                (None, b'<') => self.open(rest, at_end)?,
                (Some(_), b'"') => self.closer = Some(b"\""),
                (Some(_), b'\'') => self.closer = Some(b"'"),
                // What a doctype holds in brackets is read as if it came after it.
                (Some(Tag::Declaration), b'>' | b'[') => self.tag = None,
                (Some(tag), b'>') => {
                    self.tag = None;
                    match tag {
                        Tag::End => self.depth = self.depth.saturating_sub(1),
                        _ => self.depth += usize::from(file[self.offset - 1] != b'/'),
                    }
                    if self.depth == 0 {
                        return Some(Progress::End(self.offset + 1));
                    }
                }
                _ => {}
            }
            self.offset += 1;
        }
    }

    /// Reads what the `<` at the start of `rest` opens. `None` if more is needed to tell.
    fn open(&mut self, rest: &[u8], at_end: bool) -> Option<()> {
        for (opener, closer) in SECTIONS {
            if rest.starts_with(opener) {
                self.has_content |= opener != b"<!--";
                self.closer = Some(closer);
                self.offset += opener.len() - 1;
                return Some(());
            }
            if opener.starts_with(rest) && !at_end {
                return None;
            }
        }
        self.has_content = true;
        self.tag = Some(match rest.get(1)? {
            b'!' => Tag::Declaration,
            b'/' => Tag::End,
            _ => Tag::Start,
        });
        Some(())
    }
}
