//! The extent of a TIFF file, which has no end mark: that of its first picture's tags and data.

use crate::bytes::{big, little};

/// In place of 42 in the header.
const BIG_TIFF: usize = 43;
/// The tags that hold the offsets and the lengths of strips, and of tiles.
const DATA_TAGS: [[usize; 2]; 2] = [[273, 279], [324, 325]];

/// Data in TIFF's layout, as EXIF and a JPEG's multi-picture index are too.
pub struct Tiff<'a> {
    data: &'a [u8],
    /// The size of an offset, which BigTIFF widens.
    word: usize,
}

/// The values of one tag.
struct Entry {
    tag: usize,
    offset: usize,
    count: usize,
    value_bytes: usize,
}

/// The length of `file` as far as it tells. If that is more than has come, ask again once it has.
pub fn length(file: &[u8]) -> usize {
    let Some((tiff, (_, table_end))) =
        Tiff::new(file).and_then(|tiff| tiff.table().map(|table| (tiff, table)))
    else {
        return file.len() + 1;
    };
    if table_end > file.len() {
        return table_end;
    }
    let values_end = tiff.entries().map(|entry| entry.end()).fold(table_end, usize::max);
    if values_end > file.len() {
        return values_end;
    }
    let ends = DATA_TAGS.into_iter().flat_map(|[offsets, lengths]| {
        tiff.values(offsets).zip(tiff.values(lengths)).map(|(at, length)| at.saturating_add(length))
    });
    ends.fold(values_end, usize::max)
}

impl<'a> Tiff<'a> {
    pub fn new(data: &'a [u8]) -> Option<Self> {
        let version = Self { data, word: 4 }.read(2, 2)?;
        Some(Self { data, word: if version == BIG_TIFF { 8 } else { 4 } })
    }

    /// The first value of `tag`.
    pub fn number(&self, tag: usize) -> Option<usize> {
        self.values(tag).next()
    }

    fn read(&self, offset: usize, size: usize) -> Option<usize> {
        let read = if self.data.starts_with(b"M") { big } else { little };
        read(self.data, offset, size)
    }

    /// An entry has a tag, a type, a count, and a value or its offset.
    fn entry_bytes(&self) -> usize {
        4 + 2 * self.word
    }

    /// Where the first directory's entries start, and where it ends.
    fn table(&self) -> Option<(usize, usize)> {
        let count_bytes = if self.word == 8 { 8 } else { 2 };
        let start = self.read(self.word, self.word)?;
        let first = start.saturating_add(count_bytes);
        let entries = self.read(start, count_bytes).unwrap_or(0).saturating_mul(self.entry_bytes());
        Some((first, first.saturating_add(entries).saturating_add(self.word)))
    }

    fn entries(&self) -> impl Iterator<Item = Entry> {
        let (first, end) = self.table().unwrap_or((0, self.word));
        (first..end - self.word).step_by(self.entry_bytes()).map_while(|start| {
            let tag = self.read(start, 2)?;
            let value_bytes = match self.read(start + 2, 2)? {
                1 | 2 | 6 | 7 => 1,
                3 | 8 => 2,
                4 | 9 | 11 | 13 => 4,
                5 | 10 | 12 | 16..=18 => 8,
                _ => 0,
            };
            let count = self.read(start + 4, self.word)?;
            let inline = start + 4 + self.word;
            let fits = count.saturating_mul(value_bytes) <= self.word;
            let offset = if fits { inline } else { self.read(inline, self.word)? };
            Some(Entry { tag, offset, count, value_bytes })
        })
    }

    fn values(&self, tag: usize) -> impl Iterator<Item = usize> {
        let entry = self.entries().find(|entry| entry.tag == tag && entry.value_bytes > 0);
        entry.into_iter().flat_map(move |entry| {
            let offsets = (entry.offset..entry.end()).step_by(entry.value_bytes);
            offsets.map_while(move |offset| self.read(offset, entry.value_bytes))
        })
    }
}

impl Entry {
    fn end(&self) -> usize {
        self.offset.saturating_add(self.count.saturating_mul(self.value_bytes))
    }
}
