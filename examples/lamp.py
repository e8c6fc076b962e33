#!/usr/bin/env python3
"""A panel with a slider, a switch and a label."""

from pathlib import Path

import ctxd

lamp = {"power": "on", "level": "30"}
with ctxd.connect(reconnect=True) as screen:
    screen.show(Path(__file__).with_suffix(".ggui"))
    for event in screen.events():
        lamp[event.name] = value = event.args[0]
        status = f"Lamp at {lamp['level']}%" if lamp["power"] == "on" else "Lamp off"
        screen.set({f"{event.name}.value": value, "status.text": status})
