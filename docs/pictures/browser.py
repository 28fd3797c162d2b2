"""Headless Chromium, through its pipe. Its own --screenshot cannot wait for a live page."""

import base64
import json
import os
import subprocess
import time
from pathlib import Path
from typing import Any, Self

WIDTH = 1280
# In seconds, for a page to load and draw.
PATIENCE = 1.5
# The pipe is on these two descriptors.
START = ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh"]
FLAGS = [
    *[
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--hide-scrollbars",
        "--disable-sync",
    ],
    *["--disable-background-networking", "--disable-component-update", "--remote-debugging-pipe"],
    *(["--no-sandbox"] if os.geteuid() == 0 else []),
]


class Browser:
    def __init__(self, profile: Path) -> None:
        words = [*START, *FLAGS, f"--user-data-dir={profile}"]
        self.process: Any = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.unread = b""
        self.session: dict[str, str] = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # It ends with its pipe.
        self.process.communicate(timeout=60)

    def call(self, method: str, **params: object) -> Any:
        message = {"id": 1, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while True:
            while b"\0" not in self.unread:
                if not (more := self.process.stdout.read(1 << 16)):
                    raise RuntimeError("Chromium has ended")
                self.unread += more
            text, self.unread = self.unread.split(b"\0", 1)
            if "id" in (answer := json.loads(text)):
                return answer["result"]

    def open(self, address: str, height: int) -> None:
        size = {"width": WIDTH, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Page.navigate", url=address)

    def save(self, picture: Path) -> None:
        time.sleep(PATIENCE)
        picture.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
