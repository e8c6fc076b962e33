"""Touch screens, mice and keyboards."""

from machine import SCREEN
from PIL import ImageChops
from support import Process, render, wait_for
from test_local import DRM, FBDEV, LocalTest


class Input(LocalTest):
    def plug_touch_screen(self, name: str) -> Process:
        """Five of its units are a pixel across, and twenty-five are three pixels down."""
        return self.start(
            name, f"modprobe uinput; exec python3 /share/inside/touchscreen.py {name}"
        )

    def add_udev_rule(self, rule: str) -> None:
        path = "/etc/udev/rules.d/99-test.rules"
        self.write_file(path, rule + "\n")
        self.addCleanup(self.guest.run, f"rm {path}; udevadm control --reload")
        self.guest.run("udevadm control --reload")

    def test_a_late_touch_screen_follows_the_first_finger_and_lifts_it_when_unplugged(self) -> None:
        self.start_service(display=FBDEV)
        client = self.connect()
        screen = self.plug_touch_screen("glass")
        self.wait_for_log('reading "glass"')
        screen.write("down 0 500 500\ndown 1 3000 3000\nmove 0 1000 500\nup 0\nup 1\n")
        screen.write("down 0 1000 3999\n")
        events = ["pp 100 60 1", "pm 200 60 1", "pr 200 60 1", "pp 200 479 1"]
        self.assert_events(client, events, motion=True)
        screen.stop()
        self.assert_events(client, [*events, "pr 200 479 1"], motion=True)

    def test_a_named_device_is_the_only_one_and_is_calibrated_by_udev(self) -> None:
        self.add_udev_rule(
            'KERNEL=="event*", ATTRS{name}=="named", SYMLINK+="input/named", '
            'ENV{LIBINPUT_CALIBRATION_MATRIX}="-1 0 1 0 1 0"'
        )
        self.start_service(display=f"{DRM},touch=/dev/input/named")
        client = self.connect()
        screen = self.plug_touch_screen("named")
        self.wait_for_log('reading "named"')
        self.guest.tap(5, 5)
        screen.write("down 0 502 500\nup 0\n")
        self.assert_events(client, ["pp 699 60 1", "pr 699 60 1"], motion=True)

    def test_touch_off_opens_no_input_device(self) -> None:
        self.start_service(display=f"{FBDEV},touch=off")
        self.draw(0)
        self.assert_scene(0)
        files = self.open_files()
        self.assertIn("/dev/fb0", files)
        self.assertNotIn("/dev/input", files)

    def test_a_late_mouse_has_a_cursor_that_leaves_no_trace(self) -> None:
        self.start_service(display=DRM)
        client = self.connect()
        self.guest.command("device_add", driver="usb-mouse", id="mouse")
        self.addCleanup(self.guest.command, "device_del", id="mouse")
        self.wait_for_log("USB Mouse")
        self.guest.send_input("rel", {"axis": "x", "value": 50}, {"axis": "y", "value": -40})
        self.guest.click("right")
        expected = render(0, SCREEN)

        def cursor_area() -> tuple[int, int, int, int] | None:
            return ImageChops.difference(self.guest.screenshot(), expected).getbbox()

        wait_for("the cursor", lambda: cursor_area() == (450, 200, 461, 217))
        self.assert_events(client, ["pp 450 200 3", "pr 450 200 3"])
        self.assert_scene(0)

    def test_keys_follow_the_consoles_layout_and_never_reach_its_login_prompt(self) -> None:
        self.write_file(
            "/run/test.map",
            "keymaps 0-2\nkeycode 39 = +odiaeresis +Odiaeresis U+20AC\n"
            "keycode 41 = dead_circumflex\ncompose '^' 'a' to U+00E2\n",
        )
        self.guest.run("dumpkeys >/run/saved.map; loadkeys -u /run/test.map")
        self.addCleanup(self.guest.run, "loadkeys -u /run/saved.map")
        self.start_service(display=FBDEV)
        client = self.connect()
        self.wait_for_log('keyboard" at')
        self.wait_for_login_prompt()
        before = self.console_text()
        # The kernel holds some ten keystrokes for a reader, so they are sent a few at a time.
        events = []
        for chords, keys in (
            (["q", "shift+q", "semicolon"], ["q", "Q", "ö"]),
            (["alt_r+semicolon", "grave_accent", "a"], ["€", "â"]),
            (["ctrl+c", "shift+tab", "ret"], ["control-c", "shift-tab", "return"]),
        ):
            self.guest.press(*chords)
            events += keys
            self.assert_events(client, events)
        self.assertEqual(self.console_text(), before)

    def test_the_keyboard_switches_consoles_and_what_is_typed_there_reaches_no_client(self) -> None:
        self.start_service(display=DRM)
        client = self.connect()
        self.wait_for_log('keyboard" at')
        self.guest.press("ctrl+alt+f3")
        self.wait_for_login_prompt(3)
        self.guest.press("x", "y", "z")
        self.guest.tap(5, 5)
        wait_for("the typed text", lambda: "login: xyz" in self.console_text(3))
        self.guest.press("ctrl+u", "ctrl+alt+f1")
        self.assert_scene(0)
        # A service is not stopped from the keyboard.
        self.guest.press("ctrl+alt+backspace", "k")
        self.assert_events(client, ["k"])
        self.assertEqual(self.service_property("ActiveState"), "active")

    def test_a_user_at_the_console_takes_it_and_quits_from_the_keyboard(self) -> None:
        user = "setpriv --reuid outsider --regid video --groups input"
        self.write_file(
            "/run/session",
            f"""chown outsider /dev/tty9
            echo $$ >/run/daemon.pid
            exec {user} ctxd --display {DRM} --listen 7020 2>/run/daemon.log""",
        )
        self.addCleanup(self.guest.attempt, "chown root /dev/tty9; kill $(</run/daemon.pid)")
        daemon = self.start("daemon", "openvt -c 9 -fsw -- sh /run/session; echo ended $?")
        has_keyboard = "grep 'reading.*keyboard' /run/daemon.log"
        wait_for("the keyboard", lambda: self.guest.attempt(has_keyboard)[0] == 0)
        self.draw(0)
        self.assert_scene(0)
        self.guest.press("ctrl+alt+backspace")
        wait_for("its end", lambda: "ended 0" in daemon.output())
        self.wait_for_text_on_screen()
