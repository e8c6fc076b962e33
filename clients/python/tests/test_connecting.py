import asyncio
import os
import socket
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import ctxd
from ctxd._address import parse_address
from support import (
    BLACK,
    BLUE,
    PANEL,
    PATIENCE,
    RED,
    DaemonTest,
    next_event,
    picture_file,
    wait_for,
)


class Addresses(DaemonTest):
    def test_a_missing_host_or_port_is_the_usual_one(self) -> None:
        for name, address in {
            "pi.local": "pi.local:7020",
            7021: "127.0.0.1:7021",
            ":7021": "127.0.0.1:7021",
            "tcp://10.0.0.2": "10.0.0.2:7020",
            "::1": "[::1]:7020",
            "[::1]:80": "[::1]:80",
            "tls://pi": "tls://pi:7020",
            "/a/b": "/a/b",
        }.items():
            self.assertEqual(str(parse_address(name)), address)
        for name in ("pi:http", "pi:70000", "http://pi:7080"):
            self.assertRaises(ValueError, parse_address, name)
        self.assertRaisesRegex(ValueError, "tls://", parse_address, "pi", self.folder)

    def test_tcp_a_socket_and_a_pty_draw(self) -> None:
        self.start("--listen", "0", "--pty", "--pty-link", "tty")
        for address in (self.daemon.port, str(self.daemon.socket), self.folder / "tty"):
            with self.subTest(address), self.connect(address) as screen:
                screen.show("rgb 0 0 1 paint")
                screen.show(picture_file(RED))
                self.assertEqual([self.daemon.pixel(99, y) for y in (0, 75)], [BLACK, RED])

    def test_without_an_address_it_finds_the_daemon(self) -> None:
        with self.assertRaisesRegex(ctxd.Disconnected, "start ctxd"):
            ctxd.connect()
        self.start("--listen", "0,region=10x10+0+0", "--socket", "other.sock,region=20x20+0+0")
        with ctxd.connect() as by_control_socket:
            self.assertEqual(by_control_socket.width, 10)
        usual = [str(self.folder / "absent.sock"), str(self.daemon.socket)]
        with mock.patch("ctxd._discovery.USUAL_INPUTS", usual):
            with ctxd.connect() as by_usual_input:
                self.assertEqual(by_usual_input.width, 200)
            os.environ["CTXD_TO"] = str(self.folder / "other.sock")
            with ctxd.connect() as by_variable:
                self.assertEqual(by_variable.width, 20)

    def test_the_control_socket_leads_to_a_socket_with_a_relative_path(self) -> None:
        self.start()
        with ctxd.connect() as screen:
            self.assertEqual(screen.size, (200, 150))

    def test_a_token_is_needed_and_checked(self) -> None:
        file = self.write("token", "a long enough secret\n")
        port = self.start("--listen", "0,token-file=token").port
        self.assertRaisesRegex(ctxd.Refused, "needs its token.*token_file=", self.connect, port)
        self.assertRaisesRegex(ctxd.Refused, "^the token is wrong$", self.connect, port, token="x")
        self.connect(port, token="a long enough secret").notify("The token goes with a notice")
        self.assertEqual(self.connect(port, token_file=file).width, 200)

    def test_a_silent_peer_or_the_page_is_no_daemon(self) -> None:
        with socket.create_server(("127.0.0.1", 0)) as silent:
            port = silent.getsockname()[1]
            self.assertRaisesRegex(ctxd.Disconnected, "0.2 s", self.connect, port, timeout=0.2)
        page = self.start().logged(r"http://(127.0.0.1:\d+)")[1]
        self.assertRaisesRegex(ctxd.Disconnected, "an input of ctxd", self.connect, page)

    def test_closing_ends_a_wait_and_leaves_no_thread(self) -> None:
        self.start()
        threads = threading.active_count()
        screen = self.connect()
        with ThreadPoolExecutor() as pool:
            events = pool.submit(list, screen.events())
            screen.show("rgb 0 0 1 paint")
            screen.close()
            self.assertEqual(events.result(PATIENCE), [])
        self.assertRaises(ctxd.Disconnected, screen.show, "paint")
        self.assertLessEqual(threading.active_count(), threads)
        self.assertEqual(self.daemon.pixel(0, 0), BLUE)


class OwnTerminal(DaemonTest):
    def run_program(self, flag: str, body: str) -> None:
        # Were the terminal not found, this address would keep the program from any other daemon.
        os.environ["CTXD_TO"] = str(self.folder / "absent.sock")
        self.write("panel.ggui", PANEL)
        self.write("program.py", "import ctxd, termios\n" + textwrap.dedent(body))
        self.start(flag, "--keep", "--", sys.executable, "program.py")

    def printed(self, last: str) -> str:
        stdout = self.folder / "stdout"
        wait_for(last, lambda: last in stdout.read_text() or "Error" in stdout.read_text())
        return stdout.read_text()

    def test_a_program_draws_reads_events_and_prints(self) -> None:
        self.run_program(
            "--pty",
            """
            before = termios.tcgetattr(0)
            with ctxd.connect() as screen:
                screen.show("rgb 1 0 0 paint done")
                screen.show("panel.ggui")
                screen.set("status.text", "two\\nlines\\t" + "x" * 5000)
                for call in (lambda: screen.set("a.b", 1), lambda: screen.notify("Hello")):
                    try:
                        call()
                    except ctxd.Error as error:
                        print(str(error)[:16])
                print("ready")
                print(next(screen.events()).args == ["two\\nlines\\t" + "x" * 5000])
            print(termios.tcgetattr(0) == before, "end")
            """,
        )
        self.printed("ready")
        self.daemon.tap(100, 70)
        lines = ["cannot set `a.b`", "a notice needs a", "ready", "True", "True end"]
        self.assertEqual(self.printed("end").splitlines(), lines)

    def test_a_console_takes_frames_and_refuses_an_interface(self) -> None:
        self.run_program(
            "--terminal",
            """
            screen = ctxd.connect()
            try:
                screen.show("panel.ggui")
            except ctxd.Refused:
                for color in ("#00f", "#f00"):
                    with screen.frame() as c:
                        c.color(color)
                        c.fill_rect(100, 0, 50, 50)
            """,
        )
        wait_for("the frame", lambda: self.daemon.pixel(120, 2) == RED)


class Reconnecting(DaemonTest):
    def restart(self) -> None:
        """Returns once a client has drawn on the new daemon, and its picture is the old one."""
        before = self.daemon.screenshot()
        self.daemon.kill()
        self.start()
        wait_for("the picture", lambda: self.daemon.screenshot() == before)

    def setUp(self) -> None:
        super().setUp()
        self.log = self.stack.enter_context(mock.patch("ctxd._async_screen.log"))

    def test_without_it_the_end_is_reported(self) -> None:
        self.start()
        screen = self.connect()
        self.daemon.kill()
        self.assertEqual(list(screen.events()), [])
        self.assertRaisesRegex(ctxd.Disconnected, "has gone", list, screen.events(1))
        self.assertRaisesRegex(ctxd.Disconnected, "has gone", screen.show, "paint")

    def test_an_interface_comes_back_while_the_program_does_nothing(self) -> None:
        self.start()
        screen = self.connect(reconnect=True)
        more = "top-right 90x40 drop-button 'fan'\n\tTYPEARG options='a'\nbottom 99%x60 graph 'g'"
        screen.show(PANEL + more, style="screen { background: navy; }")
        screen.set({"accent": "orange", "fan.value": "a", "status.text": "Kept"})
        screen.set({"fan.options": ["b", "c"], "fan.value": "c", "g.data.old": 9})
        screen.set({"g.data": {"x": 1}, "g.data.y": 2, "g.data.z": 3})
        screen.set({"g.data.y": 5, "level.value": 80})
        with self.assertRaises(ctxd.Refused):
            screen.set({"level.value": "high", "echo.text": "Taken"})
        with self.assertRaises(ctxd.Refused):
            screen.show("!GGUIML\nnonsense")
        for _ in range(2):
            self.restart()
        self.daemon.tap(20, 70)
        self.assertEqual(next_event(screen), ctxd.Event("echo", ["Kept"]))
        self.assertNotIn("not put back", str(self.log.mock_calls))

    def test_a_frame_comes_back_with_its_textures_and_region(self) -> None:
        self.start()
        screen = self.connect(reconnect=True)
        screen.surface(region=(50, 50, 100, 50))
        with screen.frame() as c:
            c.define_texture("blue", 1, 1, 3, bytes(BLUE))
        for _ in range(2):
            with screen.frame() as c:
                c.image(picture_file(RED), 0, 0, 20, 20)
                c.texture("blue", 30, 0)
                c.paint()
            self.assertEqual([self.daemon.pixel(x, 50) for x in (50, 80)], [RED, BLUE])
            self.restart()

    def test_calls_wait_for_a_daemon_and_see_its_size(self) -> None:
        with ThreadPoolExecutor() as pool:
            connecting = pool.submit(self.connect, self.folder / "draw.sock", reconnect=True)
            wait_for("a first attempt", lambda: self.log.warning.called)
            self.start()
            screen = connecting.result(PATIENCE)
            self.daemon.kill()
            showing = pool.submit(screen.show, "rgb 1 0 0 paint")
            self.assertEqual(list(screen.events(0.05)), [])
            self.start(size="64x32")
            showing.result(PATIENCE)
        self.assertEqual((screen.size, self.daemon.pixel(0, 0)), ((64, 32), RED))

    def test_a_picture_whose_time_is_up_stays_away(self) -> None:
        self.start()
        screen = self.connect(reconnect=True)
        screen.surface(duration=0.05)
        screen.show("rgb 1 0 0 paint")
        list(screen.events(0.06))
        self.daemon.kill()
        self.start()
        screen.set("accent", "red")
        self.assertEqual(self.daemon.status()["clients"][0]["frames"], 0)


class Asyncio(DaemonTest):
    def test_frames_values_and_events(self) -> None:
        async def program() -> None:
            async with ctxd.connect_async(self.start().socket) as screen:
                async with screen.frame() as c:
                    c.rgb(1, 0, 0)
                    c.paint()
                self.assertEqual((screen.size, self.daemon.pixel(0, 0)), ((200, 150), RED))
                await screen.show(PANEL)
                event = asyncio.ensure_future(anext(screen.events()))
                await screen.set("status.text", "Ready")
                self.daemon.tap(100, 70)
                self.assertEqual(await event, ctxd.Event("echo", ["Ready"]))

        asyncio.run(asyncio.wait_for(program(), PATIENCE))

    def test_a_cancelled_call_does_not_pass_its_answer_to_the_next(self) -> None:
        async def program() -> None:
            screen = await ctxd.connect_async(self.start().socket)
            refused = asyncio.create_task(screen.set("nothing.text", ""))
            await asyncio.sleep(0)
            refused.cancel()
            await screen.show("rgb 1 0 0 paint")
            self.assertEqual(self.daemon.pixel(0, 0), RED)
            await screen.close()

        asyncio.run(asyncio.wait_for(program(), PATIENCE))
