//! Textures: their names, picture files, and the `memory`, `dmabuf` and `d3d12` blocks.

use std::rc::Rc;

use cssparser::Token;
use ctxd_lang::wording::{quoted, suggestion};
use ctxd_picture::PictureError;
use ctxd_pixels::decode::{DecodeError, MAX_PIXELS};

use super::{Parser, fields};
use crate::limits::LimitError;
use crate::report::{Class, Span};
use crate::tokens::Tokens;
use crate::value::color::{ColorState, NamedStates};
use crate::value::texture::{Data, Layout, Origin, Plane, RawError, RawTexture, Texture, names};
use crate::value::url::{self, FileReader};

/// The weight of a block, apart from its pixels.
const BLOCK_WEIGHT: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Block {
    Memory,
    Dmabuf,
    D3d12,
}

const BLOCKS: [(&str, Block); 3] =
    [("memory", Block::Memory), ("dmabuf", Block::Dmabuf), ("d3d12", Block::D3d12)];

impl Block {
    fn field_names(self) -> &'static [&'static str] {
        match self {
            Self::Memory => {
                &["format", "width", "height", "offset", "stride", "color-state", "data"]
            }
            Self::Dmabuf => &[
                "fourcc",
                "width",
                "height",
                "premultiplied",
                "offset",
                "stride",
                "color-state",
                "data",
            ],
            Self::D3d12 => &["format", "width", "height", "premultiplied", "color-state", "data"],
        }
    }
}

/// Whether a texture's URL or block starts under the cursor.
fn has_source(tokens: &Tokens) -> bool {
    url::is_next(tokens) || BLOCKS.iter().any(|(word, _)| tokens.has_word(word))
}

impl Parser<'_> {
    pub(super) fn texture(&mut self) -> Option<Rc<Texture>> {
        let name = self.tokens.eat_string().map(|name| name.to_string());
        if let Some(name) = &name {
            let (known, span) = (self.textures.get(name), self.tokens.previous_span());
            match (known, has_source(&self.tokens)) {
                (Some(texture), false) => return Some(texture.clone()),
                (Some(_), true) => {
                    let message = format!("a texture is already named {}", quoted(name));
                    self.tokens.report(Class::RepeatedName, span, message);
                }
                (None, false) => {
                    let message = format!("no texture before this one is named {}", quoted(name));
                    self.tokens.report(Class::UnknownValue, span, message);
                    return None;
                }
                (None, true) => {}
            }
        }
        let texture = Rc::new(match BLOCKS.iter().find(|(word, _)| self.tokens.eat_word(word)) {
            Some(&(_, block)) => self.texture_block(block)?,
            None if url::is_next(&self.tokens) => self.texture_file()?,
            None => return self.tokens.expected("`url(\"…\")`, `memory`, `dmabuf` or `d3d12`"),
        });
        if let Some(name) = name {
            self.textures.entry(name).or_insert_with(|| texture.clone());
        }
        Some(texture)
    }

    fn texture_file(&mut self) -> Option<Texture> {
        let (file, span) = url::parse_and_load(&mut self.tokens, self.files)?;
        match Texture::decode(file, self.fonts.library, &mut self.images) {
            Ok(texture) => Some(texture),
            Err(PictureError::Decode(error)) => self.not_decoded(error, span),
            Err(error) => self.tokens.fail_at(span, error),
        }
    }

    fn texture_block(&mut self, block: Block) -> Option<Texture> {
        let head = self.tokens.previous_span();
        self.tokens.spend(BLOCK_WEIGHT)?;
        let mut written = Written::default();
        fields::parse(&mut self.tokens, block.field_names(), |tokens, name| {
            written.read(tokens, block, name, &self.states, self.files)
        })
        .filter(|&are_good| are_good)?;
        let raw = match written.finish(block) {
            Ok(raw) => raw,
            Err(problem) => return self.tokens.fail_at(head, problem),
        };
        match raw.decode(&mut self.images, &mut self.texture_bytes_left) {
            Ok(bitmap) => Some(Texture::from_raw(raw, bitmap)),
            Err(RawError::Decode(error)) => self.not_decoded(error, head),
            Err(RawError::Limit(error)) => self.tokens.refuse(head, error),
            Err(error) => self.tokens.fail_at(head, error),
        }
    }

    /// Damage costs only the texture, and a limit the document.
    fn not_decoded(&mut self, error: DecodeError, span: Span) -> Option<Texture> {
        match error {
            DecodeError::TooLarge { limit: ..MAX_PIXELS, .. } => {
                self.tokens.refuse(span, LimitError::TexturePixels)
            }
            DecodeError::Damaged(_) => self.tokens.fail_at(span, error),
            _ => self.tokens.refuse(span, LimitError::Image(error)),
        }
    }
}

/// The fields of a block, as far as they are given.
#[derive(Default)]
struct Written {
    format: Option<(Origin, Layout)>,
    width: Option<u32>,
    height: Option<u32>,
    offsets: Vec<u32>,
    strides: Vec<u32>,
    is_premultiplied: Option<bool>,
    state: Option<ColorState>,
    data: Option<Data>,
}

/// What is wrong with a block whose fields are each good.
#[derive(Debug, thiserror::Error)]
enum BlockError {
    #[error("this texture needs a `{0}`")]
    Missing(&'static str),
    #[error("this format has {wanted} plane(s), and `{field}` gives {given}")]
    Planes { field: &'static str, wanted: usize, given: usize },
}

impl Written {
    fn read(
        &mut self,
        tokens: &mut Tokens,
        block: Block,
        name: &str,
        states: &NamedStates,
        files: Option<FileReader>,
    ) -> Option<()> {
        let count = |tokens: &mut Tokens| tokens.count().map(i32::cast_unsigned);
        match name {
            "format" | "fourcc" => self.format = Some(format(tokens, block)?),
            "width" => self.width = Some(count(tokens)?),
            "height" => self.height = Some(count(tokens)?),
            "offset" => self.offsets = tokens.list(count)?,
            "stride" => self.strides = tokens.list(count)?,
            "premultiplied" => self.is_premultiplied = Some(tokens.boolean()?),
            "color-state" => self.state = Some(ColorState::parse(tokens, states)?),
            _ => self.data = Some(data(tokens, files)?),
        }
        Some(())
    }

    fn finish(self, block: Block) -> Result<RawTexture, BlockError> {
        use BlockError::Missing;
        let (origin, mut layout) = self.format.ok_or(Missing(block.field_names()[0]))?;
        let size = [self.width.ok_or(Missing("width"))?, self.height.ok_or(Missing("height"))?];
        let data = self.data.ok_or(Missing("data"))?;
        if block != Block::Memory {
            layout.is_premultiplied = self.is_premultiplied.unwrap_or(block == Block::Dmabuf);
        }
        let wanted = layout.plane_count;
        for (field, list) in [("offset", &self.offsets), ("stride", &self.strides)] {
            if (1..wanted).contains(&list.len()) {
                return Err(BlockError::Planes { field, wanted, given: list.len() });
            }
        }
        // Where nothing else is said, rows and planes are packed.
        let mut end = 0u64;
        let plane = |index: usize| {
            let [row, rows] = layout.plane_size(index, size);
            let offset = self.offsets.get(index).map_or(end, |&offset| offset.into());
            let stride = self.strides.get(index).map_or(row, |&stride| stride.into());
            end = offset.saturating_add(stride.saturating_mul(rows));
            Plane { offset, stride }
        };
        let planes = (0..wanted).map(plane).collect();
        let state = self.state.unwrap_or(origin.default_state(&layout));
        Ok(RawTexture { origin, layout, size, planes, state, data })
    }
}

fn format(tokens: &mut Tokens, block: Block) -> Option<(Origin, Layout)> {
    let (found, unknown) = match (block, tokens.peek()) {
        (Block::Memory, Some(Token::Ident(name))) => {
            let Some((format, spelled)) = names::find(name) else {
                let hint = suggestion(name, names::FORMATS.iter().map(|&(short, _)| short));
                let message = format!("unknown pixel format {}{hint}", quoted(name));
                return tokens.fail(Class::UnknownValue, message);
            };
            tokens.advance();
            return Some((Origin::Memory { format }, Layout::spelled(spelled)?));
        }
        (Block::Memory, _) => return tokens.expected("a pixel format, such as `RGBA8`"),
        (Block::Dmabuf, _) => {
            let fourcc = match tokens.has_number() {
                true => String::from_utf8_lossy(&tokens.integer()?.to_le_bytes()).into_owned(),
                false => tokens.string()?.to_string(),
            };
            let unknown = format!("the DRM format {}", quoted(&fourcc));
            (names::of_fourcc(&fourcc).map(|spelled| (Origin::Dmabuf { fourcc }, spelled)), unknown)
        }
        (Block::D3d12, _) => {
            let format = tokens.integer()?;
            let found = names::of_dxgi(format).map(|spelled| (Origin::D3d12 { format }, spelled));
            (found, format!("the DXGI format {format}"))
        }
    };
    match found {
        Some((origin, spelled)) => Some((origin, Layout::spelled(spelled)?)),
        None => tokens.fail_at(tokens.previous_span(), format!("{unknown} is not supported")),
    }
}

fn data(tokens: &mut Tokens, files: Option<FileReader>) -> Option<Data> {
    if url::is_next(tokens) {
        return url::parse_and_load(tokens, files).map(|(file, _)| Data::Gzip(file));
    }
    let Some(text) = tokens.eat_string() else {
        return tokens.expected("a string of hex digits, or the URL of a gzip file");
    };
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    let pairs = text.split_ascii_whitespace().flat_map(|word| word.as_bytes().chunks(2));
    let bytes = pairs.map(|pair| Some(digit(pair[0])? << 4 | digit(*pair.get(1)?)?));
    bytes.collect::<Option<_>>().map(Data::Plain).or_else(|| {
        tokens.fail_at(tokens.previous_span(), "`data` holds pairs of hex digits, and nothing else")
    })
}
