"""The ctx commands, by their long names in snake_case."""

import hashlib
import re
from collections.abc import Iterable
from typing import Literal, get_args

from . import _pictures, _wire
from ._drawing import Drawing, texture_definition
from ._pictures import Bytes, Picture

Length = float | str
"""Pixels, or a string with one of ctx's units, such as "50%"."""
Component = float | str
"""One of red, green, blue and alpha, from 0 to 1; or all of them, as "#rrggbb" or "#rrggbbaa"."""

LineCap = Literal["none", "butt", "round", "square"]
LineJoin = Literal["bevel", "round", "miter"]
FillRule = Literal["winding", "nonzero", "even_odd"]
TextAlign = Literal["start", "end", "justify", "center", "left", "right"]
TextBaseline = Literal["alphabetic", "top", "hanging", "middle", "ideographic", "bottom"]
TextDirection = Literal["inherit", "ltr", "rtl"]
Extend = Literal["none", "repeat", "reflect", "pad"]
ColorSpace = Literal["device_rgb", "device_cmyk", "user_rgb", "user_cmyk"]
CompositingMode = Literal[
    "source_over", "copy", "source_in", "source_out", "source_atop", "clear", "destination_over",
    "destination", "destination_in", "destination_out", "destination_atop", "xor",
]  # fmt: skip
BlendMode = Literal[
    "normal", "multiply", "screen", "overlay", "darken", "lighten", "color_dodge", "color_burn",
    "hard_light", "soft_light", "difference", "exclusion", "hue", "saturation", "color",
    "luminosity", "divide", "addition", "subtract",
]  # fmt: skip

_WITH_UNIT = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)[%^~@]?", re.ASCII)
_HEX_COLOR = re.compile(r"#([0-9a-fA-F]{3,4}|([0-9a-fA-F]{2}){3,4})")


def _length(value: Length) -> str:
    if not isinstance(value, str):
        return _wire.number(value)
    if not _WITH_UNIT.fullmatch(value):
        raise ValueError(f"{value!r} is not a number, with or without one of the units % ^ ~ @")
    return value


def _rgba(color: tuple[Component, ...]) -> tuple[Length, ...]:
    match color:
        case [str(text)] if _HEX_COLOR.fullmatch(text):
            digits = text[1:] if len(text) > 5 else "".join(digit * 2 for digit in text[1:])
            return _rgba(tuple(byte / 255 for byte in bytes.fromhex(digits)))
        case [_, _, _]:
            return (*color, 1)
        case [_, _, _, _]:
            return color
    raise ValueError(f'a colour is three or four numbers, or "#rrggbb", not {color}')


def _word(command: str, choices: object, choice: str) -> str:
    """`choices` is a `Literal`. As in ctx, case and underscores do not matter."""
    word = str(choice).replace("_", "").lower()
    if word not in (known.replace("_", "") for known in get_args(choices)):
        raise ValueError(f"{command} takes one of {', '.join(get_args(choices))}, not {choice!r}")
    return word


def finish(frame: "Frame") -> Drawing:
    commands = b"\n".join(frame._commands)
    return Drawing(commands, dict(frame._images), dict(frame._defines), frozenset(frame._needs))


class Frame:
    """Collects drawing commands. y grows downwards, angles are radians, and colours run to 1.

    Each command is one line, so the line in a warning from the daemon counts commands.
    """

    def __init__(self) -> None:
        self._commands: list[bytes] = []
        self._images: dict[str, bytes] = {}
        self._defines: dict[str, bytes] = {}
        self._needs: set[str] = set()

    def _add(self, start: str, *numbers: Length) -> None:
        self._commands.append(" ".join([start, *map(_length, numbers)]).encode())

    def _add_strings(self, name: str, *strings: str) -> None:
        self._add(" ".join([name, *map(_wire.ctx_string, strings)]))

    def _add_one_of(self, name: str, counts: tuple[int, ...], numbers: tuple[Length, ...]) -> None:
        if len(numbers) not in counts:
            wanted = " or ".join(map(str, counts))
            raise TypeError(f"{name} takes {wanted} numbers, not {len(numbers)}")
        self._add(name, *numbers)

    def _add_choice(self, name: str, choices: object, choice: str) -> None:
        self._add(f"{name} {_word(name, choices, choice)}")

    # Paths. A `rel_` command counts from the current point.

    def move_to(self, x: Length, y: Length) -> None:
        self._add("moveTo", x, y)

    def rel_move_to(self, x: Length, y: Length) -> None:
        self._add("relMoveTo", x, y)

    def line_to(self, x: Length, y: Length) -> None:
        self._add("lineTo", x, y)

    def rel_line_to(self, x: Length, y: Length) -> None:
        self._add("relLineTo", x, y)

    def hor_line_to(self, x: Length) -> None:
        self._add("horLineTo", x)

    def rel_hor_line_to(self, x: Length) -> None:
        self._add("relHorLineTo", x)

    def ver_line_to(self, y: Length) -> None:
        self._add("verLineTo", y)

    def rel_ver_line_to(self, y: Length) -> None:
        self._add("relVerLineTo", y)

    def curve_to(
        self, x1: Length, y1: Length, x2: Length, y2: Length, x: Length, y: Length
    ) -> None:
        self._add("curveTo", x1, y1, x2, y2, x, y)

    def rel_curve_to(
        self, x1: Length, y1: Length, x2: Length, y2: Length, x: Length, y: Length
    ) -> None:
        self._add("relCurveTo", x1, y1, x2, y2, x, y)

    def smooth_to(self, x2: Length, y2: Length, x: Length, y: Length) -> None:
        self._add("smoothTo", x2, y2, x, y)

    def rel_smooth_to(self, x2: Length, y2: Length, x: Length, y: Length) -> None:
        self._add("relSmoothTo", x2, y2, x, y)

    def quad_to(self, x1: Length, y1: Length, x: Length, y: Length) -> None:
        self._add("quadTo", x1, y1, x, y)

    def rel_quad_to(self, x1: Length, y1: Length, x: Length, y: Length) -> None:
        self._add("relQuadTo", x1, y1, x, y)

    def smooth_quad_to(self, x: Length, y: Length) -> None:
        self._add("smoothQuadTo", x, y)

    def rel_smooth_quad_to(self, x: Length, y: Length) -> None:
        self._add("relSmoothQuadTo", x, y)

    def arc_to(self, *numbers: Length) -> None:
        """x1, y1, x2, y2, radius as in canvas; or rx, ry, degrees, large, sweep, x, y as in SVG."""
        self._add_one_of("arcTo", (5, 7), numbers)

    def rel_arc_to(self, *numbers: Length) -> None:
        self._add_one_of("relArcTo", (5, 7), numbers)

    def arc(
        self, x: Length, y: Length, radius: Length, start: float, end: float, direction: int = 0
    ) -> None:
        """Direction 0 is clockwise. A sweep of 6.28 or more is a circle."""
        self._add("arc", x, y, radius, start, end, direction)

    def rectangle(self, x: Length, y: Length, width: Length, height: Length) -> None:
        self._add("rectangle", x, y, width, height)

    def round_rectangle(
        self, x: Length, y: Length, width: Length, height: Length, radius: Length
    ) -> None:
        self._add("roundRectangle", x, y, width, height, radius)

    def close_path(self) -> None:
        self._add("closePath")

    def begin_path(self) -> None:
        self._add("beginPath")

    # Drawing

    def fill(self) -> None:
        self._add("fill")

    def stroke(self) -> None:
        self._add("stroke")

    def clip(self) -> None:
        self._add("clip")

    def preserve(self) -> None:
        """The next fill, stroke or clip keeps the path."""
        self._add("preserve")

    def paint(self) -> None:
        """Fills the whole clip."""
        self._add("paint")

    def fill_rect(self, x: Length, y: Length, width: Length, height: Length) -> None:
        self._add("fillRect", x, y, width, height)

    def stroke_rect(self, x: Length, y: Length, width: Length, height: Length) -> None:
        self._add("strokeRect", x, y, width, height)

    def save(self) -> None:
        self._add("save")

    def restore(self) -> None:
        self._add("restore")

    def start_group(self) -> None:
        self._add("startGroup")

    def end_group(self) -> None:
        self._add("endGroup")

    # Transforms

    def translate(self, x: Length, y: Length) -> None:
        self._add("translate", x, y)

    def rotate(self, angle: float) -> None:
        self._add("rotate", angle)

    def scale(self, x: float, y: float) -> None:
        self._add("scale", x, y)

    def transform(self, *numbers: float) -> None:
        """Six numbers as in canvas, or nine row by row."""
        self._add_one_of("transform", (6, 9), numbers)

    def identity(self) -> None:
        self._add("identity")

    def view_box(self, x: Length, y: Length, width: Length, height: Length) -> None:
        self._add("viewBox", x, y, width, height)

    # Sources

    def gray(self, level: float) -> None:
        self._add("gray", level)

    def graya(self, level: float, alpha: float) -> None:
        self._add("graya", level, alpha)

    def rgb(self, red: float, green: float, blue: float) -> None:
        self._add("rgb", red, green, blue)

    def rgba(self, red: float, green: float, blue: float, alpha: float) -> None:
        self._add("rgba", red, green, blue, alpha)

    def cmyk(self, cyan: float, magenta: float, yellow: float, black: float) -> None:
        self._add("cmyk", cyan, magenta, yellow, black)

    def cmyka(self, cyan: float, magenta: float, yellow: float, black: float, alpha: float) -> None:
        self._add("cmyka", cyan, magenta, yellow, black, alpha)

    def lab(self, lightness: float, a: float, b: float) -> None:
        self._add("lab", lightness, a, b)

    def laba(self, lightness: float, a: float, b: float, alpha: float) -> None:
        self._add("laba", lightness, a, b, alpha)

    def lch(self, lightness: float, chroma: float, hue: float) -> None:
        self._add("lch", lightness, chroma, hue)

    def lcha(self, lightness: float, chroma: float, hue: float, alpha: float) -> None:
        self._add("lcha", lightness, chroma, hue, alpha)

    def color(self, *color: Component) -> None:
        self._add("rgba", *_rgba(color))

    def stroke_source(self) -> None:
        """The next colour, gradient or texture is for strokes."""
        self._add("strokeSource")

    def linear_gradient(self, x0: Length, y0: Length, x1: Length, y1: Length) -> None:
        self._add("linearGradient", x0, y0, x1, y1)

    def radial_gradient(
        self, x0: Length, y0: Length, r0: Length, x1: Length, y1: Length, r1: Length
    ) -> None:
        self._add("radialGradient", x0, y0, r0, x1, y1, r1)

    def conic_gradient(self, x: Length, y: Length, angle: float, cycles: float) -> None:
        self._add("conicGradient", x, y, angle, cycles)

    def add_stop(self, position: float, *color: Component) -> None:
        # A colour word without numbers chooses the model of the colour that follows.
        self._add("rgba addStop", position, *_rgba(color))

    def define_texture(self, name: str, width: int, height: int, format: int, data: Bytes) -> None:
        """Stores and selects pixels. Format 3 is RGB, 4 is RGBA, and 33 a PNG or JPEG file."""
        self._defines[name] = texture_definition(name, width, height, format, bytes(data))
        self._commands.append(self._defines[name])

    def texture(self, name: str, x: Length = 0, y: Length = 0) -> None:
        """Selects a texture that this frame or an earlier one has defined."""
        self._add(f"texture {_wire.ctx_string(name)}", x, y)
        if name not in self._defines:
            self._needs.add(name)

    def source_transform(self, *numbers: float) -> None:
        """Nine numbers, row by row."""
        self._add_one_of("sourceTransform", (9,), numbers)

    def image(
        self,
        picture: Picture,
        x: Length = 0,
        y: Length = 0,
        width: float | None = None,
        height: float | None = None,
    ) -> None:
        """Draws a PNG or JPEG file or a Pillow image, and empties the path.

        With one side given it keeps its shape. It is not sent again if the last frame had it.
        """
        file = _pictures.file_contents(picture)
        size = _pictures.upright_size(file)
        scales = [
            side / own for side, own in zip((width, height), size, strict=True) if side is not None
        ]
        scale = [scales[0], scales[-1]] if scales else [1, 1]
        name = hashlib.sha256(file).hexdigest()[:32]
        self._add(
            f"save translate {_length(x)} {_length(y)} scale {' '.join(map(_length, scale))} "
            f'beginPath texture "{name}" 0 0 extend pad fillRect 0 0 {size[0]} {size[1]} restore'
        )
        self._images[name] = file

    # Style

    def global_alpha(self, alpha: float) -> None:
        self._add("globalAlpha", alpha)

    def fill_rule(self, rule: FillRule) -> None:
        self._add_choice("fillRule", FillRule, rule)

    def line_width(self, width: Length) -> None:
        self._add("lineWidth", width)

    def line_cap(self, cap: LineCap) -> None:
        self._add_choice("lineCap", LineCap, cap)

    def line_join(self, join: LineJoin) -> None:
        self._add_choice("lineJoin", LineJoin, join)

    def miter_limit(self, ratio: float) -> None:
        self._add("miterLimit", ratio)

    def line_dash(self, *lengths: Length | Iterable[Length]) -> None:
        """The lengths of dashes and gaps, or one list of them. Without any, the line is solid."""
        lists = (
            [it] if isinstance(it, str) or not isinstance(it, Iterable) else it for it in lengths
        )
        self._add("lineDash", *(length for part in lists for length in part))

    def line_dash_offset(self, offset: Length) -> None:
        self._add("lineDashOffset", offset)

    def compositing_mode(self, mode: CompositingMode) -> None:
        self._add_choice("compositingMode", CompositingMode, mode)

    def blend_mode(self, mode: BlendMode) -> None:
        self._add_choice("blendMode", BlendMode, mode)

    def shadow_color(self, *color: Component) -> None:
        self._add("rgba shadowColor", *_rgba(color))

    def shadow_blur(self, radius: Length) -> None:
        self._add("shadowBlur", radius)

    def shadow_offset_x(self, x: Length) -> None:
        self._add("shadowOffsetX", x)

    def shadow_offset_y(self, y: Length) -> None:
        self._add("shadowOffsetY", y)

    def extend(self, mode: Extend) -> None:
        self._add_choice("extend", Extend, mode)

    def image_smoothing(self, is_on: bool) -> None:
        self._add("imageSmoothing", is_on)

    # Text

    def text(self, text: str) -> None:
        """Draws at the current point, which advances. Nothing in the text is a command."""
        self._add_strings("text", str(text))

    def stroke_text(self, text: str) -> None:
        self._add_strings("strokeText", str(text))

    def glyph(self, code_point: int) -> None:
        self._add("glyph", code_point)

    def font(self, name: str) -> None:
        """A family and its style, such as "Mono Bold"."""
        self._add_strings("font", name)

    def font_size(self, size: Length) -> None:
        self._add("fontSize", size)

    def text_align(self, alignment: TextAlign) -> None:
        self._add_choice("textAlign", TextAlign, alignment)

    def text_baseline(self, baseline: TextBaseline) -> None:
        self._add_choice("textBaseline", TextBaseline, baseline)

    def wrap_left(self, x: Length) -> None:
        self._add("wrapLeft", x)

    def wrap_right(self, x: Length) -> None:
        self._add("wrapRight", x)

    def line_height(self, factor: float) -> None:
        self._add("lineHeight", factor)

    # ctxd reads these, and they have no effect.

    def new_page(self) -> None:
        self._add("newPage")

    def text_direction(self, direction: TextDirection) -> None:
        self._add_choice("textDirection", TextDirection, direction)

    def stroke_pos(self, amount: float) -> None:
        self._add("strokePos", amount)

    def feather(self, amount: float) -> None:
        self._add("feather", amount)

    def color_space(self, slot: ColorSpace, profile: Bytes) -> None:
        word = _word("colorSpace", ColorSpace, slot)
        self._commands.append(f"colorSpace {word} ".encode() + _wire.ctx_blob(bytes(profile)))

    def define_glyph(self, character: str, advance: float) -> None:
        self._add(f"defineGlyph {_wire.ctx_string(character)}", advance)

    def kerning_pair(self, first: str, second: str, amount: float) -> None:
        self._add(f"kerningPair {_wire.ctx_string(first)} {_wire.ctx_string(second)}", amount)

    def define_font(self, name: str) -> None:
        self._add_strings("defineFont", name)

    # ctx's other long names.

    rect = rectangle
    new_path = reset_path = begin_path
    rel_hor_line = rel_hor_line_to
    rel_ver_line = rel_ver_line_to
    smoothq_to = smooth_quad_to
    rel_smoothq_to = rel_smooth_quad_to
    drgb, drgba, dcmyk, dcmyka = rgb, rgba, cmyk, cmyka
    gradient_add_stop = add_stop
    blend = blending = blend_mode
    cap = line_cap
    join = line_join
    fill_text = text
    text_stroke = stroke_text
