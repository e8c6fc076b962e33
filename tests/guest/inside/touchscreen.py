"""A multi-touch screen, made through uinput, with a range of 0 to 3999 each way.

It reads `down SLOT X Y`, `move SLOT X Y` and `up SLOT` from standard input.
"""

import fcntl
import os
import struct
import sys

EV_ABS = 3
SLOT, X, Y, TRACKING_ID = 0x2F, 0x35, 0x36, 0x39
INPUT_PROP_DIRECT = 1
UI_DEV_CREATE = 0x5501
UI_DEV_SETUP = 0x405C5503
UI_ABS_SETUP = 0x401C5504
UI_SET_EVBIT = 0x40045564
UI_SET_PROPBIT = 0x4004556E

device = os.open("/dev/uinput", os.O_WRONLY)
fcntl.ioctl(device, UI_SET_EVBIT, EV_ABS)
fcntl.ioctl(device, UI_SET_PROPBIT, INPUT_PROP_DIRECT)
for code, maximum in {SLOT: 4, X: 3999, Y: 3999, TRACKING_ID: 65535}.items():
    fcntl.ioctl(device, UI_ABS_SETUP, struct.pack("H6i", code, 0, 0, maximum, 0, 0, 0))
fcntl.ioctl(device, UI_DEV_SETUP, struct.pack("4H80sI", 0, 0, 0, 0, sys.argv[1].encode(), 0))
fcntl.ioctl(device, UI_DEV_CREATE)

for number, line in enumerate(sys.stdin):
    verb, *numbers = line.split()
    values = list(zip((SLOT, X, Y), map(int, numbers), strict=False))
    if verb != "move":
        values.insert(1, (TRACKING_ID, number if verb == "down" else -1))
    events = [(EV_ABS, code, value) for code, value in values] + [(0, 0, 0)]
    os.write(device, b"".join(struct.pack("llHHi", 0, 0, *event) for event in events))
