"""`fbdev:` and `drm:`, with the text console."""

import time

from machine import SCREEN, SECOND_SCREEN
from PIL import Image
from support import GuestTest, render, wait_for

FBDEV = "fbdev:/dev/fb0"
DRM = "drm:/dev/dri/card0"


class LocalTest(GuestTest):
    def assert_scene(self, step: int) -> None:
        self.assert_shows(self.guest.screenshot, render(step, SCREEN))

    def is_off(self) -> bool:
        return self.guest.run("cat /sys/class/drm/card0-*/dpms") == "Off"

    def console_text(self, number: int = 1) -> str:
        return self.guest.run(f"cat /dev/vcs{number}")

    def wait_for_login_prompt(self, number: int = 1) -> None:
        wait_for("the login prompt", lambda: "login:" in self.console_text(number))

    def wait_for_text_on_screen(self) -> None:
        def is_text() -> bool:
            colours = self.guest.screenshot().getcolors(maxcolors=4) or []
            return len(colours) > 1 and max(colours)[1] == (0, 0, 0)

        wait_for("the console's text", is_text)


class EitherKind:
    """The tests that both kinds must pass."""

    display: str

    def test_a_boot_with_a_login_prompt_leaves_an_exact_picture(self) -> None:
        self.configure(display=self.display)
        self.guest.run("systemctl enable ctxd.service")
        self.addCleanup(self.guest.run, "systemctl disable ctxd.service")
        self.guest.reboot()
        self.wait_for_login_prompt()
        # Nothing has drawn since ctxd's welcome picture.
        self.assert_shows(self.guest.screenshot, self.framebuffer())
        self.assertEqual(self.service_property("NRestarts"), "0")
        self.draw(0)
        self.assert_scene(0)

    def test_text_and_a_new_login_prompt_do_not_spoil_the_picture(self) -> None:
        self.start_service(display=self.display)
        for step in (0, 1):
            self.draw(step)
            self.assert_scene(step)
        self.guest.run("systemctl restart getty@tty1")
        self.wait_for_login_prompt()
        self.assert_scene(1)
        self.guest.run("echo spoilt >/dev/tty1")
        self.assert_scene(1)
        self.assertEqual(self.journal("warning"), "")

    def test_a_console_switch_and_back_leaves_an_exact_picture(self) -> None:
        self.start_service(display=self.display)
        self.draw(0)
        self.assert_scene(0)
        self.guest.run("chvt 2")
        self.wait_for_login_prompt(2)
        self.wait_for_text_on_screen()
        self.draw(1)
        self.wait_for_text_on_screen()
        self.guest.run("chvt 1")
        self.assert_scene(1)
        self.guest.run("for i in 1 2 3 4 5; do chvt 2; chvt 1; done")
        self.assert_scene(1)

    def test_the_console_comes_back_on_exit_even_after_a_kill_and_a_restart(self) -> None:
        self.start_service(display=self.display)
        self.draw(0)
        self.assert_scene(0)
        self.guest.run("systemctl kill --signal=KILL ctxd.service")
        wait_for("the restart", lambda: self.service_property("NRestarts") == "1")
        wait_for("the service", lambda: self.service_property("ActiveState") == "active")
        self.draw(1)
        self.assert_scene(1)
        self.assertEqual(self.journal("warning"), "")
        self.guest.run("systemctl stop ctxd.service")
        self.wait_for_text_on_screen()

    def test_a_touch_reaches_the_client_on_a_turned_picture(self) -> None:
        self.start_service(display=f"{self.display},rotate=90")
        client = self.connect()
        turned = render(0, SCREEN[::-1]).transpose(Image.Transpose.ROTATE_270)
        self.assert_shows(self.guest.screenshot, turned)
        self.guest.tap(700, 30)
        self.assert_events(client, ["pp 30 99 1", "pr 30 99 1"])

    def test_an_idle_screen_dims(self) -> None:
        self.start_service(display=f"{self.display},dim-after=2s")
        self.draw(0)
        dimmed = render(0, SCREEN).point(lambda level: round(level * 63 / 255))
        self.assert_shows(self.guest.screenshot, dimmed)

    def test_an_idle_screen_goes_dark_and_the_touch_that_wakes_it_presses_nothing(self) -> None:
        # Until qemu has captured a lit screen, it gives a notice of its own for one that is off.
        self.wait_for_text_on_screen()
        self.start_service(display=f"{self.display},off-after=15s")
        client = self.connect()
        self.wait_for_log("Tablet")
        wait_for("the screen to be off", self.is_off)
        self.assertIsNone(self.guest.screenshot().getbbox())
        self.guest.tap(10, 10)
        self.assert_scene(0)
        time.sleep(1)
        self.guest.tap(20, 20)
        self.assert_events(client, ["pp 20 20 1", "pr 20 20 1"])

    def test_on_exit_off_turns_the_screen_off_until_a_key(self) -> None:
        self.start_service(display=f"{self.display},on-exit=off")
        self.draw(0)
        self.assert_scene(0)
        self.guest.run("systemctl stop ctxd.service")
        self.assertTrue(self.is_off())
        self.guest.press("ret")
        self.wait_for_text_on_screen()

    def test_a_user_who_may_not_take_the_console_is_told_and_still_gets_a_picture(self) -> None:
        user = "setpriv --reuid outsider --regid video --clear-groups"
        daemon = self.start("daemon", f"exec {user} ctxd --display {self.display} --listen 7020")
        wait_for("both warnings", lambda: "-aG input" in daemon.output())
        self.assertIn("cannot take the console tty1", daemon.output())
        self.draw(0)
        self.guest.run("chvt 2")
        self.wait_for_text_on_screen()
        # The console's cursor would blink over the picture.
        self.addCleanup(self.guest.run, r"printf '\e[?25h' >/dev/tty1")
        self.guest.run(r"printf '\e[?25l' >/dev/tty1; chvt 1")
        self.assert_scene(0)

    def test_a_failed_start_gives_the_console_back(self) -> None:
        command = f"ctxd --display {self.display} --display png:/proc/screen.png"
        self.assertEqual(self.guest.attempt(command)[0], 1)
        self.wait_for_text_on_screen()


class Fbdev(EitherKind, LocalTest):
    display = FBDEV


class Drm(EitherKind, LocalTest):
    display = DRM

    def test_mistakes_are_refused_with_what_to_try(self) -> None:
        for display, advice in (
            ("drm:/dev/dri/card9", f"try {DRM}"),
            ("drm:/dev/fb0", f"try {DRM}"),
            (f"{DRM},connector=HDMI-A-1", "use one of: Virtual-1"),
            (f"{DRM},touch=/dev/null", "not an input device"),
        ):
            self.assertIn(advice, self.guest.attempt(f"ctxd --display {display}")[1])
        self.start_service(display=DRM)
        self.draw(0)
        self.assert_scene(0)
        self.assertIn("another program", self.guest.attempt(f"ctxd --display {DRM}")[1])

    def test_a_late_second_card_gets_each_change_and_leaves_the_console_alone(self) -> None:
        """virtio-gpu, like USB and SPI screens, shows only the rectangles that it is told of."""
        self.start_service(display="drm:/dev/dri/card1")
        self.assertEqual(self.status()["displays"], ["drm:/dev/dri/card1 (waiting)"])
        self.guest.run("modprobe virtio_gpu")
        self.wait_for_log("the {}x{} screen is ready".format(*SECOND_SCREEN))
        for step in (0, 1, 2):
            self.draw(step)
            self.assert_shows(lambda: self.guest.screenshot("second"), render(step, SECOND_SCREEN))
        self.wait_for_text_on_screen()
        self.assertNotIn("keyboard", self.journal())
