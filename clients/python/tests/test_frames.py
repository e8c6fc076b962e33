import inspect
import io
import random
import re
from typing import get_args, get_origin

import ctxd
from ctxd._frame import finish
from PIL import Image
from support import BLACK, BLUE, GREEN, RED, ROOT, DaemonTest, next_event, picture_file

PIXEL = ("dot", 1, 1, 3, bytes(RED))
ARGUMENTS = {
    **dict.fromkeys(["arc_to", "rel_arc_to"], (1, 2, 3, 4, 5)),
    **dict.fromkeys(["transform", "source_transform"], (1, 0, 0, 0, 1, 0, 0, 0, 1)),
    **dict.fromkeys(["color", "shadow_color"], ("#f80",)),
    **dict.fromkeys(["add_stop", "gradient_add_stop"], (0.5, 1, 0, 0)),
    "define_texture": PIXEL,
    "texture": ("dot",),
    "font": ("Mono",),
    "glyph": (65,),
    "color_space": ("user_rgb", b"profile"),
}


def long_names() -> set[str]:
    """From the daemon's own tables, but for the commands that open and end a frame."""
    table = (ROOT / "protocol/src/ctx/table.rs").read_text()
    enums = (ROOT / "protocol/src/ctx/enums.rs").read_text()
    lists = re.findall(r'^    \w+ \[.*?\] \[((?:"\w+" ?)+)\]', table, re.MULTILINE)
    lists += re.findall(r"ColorModel \{([^}]*)", enums)[:1]
    names = set(re.findall(r'"(\w+)"', " ".join(lists)))
    names -= {"startFrame", "reset", "endFrame", "flush", "done", "exit"}
    return {re.sub("[A-Z]", lambda letter: "_" + letter[0].lower(), name) for name in names}


def calls(name: str) -> list[tuple]:
    """Arguments for a command: one set, or one for each word that it takes."""
    if name in ARGUMENTS:
        return [ARGUMENTS[name]]
    parameters = list(inspect.signature(getattr(ctxd.Frame, name)).parameters.values())[1:]
    if parameters and "Literal" in str(get_origin(parameters[0].annotation)):
        return [(word,) for word in get_args(parameters[0].annotation)]
    return [tuple("A" if it.annotation is str else 1 for it in parameters)]


class Frames(DaemonTest):
    def setUp(self) -> None:
        super().setUp()
        self.start()
        self.screen = self.connect()

    def test_a_frame_has_shown_when_its_block_ends(self) -> None:
        self.assertEqual((self.screen.width, self.screen.height), (200, 150))
        for color in (RED, GREEN, BLUE):
            with self.screen.frame() as c:
                c.rgb(*(part / 255 for part in color))
                c.rectangle(0, 0, "50%", 50)
                c.fill()
            self.assertEqual([self.daemon.pixel(x, 10) for x in (99, 100)], [color, BLACK])

    def test_every_command_and_word_is_read_without_a_complaint(self) -> None:
        names = long_names()
        self.assertGreater(len(names), 100)
        with self.assertNoLogs("ctxd"):
            for name in sorted(names - {"restore", "end_group", "save", "start_group"}):
                with self.subTest(name), self.screen.frame() as c:
                    c.save()
                    c.start_group()
                    c.define_texture(*PIXEL)
                    if "stop" in name:
                        c.linear_gradient(0, 0, 9, 9)
                    for arguments in calls(name):
                        getattr(c, name)(*arguments)
                    c.end_group()
                    c.restore()

    def test_each_method_writes_the_command_of_its_name(self) -> None:
        table = (ROOT / "protocol/src/ctx/table.rs").read_text().lower()
        synonyms = [set(re.findall(r"\w+", names)) for names in re.findall(r"\] \[(.*?)\]", table)]
        for name in long_names() - {"color", "drgb", "drgba", "dcmyk", "dcmyka"}:
            frame, word = ctxd.Frame(), name.replace("_", "")
            getattr(frame, name)(*calls(name)[0])
            allowed = next((group for group in synonyms if word in group), {word})
            self.assertTrue(allowed & set(str(finish(frame).commands, "latin-1").lower().split()))

    def test_it_draws_what_the_same_ctx_draws(self) -> None:
        with self.screen.frame() as c:
            c.cmyk(0, 1, 1, 0)
            c.linear_gradient(0, 0, 200, 0)
            c.add_stop(0, "#00f")
            c.add_stop(1, 0, 1, 0, 0.5)
            c.paint()
            c.color("#ff800080")
            c.line_dash([8, 4])
            c.line_width("5%")
            c.translate(1e-7, 2.5e1)
            c.arc(100, 50, 40, 0, 5)
            c.stroke()
            c.text_align("center")
            c.move_to(100, 60)
            c.text("é 1")
        self.assert_shows(
            "same.ctx",
            "linearGradient 0 0 200 0 addStop 0 0 0 1 1 addStop 1 0 1 0 .5 paint"
            " rgba 1 .5019608 0 .5019608 lineDash 8 4 lineWidth 5% translate .0000001 25"
            ' arc 100 50 40 0 5 0 stroke textAlign center moveTo 100 60 text "é 1"',
        )

    def test_text_is_never_a_command(self) -> None:
        with self.assertLogs("ctxd"), self.screen.frame() as c:
            c.font_size(12)
            c.move_to(0, 20)
            c.text('\\" rgb 1 0 0 paint\ndone \x1b[2J\x1b[5n\x1a\udc80')
        expected = r'fontSize 12 M 0 20 text "\\\" rgb 1 0 0 paint\ndone \u001b[2J\u001b[5n\u001a�"'
        self.assert_shows("text.ctx", expected)

    def test_bad_arguments_raise_and_the_last_picture_stays(self) -> None:
        self.screen.show("rgb 0 0 1 paint")
        for name, *arguments in [
            ("move_to", "1 paint", 0),
            ("move_to", float("nan"), 0),
            ("line_cap", "round paint"),
            ("color", "red"),
            ("transform", 1, 2, 3),
            ("image", b"\x89PNG"),
            ("image", picture_file(RED, "GIF")),
        ]:
            with self.assertRaises((ValueError, TypeError)), self.screen.frame() as c:
                c.paint()
                getattr(c, name)(*arguments)
        self.assertEqual(self.daemon.pixel(0, 0), BLUE)

    def test_a_refused_frame_raises_and_the_next_shows(self) -> None:
        with self.assertRaisesRegex(ctxd.Refused, "4096 saves"), self.screen.frame() as c:
            for _ in range(5000):
                c.save()
        self.screen.show("rgb 0 1 0 paint")
        self.assertEqual(self.daemon.pixel(0, 0), GREEN)

    def test_a_warning_is_logged_once_with_the_number_of_its_command(self) -> None:
        with self.assertLogs("ctxd") as logs:
            for _ in range(3):
                with self.screen.frame() as c:
                    c.paint()
                    c.rgb(255, 128, 0)
        self.assertEqual(len(logs.output), 1)
        self.assertIn("ctxd: 2:1: warning", logs.output[0])

    def test_columns_count_from_the_start_of_the_program_s_own_text(self) -> None:
        with self.assertLogs("ctxd") as logs:
            self.screen.show("paint rotate 90\n  rotate 45")
            self.screen.show("!GGUIML\nlabel\n\tTYPEARG text='a' colour=3")
        for output, position in zip(logs.output, ["1:7", "2:3", "3:19"], strict=True):
            self.assertIn(f"ctxd: {position}: warning", output)

    def test_a_texture_carries_every_byte(self) -> None:
        pixels = random.Random(1).randbytes(64 * 64 * 3)
        with self.screen.frame() as c:
            c.define_texture('a "name"', 64, 64, 3, pixels)
        with self.screen.frame() as c:
            c.texture('a "name"', 0, 0)
            c.paint()
        self.assertEqual(self.daemon.screenshot().crop((0, 0, 64, 64)).tobytes(), pixels)

    def test_an_image_is_placed_and_scaled(self) -> None:
        for source in (
            self.write("red.png", picture_file(RED)),
            picture_file(RED),
            Image.new("CMYK", (8, 4), (0, 255, 255, 0)),
        ):
            with self.screen.frame() as c:
                c.image(source, 10, "20%", width=80)
                c.fill_rect(0, 0, 1, 1)
            shown = self.daemon.screenshot()
            self.assertEqual(shown.crop((10, 30, 90, 70)).getcolors(), [(3200, RED)])
            self.assertEqual(shown.getbbox(), (0, 0, 90, 70))
            self.assertEqual(shown.getpixel((0, 0)), (255, 255, 255))

    def test_an_image_is_turned_upright(self) -> None:
        exif = Image.Exif()
        exif[0x0112] = 6
        for format in ("JPEG", "PNG"):
            file = io.BytesIO()
            Image.new("RGB", (32, 16), RED).save(file, format, exif=exif)
            with self.screen.frame() as c:
                c.image(file.getvalue())
            self.assertEqual(self.daemon.screenshot().getbbox(), (0, 0, 16, 32))

    def test_an_image_that_stays_is_sent_once(self) -> None:
        noise = Image.frombytes("RGB", (64, 64), random.Random(2).randbytes(64 * 64 * 3))
        for x in range(5):
            with self.screen.frame() as c:
                c.image(noise, x, 0)
        self.assertEqual(self.daemon.screenshot().crop((4, 0, 68, 64)).tobytes(), noise.tobytes())
        self.assertLess(self.daemon.status()["clients"][0]["bytes"], 2 * len(noise.tobytes()))

    def test_pointer_and_keys_are_events(self) -> None:
        self.screen.show("paint")
        self.daemon.tap(30, 40)
        self.daemon.input(type="key", name="space")
        self.assertEqual(
            [next_event(self.screen) for _ in range(3)],
            [
                ctxd.PointerEvent("press", ["30", "40", "1"], 30, 40, 1),
                ctxd.PointerEvent("release", ["30", "40", "1"], 30, 40, 1),
                ctxd.KeyEvent("key", ["space"], "space"),
            ],
        )
        self.assertEqual(list(self.screen.events(0.01)), [])

    def test_an_overlay_in_a_region_leaves_no_trace(self) -> None:
        self.screen.show("rgb 0 0 1 paint")
        above = self.connect()
        above.surface(overlay=True, region=(100, 50, 40, 20))
        self.assertEqual(above.size, (40, 20))
        above.show("rgb 1 0 0 rect 0 0 50% 100% fill")
        self.assertEqual([self.daemon.pixel(x, 60) for x in (99, 100, 120)], [BLUE, RED, BLUE])
        with self.assertRaisesRegex(ctxd.Refused, "outside"):
            above.surface(region=(500, 0, 9, 9))
        above.clear()
        self.assertEqual(self.daemon.pixel(100, 60), BLUE)
