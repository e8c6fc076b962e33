//! Reads the first image file directory (IFD) of TIFF or EXIF data, without allocating.

use std::ops::Range;

/// Values of an entry's type field.
const SHORT: usize = 3;
const LONG: usize = 4;
/// In place of 42 in the header.
const BIG_TIFF: usize = 43;

/// A table of tags. Each method returns `None` if the data is cut short.
#[derive(Clone, Copy)]
pub struct Directory<'a> {
    data: &'a [u8],
    /// The size of an offset, which BigTIFF widens.
    word: usize,
    first_entry: usize,
    entries: usize,
}

impl<'a> Directory<'a> {
    pub fn first(data: &'a [u8]) -> Option<Self> {
        let (word, count_size) = if read(data, 2, 2)? == BIG_TIFF { (8, 8) } else { (4, 2) };
        let start = read(data, word, word)?;
        let entries = read(data, start, count_size)?;
        Some(Self { data, word, first_entry: start + count_size, entries })
    }

    /// The most values that any tag numbered below `end` has.
    pub fn most_values_below(self, end: usize) -> Option<usize> {
        self.offsets().try_fold(0, |most, entry| {
            let counts = read(self.data, entry, 2)? < end;
            Some(if counts { most.max(read(self.data, entry + 4, self.word)?) } else { most })
        })
    }

    /// The value of a tag that holds one integer.
    pub fn number(self, tag: usize) -> Option<usize> {
        let place = self.place_of_number(tag)?;
        read(self.data, place.start, place.len())
    }

    /// Where that integer is. It may reach past the data.
    pub fn place_of_number(self, tag: usize) -> Option<Range<usize>> {
        let is_last_or_wanted =
            |&entry: &usize| read(self.data, entry, 2).is_none_or(|own| own == tag);
        let entry = self.offsets().find(is_last_or_wanted)?;
        let size = match read(self.data, entry + 2, 2)? {
            SHORT => 2,
            LONG => 4,
            _ => return None,
        };
        let start = entry + 4 + self.word;
        Some(start..start + size)
    }

    /// Where each entry starts. It has a tag, a type, a count, and a value or its offset.
    fn offsets(self) -> impl Iterator<Item = usize> {
        (0..self.entries).map(move |index| self.first_entry + index * (4 + 2 * self.word))
    }
}

/// The integer of `size` bytes at `offset`, in the byte order that the header names.
fn read(data: &[u8], offset: usize, size: usize) -> Option<usize> {
    let bytes = data.get(offset..)?.get(..size)?.iter();
    let push = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
    let value = if data[0] == b'M' { bytes.fold(0, push) } else { bytes.rfold(0, push) };
    usize::try_from(value).ok()
}
