"""USB screens: gadgets with real identities, played by firmware-sim, behind the real drivers."""

import time
from dataclasses import dataclass

from machine import SCREEN
from PIL import Image
from support import SHARE, GuestTest, Process, read_picture, render, scene, wait_for

# The mean error of a channel, out of 255.
JPEG_ERROR = 3
# As usbmon prints them.
RAISE_DTR_AND_RTS = " s 21 22 0003 "
LOWER_DTR_AND_RTS = " s 21 22 0000 "
BULK_OUT = " Bo:"


@dataclass
class Unit:
    usb_id: str
    serial: str
    model: str
    size: tuple[int, int]
    pixels: str = "rgb565"
    is_raw: bool = False

    def expected(self, step: int) -> Image.Image:
        """The scene in the unit's pixels, widened to 8 bits as the simulator does."""
        picture = render(step, self.size)
        if self.pixels == "rgb565":
            five, six = ([level >> n << n | level >> 8 - n for level in range(256)] for n in (3, 2))
            return picture.point(five + six + five)
        return picture


TURING_A = Unit("1a86:5722", "USB35INCHIPSV2", "turing-a", (320, 480))
WEACT = Unit("1a86:fe0c", "ad1f2e3d4c5b", "weact", (80, 160))
XUANFANG = Unit("1a86:5722", "2017-2-25", "xuanfang", (320, 480))
KIPYE = Unit("454d:4e41", "", "kipye", (320, 480))
AOOSTAR = Unit("0416:90a1", "", "aoostar", (960, 376))
TURING_5_ASLEEP = Unit("1a86:ca50", "CT50INCH", "turing-c", (0, 0))
TURING_5 = Unit("1d6b:0106", "20080411", "turing-c", (800, 480), "rgb666")
TURING_8_ASLEEP = Unit("1a86:ca88", "CT88INCH", "turing-c", (0, 0))
TURING_8 = Unit("0525:a4a7", "", "turing-c", (480, 1920), "rgb888")
ARDUINO = Unit("2341:0043", "85736323838351F0B1C1", "", (0, 0))
TURZX = Unit("1cbe:0028", "", "turzx", (480, 480), "jpeg", is_raw=True)
TROFEO_HID = Unit("0416:5302", "", "thermalright", (1280, 480), "jpeg", is_raw=True)
TROFEO_BULK = Unit("0416:5408", "", "thermalright", (1920, 462), "jpeg", is_raw=True)
COOLER = Unit("87ad:70db", "", "thermalright", (480, 480), "jpeg", is_raw=True)
AX206 = Unit("1908:0102", "", "ax206", (480, 320), is_raw=True)


class Gadget:
    """An unplugged unit. Until `power_on`, nothing reads what is sent to it."""

    def __init__(self, test: GuestTest, unit: Unit, number: int = 0) -> None:
        self.test = test
        self.unit = unit
        self.number = number
        self.png = SHARE / f"gadget{number}.png"
        self.png.unlink(missing_ok=True)
        kind = "raw" if unit.is_raw else "serial"
        self.far_end = self.command(kind, f"{unit.usb_id} '{unit.serial}'")
        test.addCleanup(self.command, "remove")

    def command(self, verb: str, arguments: str = "") -> str:
        return self.test.guest.run(f"/share/inside/gadget {verb} {self.number} {arguments}")

    def power_on(self) -> Process:
        unit, guest = self.unit, self.test.guest
        pty = f"/run/gadget{self.number}"
        options = "--baud 0 --size {}x{} --png /share/{}".format(*unit.size, self.png.name)
        if unit.model == "thermalright":
            options += f" --usb-id {unit.usb_id}"
        options += f" --functionfs {self.far_end}" if unit.is_raw else f" --pty-link {pty}"
        command = f"exec firmware-sim display --model {unit.model} {options}"
        simulator = self.test.start(f"simulator{self.number}", command)
        ready = f"{self.far_end}/ep1" if unit.is_raw else pty
        wait_for("the simulator", lambda: guest.attempt(f"test -e {ready}")[0] == 0)
        if not unit.is_raw:
            # The far end is hung up at each unplug.
            relay = f"while true; do socat {self.far_end},rawer {pty},rawer || sleep 0.2; done"
            self.test.start(f"relay{self.number}", relay)
        # A relay cannot end while the host holds its data back.
        self.test.addCleanup(self.unplug)
        return simulator

    def plug(self, socket: int = 0) -> None:
        self.command("plug", str(socket))
        self.wait_until(is_listed=True)

    def unplug(self) -> None:
        self.command("unplug")
        self.wait_until(is_listed=False)

    def wait_until(self, is_listed: bool) -> None:
        product = self.unit.usb_id.split(":")[1]
        command = f"grep -qsx {product} /sys/bus/usb/devices/*/idProduct"
        wait_for("USB", lambda: (self.test.guest.attempt(command)[0] == 0) == is_listed)
        self.test.guest.run("udevadm settle")

    def picture(self) -> Image.Image:
        return read_picture(self.png) if self.png.exists() else Image.new("RGB", (1, 1))

    def assert_scene(self, step: int) -> None:
        # The low bits of a 3-byte pixel of rev C are its opacity.
        tolerance = {"jpeg": JPEG_ERROR, "rgb666": 3}.get(self.unit.pixels, 0)
        self.test.assert_shows(self.picture, self.unit.expected(step), tolerance)


class Usb(GuestTest):
    def wait_for_size(self, size: tuple[int, int]) -> None:
        self.wait_for_log("the {}x{} screen is ready".format(*size))

    def watch_bus(self) -> Process:
        """Its output has a line for each USB transfer from now on."""
        self.guest.run("modprobe usbmon")
        bus = self.start("bus", "exec </sys/kernel/debug/usb/usbmon/0u; echo open; exec cat")
        wait_for("usbmon", bus.output)
        return bus

    def check_auto(self, unit: Unit) -> None:
        """The service waits, takes the screen and its size, and gets it back after a replug."""
        self.start_service(display="auto")
        gadget = Gadget(self, unit)
        simulator = gadget.power_on()
        gadget.plug()
        self.assertIn(f"--display {unit.model}", self.guest.run("ctxd ports"))
        self.wait_for_size(unit.size)
        self.draw(0)
        gadget.assert_scene(0)
        gadget.unplug()
        simulator.write("power-cycle\n")
        self.draw(1)
        gadget.plug(socket=1)
        gadget.assert_scene(1)
        self.assertEqual(self.service_property("NRestarts"), "0")

    def test_turing_a(self) -> None:
        self.check_auto(TURING_A)

    def test_weact(self) -> None:
        self.check_auto(WEACT)

    def test_xuanfang(self) -> None:
        self.check_auto(XUANFANG)

    def test_kipye(self) -> None:
        self.check_auto(KIPYE)

    def test_aoostar(self) -> None:
        # A whole frame is 15,360 transfers, which take minutes here. So it is sent only one.
        self.start_service(display="auto", size="{}x{}".format(*AOOSTAR.size))
        self.draw(0)
        gadget = Gadget(self, AOOSTAR)
        gadget.power_on()
        gadget.plug()
        wait_for("the first frame", lambda: gadget.picture().getbbox(), patience=5)
        gadget.assert_scene(0)
        self.draw(1)
        gadget.assert_scene(1)

    def test_raw_turzx(self) -> None:
        self.check_auto(TURZX)

    def test_raw_thermalright_hid(self) -> None:
        self.check_auto(TROFEO_HID)

    def test_raw_thermalright_bulk(self) -> None:
        self.check_auto(TROFEO_BULK)

    def test_raw_thermalright_cooler(self) -> None:
        self.check_auto(COOLER)

    def test_raw_ax206(self) -> None:
        self.check_auto(AX206)

    def check_waking(self, asleep: Unit, awake: Unit) -> None:
        """The two take turns in one socket, since dummy_hcd has no hub."""
        wake_chip, screen = Gadget(self, asleep, 0), Gadget(self, awake, 1)
        screen.power_on()
        wake_chip.plug()
        bus = self.watch_bus()
        self.start_service(display="auto", size="{}x{}".format(*awake.size))
        self.wait_for_log("asleep")
        self.draw(0)
        wait_for("three pulses", lambda: bus.output().count(LOWER_DTR_AND_RTS) >= 3)
        self.assertGreaterEqual(bus.output().count(RAISE_DTR_AND_RTS), 2)
        self.assertNotIn(BULK_OUT, bus.output())
        bus.stop()
        wake_chip.unplug()
        screen.plug()
        screen.assert_scene(0)
        self.draw(1)
        screen.assert_scene(1)

    def test_turing_c_5_inch_is_woken(self) -> None:
        self.check_waking(TURING_5_ASLEEP, TURING_5)

    def test_turing_c_8_inch_is_woken(self) -> None:
        self.check_waking(TURING_8_ASLEEP, TURING_8)

    def test_udev_opens_screens_to_dialout_and_marks_no_other_device(self) -> None:
        Gadget(self, WEACT, 0).plug(0)
        Gadget(self, ARDUINO, 1).plug(1)
        properties = "udevadm info --query=property /dev/ttyACM{}"
        self.assertIn("ID_MM_DEVICE_IGNORE=1", self.guest.run(properties.format(0)))
        self.assertIn(":uaccess:", self.guest.run(properties.format(0)))
        self.assertNotIn("ID_MM_DEVICE_IGNORE", self.guest.run(properties.format(1)))
        self.assertNotIn("permission", self.guest.run("runuser -u member -- ctxd ports"))
        self.assertIn("dialout", self.guest.run("runuser -u outsider -- ctxd ports"))

    def test_a_board_that_takes_a_screens_port_name_gets_no_bytes(self) -> None:
        screen, board = Gadget(self, TURING_A, 0), Gadget(self, ARDUINO, 1)
        simulator = screen.power_on()
        screen.plug(0)
        self.start_service(display="turing-a:/dev/ttyACM0")
        self.draw(0)
        screen.assert_scene(0)
        screen.unplug()
        wait_for("the port to be closed", lambda: "ttyACM" not in self.open_files())
        simulator.write("power-cycle\n")
        listener = self.start("listener", f"exec socat -u {board.far_end},rawer -")
        board.plug(0)
        self.draw(1)
        screen.plug(1)
        screen.assert_scene(1)
        self.assertEqual(
            self.guest.run("ls /dev/ttyACM*").split(), ["/dev/ttyACM0", "/dev/ttyACM1"]
        )
        self.assertEqual(listener.output(), "")

    def test_the_sockets_of_systemd_outlast_the_change_of_size_for_a_late_screen(self) -> None:
        self.guest.run("systemctl start ctxd.socket")
        self.check_auto(WEACT)
        self.assertIn("/run/ctxd.sock", str(self.status()["inputs"]))
        self.guest.run("runuser -u member -- ctxd send --to /run/ctxd.sock /share/scene0.ctx")

    def check_stop_when_hung(self, unit: Unit) -> None:
        gadget = Gadget(self, unit)
        simulator = gadget.power_on()
        gadget.plug()
        self.start_service(display="auto")
        self.draw(0)
        gadget.assert_scene(0)
        simulator.pause()
        self.addCleanup(simulator.resume)
        # More than the pty and the gadget can hold.
        for shade in range(1, 4):
            self.guest.run(f"echo 'startFrame gray .{shade} paint done' | ctxd send -")
            time.sleep(1)
        self.assert_stops_in_time()
        self.assertIn("it takes no bytes", self.guest.run("journalctl -q -u ctxd.service -n 10"))

    def assert_stops_in_time(self) -> None:
        self.guest.run("systemctl stop ctxd.service")
        self.assertEqual(self.service_property("Result"), "success")
        seconds = self.seconds_to_stop()
        print(f"({seconds:.1f} s) ", end="", flush=True)
        self.assertLess(seconds, 5)

    def seconds_to_stop(self) -> float:
        """From systemd's signal to the end of the process, by the journal's clock."""
        log = self.guest.run("journalctl -b -q -o short-monotonic UNIT=ctxd.service | tail")
        times = {}
        for line in log.splitlines():
            stamp, _, message = line.lstrip("[ ").partition("] ")
            times[message.split(": ", 1)[1].split()[0]] = float(stamp)
        return times["Stopped"] - times["Stopping"]

    def test_a_hung_serial_screen_lets_the_service_stop_within_5_s(self) -> None:
        self.check_stop_when_hung(TURING_A)

    def test_a_hung_raw_screen_lets_the_service_stop_within_5_s(self) -> None:
        self.check_stop_when_hung(AX206)

    def test_a_hung_board_that_is_a_client_lets_the_service_stop_within_5_s(self) -> None:
        # It has asked for events, and reads none.
        board = Gadget(self, ARDUINO)
        board.plug()
        self.start_service(display="fbdev:/dev/fb0", serial="/dev/ttyACM0")
        self.wait_for_log("Tablet")
        self.guest.run(rf"printf '\e[?201h' | cat - /share/{scene(0).name} >{board.far_end}")
        self.assert_shows(self.guest.screenshot, render(0, SCREEN))
        bus = self.watch_bus()

        def is_backed_up() -> bool:
            self.guest.tap(10, 10)
            transfers = bus.output()
            return transfers.count(f"S{BULK_OUT}") > transfers.count(f"C{BULK_OUT}") + 4

        wait_for("transfers that are submitted and never complete", is_backed_up)
        self.assert_stops_in_time()

    def test_a_jump_of_the_clock_is_taken_for_a_suspend_and_the_picture_is_sent_again(self) -> None:
        gadget = Gadget(self, AX206)
        simulator = gadget.power_on()
        gadget.plug()
        self.start_service(display="auto")
        self.draw(0)
        gadget.assert_scene(0)
        simulator.write("power-cycle\n")
        wait_for("darkness", lambda: not gadget.picture().getbbox())
        self.guest.run("date -s '+1 minute'")
        gadget.assert_scene(0)
        self.assertIn("suspended", self.journal())
