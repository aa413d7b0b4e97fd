"""Plays the built demo page in headless Chromium, as a visitor would: `play.py SITE SCREENSHOTS`.

It fails on an error in the console, a blank picture, or a camera that does not get where it is sent.
"""

import base64
import contextlib
import functools
import http.server
import json
import math
import os
import pathlib
import re
import subprocess
import sys
import threading
import time
import urllib.request

# A software renderer is slow, so the window is small and the waits are long.
WIDTH, HEIGHT = 800, 600
PATIENCE_SECONDS = 300

# The plan in src/plan.rs: the building's size in metres, the points for each metre, and the margin.
BUILDING, SCALE, MARGIN = (20, 16), 11, 16

# A lit scene has thousands of colours, and the links and captions over a blank picture have far fewer in this part of it.
SCENE_CROP, LEAST_COLOURS = "100%x25%+0+170", 20


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


class Browser:
    """A session of the WebDriver protocol."""

    def __init__(self, port, screenshots):
        flags = [
            "--headless", f"--window-size={WIDTH},{HEIGHT}", "--use-angle=swiftshader", "--enable-unsafe-swiftshader",
            "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
            "--disable-sync",
        ] + ["--no-sandbox"] * (os.geteuid() == 0)
        wanted = {
            "goog:chromeOptions": {"args": flags},
            "goog:loggingPrefs": {"browser": "ALL"},
            "timeouts": {"script": 1000 * PATIENCE_SECONDS},
        }
        self.screenshots, self.url = screenshots, f"http://127.0.0.1:{port}/session"
        self.url += "/" + self.call("", {"capabilities": {"alwaysMatch": wanted}})["sessionId"]

    def call(self, path, body=None, method=None):
        data = None if body is None else json.dumps(body).encode()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(urllib.request.Request(self.url + path, data, method=method)) as answer:
            return json.load(answer)["value"]

    def value(self, expression):
        return self.call("/execute/sync", {"script": f"return {expression}", "args": []})

    def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            is_met = self.value(f"window.played && {condition}")
            errors = [line["message"] for line in self.call("/se/log", {"type": "browser"}) if is_error(line)]
            require(not errors, "\n".join(errors))
            require(not self.value("window.played?.events.includes('failed')"), "an order has failed")
            if is_met:
                return
            require(time.monotonic() < deadline, f"this never came true: {condition}")
            time.sleep(0.2)

    def wait_for_event(self, name):
        self.wait_for(f"played.events.includes('{name}')")

    def wait_frames(self, count):
        self.wait_for(f"played.frames > {self.value('played.frames') + count}")

    def act(self, kind, *actions):
        self.call("/actions", {"actions": [{"type": kind, "id": kind, "actions": actions}]})

    def click(self, x, y):
        self.act("pointer", {"type": "pointerMove", "x": round(x), "y": round(y)})
        for step in ["pointerDown", "pointerUp"]:
            self.wait_frames(2)
            self.act("pointer", {"type": step, "button": 0})

    def hold(self, key, frames):
        self.act("key", {"type": "keyDown", "value": key})
        self.wait_frames(frames)
        self.act("key", {"type": "keyUp", "value": key})

    def take_screenshot(self, name):
        file = self.screenshots / f"{name}.png"
        file.write_bytes(base64.b64decode(self.call("/screenshot")))
        colours = int(subprocess.check_output(["convert", file, "-crop", SCENE_CROP, "-format", "%k", "info:"]))
        require(colours >= LEAST_COLOURS, f"{file} is blank")


def is_error(line):
    # Bevy logs its errors in colour, at the console's ordinary level.
    return line["level"] == "SEVERE" or "%cERROR" in line["message"]


def require(condition, fault):
    if not condition:
        sys.exit(f"error: {fault}")


def play_flights(browser):
    browser.wait_for_event("sequence finished")
    browser.wait_for_event("path solved")
    width, height = browser.value("[innerWidth, innerHeight]")

    goal = (3, 3)
    browser.click(*(side - MARGIN - SCALE * (size - at) for side, size, at in zip((width, height), BUILDING, goal)))
    browser.wait_for_event("flight finished")
    x, _, z = browser.value("played.camera")
    require(math.dist((x, z), goal) < 0.2, f"the camera is at {x}, {z} and was sent to {goal}")
    browser.take_screenshot("flights")


def play_adventure(browser):
    browser.wait_for("played.frames > 20")
    start = browser.value("played.camera")
    browser.hold("w", 30)
    require(math.dist(start, browser.value("played.camera")) > 1, "the camera has not followed the hero")
    browser.take_screenshot("adventure")

    browser.hold("t", 12)
    browser.take_screenshot("dialogue")
    browser.wait_for_event("sequence finished")


def main():
    site, screenshots = map(pathlib.Path, sys.argv[1:])
    screenshots.mkdir(parents=True, exist_ok=True)
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(QuietHandler, directory=site))
    threading.Thread(target=server.serve_forever, daemon=True).start()

    frames = 0
    with contextlib.ExitStack() as cleanup:
        driver = subprocess.Popen(["chromedriver", "--port=0"], stdout=subprocess.PIPE, text=True)
        cleanup.callback(driver.terminate)
        port = next(found[1] for line in driver.stdout if (found := re.search(r"successfully on port (\d+)", line)))
        browser = Browser(port, screenshots)
        cleanup.callback(browser.call, "", method="DELETE")

        for name, play in [("flights", play_flights), ("adventure", play_adventure)]:
            browser.call("/url", {"url": f"http://127.0.0.1:{server.server_port}/?{name}"})
            play(browser)
            # In the first frames, the browser is still compiling shaders and optimising the code.
            times = browser.value("played.milliseconds")
            first, later = max(times[:20]), sorted(times[20:])
            print(f"{name}: from the plugin's first system to the frame's end takes {later[len(later) // 2]:.1f} ms,", end=" ")
            print(f"{later[-1]:.1f} ms at worst, and up to {first:.1f} ms in the first 20 frames")
            frames += browser.value("played.frames")

    print(f"The screenshots are in {screenshots}")
    print(f"{frames} frames")


main()
