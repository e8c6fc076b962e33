"""The units and the sandbox, under a booted systemd."""

import time

from support import GuestTest, render, scene, wait_for


class Service(GuestTest):
    def send_as(self, user: str, address: str) -> tuple[int, str]:
        return self.guest.attempt(
            f"runuser -u {user} -- ctxd send --to {address} /share/{scene(1).name}"
        )

    def test_the_packaged_configuration_starts_with_its_first_client(self) -> None:
        self.guest.run("""
            dpkg-deb --fsys-tarfile /share/ctxd.deb | tar -xC / ./etc/ctxd/ctxd.toml
            systemctl start ctxd.socket""")
        self.assertEqual(self.service_property("ActiveState"), "inactive")
        self.assertEqual(self.send_as("member", "/run/ctxd.sock"), (0, ""))
        self.assert_shows(self.framebuffer, render(1, (800, 480)))
        self.assertEqual(self.journal("warning"), "")

    def test_the_socket_can_be_added_in_the_manuals_order(self) -> None:
        self.start_service(display="png:/run/ctxd/screen.png")
        self.guest.run("""
            systemctl daemon-reload
            systemctl stop ctxd.service
            systemctl restart ctxd.socket
            systemctl start ctxd.service""")
        self.assertEqual(self.send_as("member", "/run/ctxd.sock"), (0, ""))

    def test_auto_without_a_screen_waits_and_warns_at_warning_priority(self) -> None:
        self.start_service(display="auto")
        process = self.service_property("MainPID")
        # Several times RestartSec=.
        time.sleep(8)
        self.assertEqual(self.service_property("MainPID"), process)
        self.assertEqual(self.service_property("NRestarts"), "0")
        self.assertEqual(self.status()["displays"], ["auto (waiting)"])
        self.assertEqual(self.journal("warning").count("waiting for it"), 1)
        self.assertNotIn("is ready", self.journal("warning"))
        self.assertIn("is ready", self.journal("info"))
        self.assertEqual(self.journal("err"), "")

    def test_the_monitor_reads_the_machine_from_inside_the_sandbox(self) -> None:
        needs = "cpu.load memory.used disk.free io.read network.lo.down uptime host.name own"
        layout = f"100%x100% 'read' rect invisible needs='{needs} !process.count'"
        self.guest.run(f"""
            printf '%s\\n' '!GGUIML' "{layout}" > /etc/ctxd/probe.ggui
            echo '.read {{ background: lime }}' > /etc/ctxd/probe.css""")
        self.start_service(
            display="png:/run/ctxd/screen.png",
            monitor="/etc/ctxd/probe.ggui",
            reading="own,command=echo 1",
        )
        wait_for("the readings", lambda: self.framebuffer().getpixel((9, 9)) == (0, 255, 0))
        self.assertEqual(self.journal("warning"), "")

    def test_group_opens_a_socket_and_a_pty_to_its_members_alone(self) -> None:
        self.start_service(
            display="png:/run/ctxd/screen.png",
            socket=["/run/ctxd/draw.sock,group=dialout", "/run/ctxd/private.sock"],
            pty="group=dialout",
            pty_link="/run/ctxd/tty",
        )
        for address in ("/run/ctxd/draw.sock", "/run/ctxd/tty"):
            self.assertEqual(self.send_as("member", address), (0, ""))
            status, message = self.send_as("outsider", address)
            self.assertNotEqual(status, 0)
            self.assertIn("dialout", message)
        status, message = self.send_as("member", "/run/ctxd/private.sock")
        self.assertNotEqual(status, 0)
        self.assertIn("group=", message)

    def test_only_a_local_display_keeps_the_capability_and_no_command_gets_it(self) -> None:
        def permitted(process: str) -> int:
            """The most that any of its threads has."""
            lines = self.guest.run(f"grep -h CapPrm /proc/{process}/task/*/status").splitlines()
            return max(int(line.split()[1], 16) for line in lines)

        sys_tty_config = 1 << 26
        for display, kept in (("png:/run/ctxd/a.png", 0), ("fbdev:/dev/fb0", sys_tty_config)):
            self.start_service(display=display, pty="", command=["sleep", "600"])
            main = self.service_property("MainPID")
            self.assertEqual(permitted(main), kept)
            children = f"cat /proc/{main}/task/*/children"
            self.assertEqual(
                permitted(wait_for("the command", lambda it=children: self.guest.run(it))), 0
            )
