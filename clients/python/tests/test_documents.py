import sys
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path
from unittest import mock

import ctxd
from PIL import Image
from support import (
    BINARY,
    BLACK,
    BLUE,
    GREEN,
    PANEL,
    RED,
    ROOT,
    DaemonTest,
    next_event,
    picture_file,
    wait_for,
)

HOSTILE = "a\"b' \\ $status @text {@x} ?{a} =;é\n\t second\r\n#!file 😀 שלום "
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="3">{}</svg>'


class Documents(DaemonTest):
    def setUp(self) -> None:
        super().setUp()
        self.start()
        self.screen = self.connect()

    def test_each_language_is_known_as_text_bytes_and_path(self) -> None:
        for name, text in {
            "a.ctx": "save { rgb 1 0 0 rect 9 9 50 50 fill } restore done\nM 9 99 text ' done '",
            "a.node": "container { color { bounds: 0 0 80 20; color: teal; } }",
            "a.ggui": PANEL,
            "a.svg": SVG.format('<circle r="2" fill="red"/>'),
        }.items():
            path = self.write(name, text)
            for source in (text, text.encode(), path, str(path)):
                with self.subTest(source), self.assertNoLogs("ctxd"):
                    self.screen.show("paint")
                    self.screen.show(source)
                    self.assert_shows(name)

    def test_a_file_may_be_utf_16(self) -> None:
        self.screen.show(self.write("a.ggui", PANEL.encode("utf-16")))
        self.assert_shows("a.ggui")

    def test_an_unfinished_string_or_a_question_does_not_upset_what_follows(self) -> None:
        with self.assertLogs("ctxd"):
            self.screen.show('\x1b[5n\x1b[5n what text "open')
        with self.assertRaises(ctxd.Refused):
            self.screen.set("a.text", "")
        self.screen.show("rgb 0 1 0 paint")
        self.assertEqual(self.daemon.pixel(0, 0), GREEN)

    def test_pictures_are_fitted(self) -> None:
        for format in ("PNG", "GIF", "BMP", "TIFF"):
            self.screen.show(picture_file(RED, format))
            self.assertEqual([self.daemon.pixel(100, y) for y in (0, 75)], [BLACK, RED])
            self.screen.show(Image.new("RGB", (8, 4), BLUE), fit="cover")
            self.assertEqual(self.daemon.pixel(100, 0), BLUE)
        for format in ("JPEG", "WEBP"):
            self.screen.show(self.write("photo", picture_file(GREEN, format)))
            self.assert_shows("photo")

    def test_svg_and_gsk_bring_their_files(self) -> None:
        red = self.write("a b/red.png", picture_file(RED))
        image = '<image href="red.png" width="4" height="3"/>'
        self.screen.show(self.write("a b/a.svg", SVG.format(image)))
        self.assertEqual(self.daemon.pixel(100, 75), RED)
        node = f'texture {{ bounds: 0 0 80 40; texture: url("{red.as_uri()}"); }}'
        self.screen.show(self.write("a.node", node))
        self.assert_shows("a.node")

    def test_an_interface_brings_its_imports_images_and_style(self) -> None:
        for name, color in {"red": RED, "lib/icons/green": GREEN, "blue": BLUE}.items():
            self.write(f"ui/{name}.png", picture_file(color))
        self.write(
            "ui/lib/parts.ggui",
            "!GGUIML\nMODULE 'icon' which\n\t20x20 image\n\t\tTYPEARG path=\"icons/{@which}.png\"\n"
            "MODULE 'photo' path\n\t20x20 image\n\t\tTYPEARG @path\n",
        )
        path = self.write(
            "ui/main.ggui",
            "!GGUIML\n# It's a comment\n20x20 image\n\tTYPEARG path='./red.png'\n"
            "IMPORT $lib/parts.ggui:$icon 'green'\nIMPORT $lib/parts.ggui:$photo 'blue.png'\n",
        )
        sheet = self.write("a.css", "screen { background: olive; }")
        with self.assertNoLogs("ctxd"):
            self.screen.show(path, style=sheet)
        self.assert_shows("ui/main.ggui", None, "--style", sheet)
        self.screen.style("screen { background: lime; }")
        self.assertEqual(self.daemon.pixel(0, 0), GREEN)

    def test_no_file_outside_the_folder_is_read(self) -> None:
        secret = self.write("secret.png", picture_file(RED))
        images = (f"9x9 image\n\tTYPEARG path='{path}'\n" for path in ("../secret.png", secret))
        path = self.write("ui/a.ggui", "!GGUIML\n" + "".join(images))
        with mock.patch("ctxd._attachments.read_file") as read, self.assertLogs("ctxd"):
            self.screen.show(path)
        read.assert_not_called()

    def test_images_can_be_given_and_set(self) -> None:
        files = {"one": picture_file(RED), "two": Image.new("RGB", (1, 1), GREEN)}
        self.screen.show("!GGUIML\n50x50 image 'logo'\n\tTYPEARG path='one'", files=files)
        self.assertEqual(self.daemon.pixel(100, 75), RED)
        for value, color in (("two", GREEN), (picture_file(BLUE), BLUE)):
            self.screen.set("logo.path", value)
            self.assertEqual(self.daemon.pixel(100, 75), color)

    def test_text_comes_back_as_it_was_set_or_quoted(self) -> None:
        self.screen.show(PANEL + f"\tTYPEARG text={ctxd.quote(HOSTILE)}")
        self.daemon.tap(100, 70)
        self.assertEqual(next_event(self.screen), ctxd.Event("echo", [HOSTILE]))
        self.screen.set("status.text", " " + HOSTILE + "\x1b\\\x1b[2J\udc80")
        self.daemon.tap(100, 70)
        self.assertEqual(next_event(self.screen).args, [" " + HOSTILE + " \\ [2J�"])

    def test_python_values_are_set(self) -> None:
        document = "!GGUIML\nswitch 's'\n{}slider 'l'\n{}100%x60 graph 'g'\n{}"
        self.screen.show(document.format("", "", ""))
        self.screen.set(
            {"s.value": True, "l.value": 1e-05, "g.data": {"a": deque([5, 3, Decimal(4)])}}
        )
        data = "data=\n\t\t- 'a':\n\t\t\t- '1': 5\n\t\t\t- '2': 3\n\t\t\t- '3': 4"
        arguments = (f"\tTYPEARG {it}\n" for it in ("value=on", "value=0.00001", data))
        self.assert_shows("same.ggui", document.format(*arguments))

    def test_a_dictionary_of_values_is_one_frame(self) -> None:
        self.screen.show(PANEL)
        self.screen.set({"status.text": "a", "echo.text": "b"})
        self.assertEqual(self.daemon.status()["clients"][0]["frames"], 2)

    def test_a_refusal_has_the_daemons_message(self) -> None:
        self.screen.show(PANEL)
        with self.assertRaisesRegex(ctxd.Refused, "^cannot set .*did you mean `status`"):
            self.screen.set("statu.text", "x")
        with self.assertRaisesRegex(ctxd.Refused, r"bad.ggui:2:1: error: .*lable"):
            self.screen.show(self.write("bad.ggui", "!GGUIML\nlable\n"))
        with self.assertRaisesRegex(ctxd.Refused, "PNG"):
            self.screen.show(picture_file(RED)[:40])
        with self.assertRaises(FileNotFoundError):
            self.screen.show(str(self.folder / "missing.ggui"))
        with self.assertRaises(ValueError):
            self.screen.set("status.text=a", "b")
        self.assert_shows("panel.ggui", PANEL)

    def test_each_thread_gets_its_own_answer(self) -> None:
        self.screen.show(PANEL)
        with ThreadPoolExecutor(8) as pool:
            event = pool.submit(next_event, self.screen)
            names = ["level.value" if n % 3 else f"wrong{n}.value" for n in range(30)]
            calls = [pool.submit(self.screen.set, name, 5) for name in names]
            errors = [call.exception() for call in calls]
            self.daemon.tap(199, 20)
            self.assertEqual(event.result(), ctxd.Event("dim", ["100"]))
        for n, error in enumerate(errors):
            self.assertTrue(error is None if n % 3 else f"wrong{n}" in str(error), error)

    def test_a_notice_is_that_of_the_notify_command(self) -> None:
        self.screen.show("rgb 0 0 1 paint")
        plain = self.daemon.screenshot()
        for text in (HOSTILE, "שלום עולם", "long " * 600):
            pictures = []
            for notify in (
                lambda text: self.screen.notify(text, title="1 \x1b!", duration=600),
                lambda text: self.tool(
                    "notify", "--to", "draw.sock", "--for", "10m", "--title", "1 \x1b!", text
                ),
            ):
                notify(text)
                pictures.append(self.daemon.screenshot())
                self.daemon.tap(100, 30)
                wait_for("the notice to go", lambda: self.daemon.screenshot() == plain)
            self.assertTrue(pictures[0] == pictures[1] != plain)

    def test_the_notices_style_is_a_true_copy(self) -> None:
        for sheet in (ROOT / "clients/python/ctxd").glob("*.css"):
            is_in_daemon = sheet.read_bytes() in Path(BINARY).read_bytes()
            self.assertTrue(is_in_daemon, f"copy {sheet.name} from the notify command again")


class Example(DaemonTest):
    def test_the_lamp_panel_works_and_is_short(self) -> None:
        example = ROOT / "examples/lamp.py"
        self.assertLessEqual(len(example.read_text().splitlines()), 15)
        self.start("--pty", "--", sys.executable, str(example), size="320x240")
        wait_for("the panel", lambda: any(it["frames"] for it in self.daemon.status()["clients"]))
        document = example.with_suffix(".ggui").read_text().replace("value=30", "value=100")
        self.write("a.ggui", document.replace("'Lamp'", "'Lamp at 100%'"))
        self.tool("render", "a.ggui", "--size", "320x240", "-o", "a.png")
        heading = (0, 0, 320, 100)
        with Image.open(self.folder / "a.png") as file:
            expected = file.convert("RGB").crop(heading)
        self.daemon.tap(280, 160)
        wait_for("the label", lambda: self.daemon.screenshot().crop(heading) == expected)
