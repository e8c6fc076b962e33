//! Where a format keeps each channel of a pixel.

use std::ops::Range;

use ctxd_pixels::Pixel;

/// One channel's samples. Each is some bits of a little-endian word.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub plane: usize,
    /// Bytes from the start of a row to its first word, and from one word to the next.
    start: usize,
    step: usize,
    word_bytes: usize,
    shift: u32,
    pub bits: u32,
    is_float: bool,
    /// One sample covers two to the power of this many pixels, across and down.
    coarseness: [u32; 2],
}

impl Channel {
    /// The row of its plane that holds the pixel row `y`.
    pub fn row(&self, y: usize) -> usize {
        y >> self.coarseness[1]
    }

    /// For a channel of 8 bits, copies the samples of the pixels from `x` on to one `lane` of `run`.
    pub fn copy_bytes(&self, row: &[u8], x: usize, run: &mut [Pixel], lane: usize) {
        for (x, pixel) in (x..).zip(run) {
            pixel[lane] = row[self.start + (x >> self.coarseness[0]) * self.step];
        }
    }

    /// The values for the pixels `columns`, from 0 to 1 unless they are floats.
    pub fn read<'a>(
        &self,
        row: &[u8],
        columns: Range<usize>,
        values: impl Iterator<Item = &'a mut f32>,
    ) {
        let starts = columns.map(|x| self.start + (x >> self.coarseness[0]) * self.step);
        let mask = u32::MAX >> (32 - self.bits);
        let unit = (mask as f32).recip();
        let integer = |word: u32| ((word >> self.shift) & mask) as f32 * unit;
        let short = |at: usize| u16::from_le_bytes([row[at], row[at + 1]]);
        let long = |at: usize| u32::from_le_bytes([row[at], row[at + 1], row[at + 2], row[at + 3]]);
        let pairs = values.zip(starts);
        match (self.word_bytes, self.is_float) {
            (1, _) => pairs.for_each(|(value, at)| *value = f32::from(row[at]) * unit),
            (2, false) => pairs.for_each(|(value, at)| *value = integer(short(at).into())),
            (2, true) => {
                pairs.for_each(|(value, at)| *value = half::f16::from_bits(short(at)).into())
            }
            (_, false) => pairs.for_each(|(value, at)| *value = integer(long(at))),
            (_, true) => pairs.for_each(|(value, at)| *value = f32::from_bits(long(at))),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// Red, green, blue and alpha. Video has Cr, Y and Cb in the first three.
    pub channels: [Option<Channel>; 4],
    pub plane_count: usize,
    pub is_premultiplied: bool,
    pub is_video: bool,
}

impl Layout {
    /// From a long name of GTK's, such as `g10x6-b10x6r10x6-420`: the planes, then remarks.
    pub fn spelled(name: &str) -> Option<Self> {
        let mut layout = Self::default();
        let (mut is_float, mut chroma) = (false, [0, 0]);
        for part in name.split('-') {
            match part {
                "premultiplied" => layout.is_premultiplied = true,
                "float" => is_float = true,
                "410" => chroma = [2, 2],
                "411" => chroma = [2, 0],
                "420" => chroma = [1, 1],
                "422" => chroma = [1, 0],
                "444" => {}
                plane => layout.add_plane(&fields(plane)?),
            }
            layout.is_video |= part.starts_with('4');
        }
        for (index, channel) in layout.channels.iter_mut().enumerate() {
            if let Some(channel) = channel {
                channel.is_float = is_float;
                channel.coarseness = if index % 2 == 0 { chroma } else { [0, 0] };
            }
        }
        if let [None, grey, None, alpha] = layout.channels {
            layout.channels = [grey, grey, grey, alpha];
        }
        Some(layout)
    }

    /// Fields fill words of whole bytes, from the highest bit down.
    fn add_plane(&mut self, mut fields: &[(char, u32)]) {
        let bits_of = |fields: &[(char, u32)]| fields.iter().map(|(_, bits)| bits).sum::<u32>();
        let (plane, step) = (self.plane_count, bits_of(fields) as usize / 8);
        let mut start = 0;
        while let Some(count) = (1..=fields.len()).find(|&count| bits_of(&fields[..count]) % 8 == 0)
        {
            let word;
            (word, fields) = fields.split_at(count);
            let mut shift = bits_of(word);
            let word_bytes = shift as usize / 8;
            for &(letter, bits) in word {
                shift -= bits;
                match "rgba".find(letter).map(|index| &mut self.channels[index]) {
                    // As in YUYV, the group holds this channel for two pixels.
                    Some(Some(channel)) => channel.step /= 2,
                    Some(slot) => {
                        let (is_float, coarseness) = (false, [0, 0]);
                        *slot = Some(Channel {
                            plane,
                            start,
                            step,
                            word_bytes,
                            shift,
                            bits,
                            is_float,
                            coarseness,
                        });
                    }
                    None => {}
                }
            }
            start += word_bytes;
        }
        self.plane_count += 1;
    }

    /// The bytes in a row of `plane`, and its number of rows, for a picture of `size`.
    pub fn plane_size(&self, plane: usize, size: [u32; 2]) -> [u64; 2] {
        let channels = self.channels.iter().flatten().filter(|channel| channel.plane == plane);
        channels.fold([0, 0], |[bytes, rows], channel| {
            let [across, down] =
                [0, 1].map(|axis| u64::from(size[axis].div_ceil(1 << channel.coarseness[axis])));
            [bytes.max(across * channel.step as u64), rows.max(down)]
        })
    }
}

/// Each letter of a plane's name with its number of bits.
fn fields(plane: &str) -> Option<Vec<(char, u32)>> {
    let letters = plane.chars().filter(char::is_ascii_alphabetic);
    if plane.ends_with("2101010") {
        return Some(letters.zip([2, 10, 10, 10]).collect());
    }
    let numbers = plane.split(char::is_alphabetic).skip(1);
    letters.zip(numbers).map(|(letter, bits)| Some((letter, bits.parse().ok()?))).collect()
}
