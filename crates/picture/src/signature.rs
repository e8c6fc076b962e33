//! Tells from its first bytes what a file is.

use std::fmt;

/// The formats that ctxd shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say all")]
pub enum Format {
    Png,
    Jpeg,
    Gif,
    WebP,
    Bmp,
    Tiff,
    Svg,
}

/// A kind of file that ctxd does not show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Foreign {
    description: &'static str,
    remedy: Remedy,
}

/// What turns a foreign file into one that ctxd shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Remedy {
    DecodeFilm,
    ConvertPicture,
    DrawPdf,
    Gunzip,
    None,
}

/// What the first bytes of a file or stream announce.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signature {
    /// A picture that ctxd shows.
    Picture(Format),
    /// Something else that is known.
    Foreign(Foreign),
    /// More bytes are needed to tell.
    Incomplete,
    /// Neither; it may be one of ctxd's languages.
    Unknown,
}

/// In a pattern, stands for any byte.
const ANY: u8 = b'.';

/// None of these begins a valid ctx stream, GSK document or GGUIML interface.
const PICTURES: &[(&[u8], Format)] = &[
    (b"\x89PNG\r\n\x1a\n", Format::Png),
    (b"\xff\xd8\xff", Format::Jpeg),
    (b"GIF87a", Format::Gif),
    (b"GIF89a", Format::Gif),
    (b"RIFF....WEBP", Format::WebP),
    // The zeros are the high bytes of the header's length.
    (b"BM.............\0\0\0", Format::Bmp),
    (b"II*\0", Format::Tiff),
    (b"MM\0*", Format::Tiff),
    (b"II+\0", Format::Tiff),
    (b"MM\0+", Format::Tiff),
    (b"<svg", Format::Svg),
    (b"<?xml", Format::Svg),
    (b"<!--", Format::Svg),
    (b"<!DOCTYPE svg", Format::Svg),
];

/// Nor do these. The first that matches counts.
const FOREIGN: &[(&[u8], &str, Remedy)] = &[
    (b"\0\0\0.ftypavi", "an AVIF picture", Remedy::ConvertPicture),
    (b"\0\0\0.ftyphei", "a HEIC picture", Remedy::ConvertPicture),
    (b"\0\0\0.ftypmif", "a HEIF picture", Remedy::ConvertPicture),
    (b"\0\0\0.ftypM4A", "MP4 sound", Remedy::None),
    (b"\0\0\0.ftyp", "an MP4 or QuickTime film", Remedy::DecodeFilm),
    (b"\0\0\0\x08wide", "a QuickTime film", Remedy::DecodeFilm),
    (b"\0\0\0\x0cJXL ", "a JPEG XL picture", Remedy::ConvertPicture),
    (b"\0\0\0\x0cjP  ", "a JPEG 2000 picture", Remedy::ConvertPicture),
    (b"\x1a\x45\xdf\xa3", "a Matroska or WebM film", Remedy::DecodeFilm),
    (b"RIFF....AVI ", "an AVI film", Remedy::DecodeFilm),
    (b"RIFF....WAVE", "WAV sound", Remedy::None),
    (b"\0\0\x01\xba", "an MPEG film", Remedy::DecodeFilm),
    (b"\0\0\x01\xb3", "an MPEG film", Remedy::DecodeFilm),
    (b"\0\0\0\x01\x67", "an H.264 film", Remedy::DecodeFilm),
    (b"FLV\x01", "a Flash film", Remedy::DecodeFilm),
    (b"OggS\0", "an Ogg film or sound", Remedy::DecodeFilm),
    (b"YUV4MPEG2", "a Y4M film", Remedy::DecodeFilm),
    (b"qoif\0", "a QOI picture", Remedy::ConvertPicture),
    (b"8BPS\0", "a Photoshop picture", Remedy::ConvertPicture),
    (b"%PDF-", "a PDF document", Remedy::DrawPdf),
    (b"\x1f\x8b\x08", "compressed with gzip", Remedy::Gunzip),
    (b"PK\x03\x04", "a ZIP archive", Remedy::None),
    (b"\x7fELF", "a program", Remedy::None),
    (b"ID3.\0", "MP3 sound", Remedy::None),
    (b"fLaC\0", "FLAC sound", Remedy::None),
    (b"SQLite format 3\0", "an SQLite database", Remedy::None),
    (b"\xfd7zXZ\0", "compressed with xz", Remedy::None),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", Remedy::None),
];

/// These are too short to tell from text or noise by themselves.
const FOREIGN_IF_BINARY: &[(&[u8], &str, Remedy)] = &[
    (b"G@", "an MPEG film", Remedy::DecodeFilm),
    (b"0&\xb2u", "a Windows Media film", Remedy::DecodeFilm),
    (b"\0\0\x01\0", "a Windows icon", Remedy::ConvertPicture),
    (b"P6\n", "a PPM picture", Remedy::ConvertPicture),
    (b"P5\n", "a PGM picture", Remedy::ConvertPicture),
    (b"\xff\x0a", "a JPEG XL picture", Remedy::ConvertPicture),
    (b"\0\0\0\x01", "an H.264 or H.265 film", Remedy::DecodeFilm),
];

impl Signature {
    /// No more bytes than this are needed.
    pub const MAX_BYTES: usize = 18;

    /// The signature of a stream that begins with `prefix`. Once it is not
    /// [`Self::Incomplete`], more bytes do not change it.
    pub fn of(prefix: &[u8]) -> Self {
        let pictures = PICTURES.iter().map(|&(pattern, format)| (pattern, Self::Picture(format)));
        let foreign = FOREIGN.iter().map(|&(pattern, description, remedy)| {
            (pattern, Self::Foreign(Foreign { description, remedy }))
        });
        match pictures.chain(foreign).find(|(pattern, _)| could_match(pattern, prefix)) {
            Some((pattern, signature)) if prefix.len() >= pattern.len() => signature,
            Some(_) => Self::Incomplete,
            None => Self::Unknown,
        }
    }
}

fn could_match(pattern: &[u8], prefix: &[u8]) -> bool {
    pattern.iter().zip(prefix).all(|(&wanted, &byte)| wanted == ANY || wanted == byte)
}

impl Format {
    /// The format of a whole file. White space may come first.
    pub fn of(file: &[u8]) -> Option<Self> {
        match Signature::of(file.trim_ascii_start()) {
            Signature::Picture(format) => Some(format),
            _ => None,
        }
    }

    /// Whether `prefix` is the start of some picture's signature.
    pub fn could_begin(prefix: &[u8]) -> bool {
        PICTURES.iter().any(|(pattern, _)| could_match(pattern, prefix))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Gif => "GIF",
            Self::WebP => "WebP",
            Self::Bmp => "BMP",
            Self::Tiff => "TIFF",
            Self::Svg => "SVG",
        })
    }
}

impl Foreign {
    /// How much of a file [`Self::of_binary`] looks at.
    pub const SAMPLE_BYTES: usize = 512;

    /// What a file is, if it is no picture and its start is not text.
    pub fn of_binary(start: &[u8]) -> Option<Self> {
        const OTHER: Foreign = Foreign { description: "binary data", remedy: Remedy::None };
        let known = FOREIGN_IF_BINARY.iter().find(|(pattern, ..)| start.starts_with(pattern));
        let known = known.map(|&(_, description, remedy)| Self { description, remedy });
        (Format::of(start).is_none() && is_binary(start)).then(|| known.unwrap_or(OTHER))
    }

    /// What to tell the user. `file` stands for the file in a shell command.
    pub fn refusal(self, file: &str) -> String {
        let advice = match self.remedy {
            Remedy::DecodeFilm => {
                format!("play it with: ffmpeg -re -i {file} -q:v 3 -f image2pipe - | ctxd send -")
            }
            Remedy::ConvertPicture => format!(
                "convert it, as with: ffmpeg -i {file} -c:v png -f image2pipe - | ctxd send -"
            ),
            Remedy::DrawPdf => {
                format!("show a page with: pdftoppm -png -singlefile {file} | ctxd send -")
            }
            Remedy::Gunzip => format!("unpack it with: gunzip < {file} | ctxd send -"),
            Remedy::None => "it shows PNG, JPEG, GIF, WebP, BMP, TIFF and SVG pictures, and ctx, \
                             GSK and GGUIML text"
                .into(),
        };
        format!("this seems to be {}, which ctxd does not read; {advice}", self.description)
    }
}

/// Whether the start of `file` has many control characters. A ctx stream has them only in a yEnc
/// blob or a compressed frame, which come after `=y` or a control sequence.
fn is_binary(file: &[u8]) -> bool {
    /// A tenth of random bytes are such characters.
    const BYTES_PER_CONTROL: usize = 32;
    const LEAST_CONTROLS: usize = 4;
    let sample = &file[..file.len().min(Foreign::SAMPLE_BYTES)];
    let end = sample.windows(2).position(|pair| pair == b"=y" || pair == b"\x1b[");
    let sample = &sample[..end.unwrap_or(sample.len())];
    let controls = sample.iter().filter(|byte| matches!(byte, 0..=6 | 14..=26 | 28..=31)).count();
    // A bright picture of plain samples has no controls, but is far from any text.
    let invalid: usize = sample.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    controls >= LEAST_CONTROLS.max(sample.len() / BYTES_PER_CONTROL) || invalid > sample.len() / 2
}
