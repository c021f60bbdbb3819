"""Open a local page in Chromium, and read what a script in it found."""

import html
import json
import os
import re
import shutil
import subprocess

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update "
    "--disable-sync --virtual-time-budget=5000 --dump-dom"
)


def rendered(url, folder, *flags):
    """The page's markup after its scripts have run."""
    browser = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    assert browser, "put Chromium on PATH, or name it in the variable CHROMIUM"
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [browser, *FLAGS.split(), *flags, *as_root, f"--user-data-dir={folder / 'profile'}", url]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout


def probe(folder, page, function, widths=(1280, 360)):
    """What a JavaScript function of a document returns, for the page framed at each width."""
    frames = "".join(f'<iframe src="{page}" width="{width}" height="800"></iframe>' for width in widths)
    found = f'[...document.querySelectorAll("iframe")].map(frame => ({function})(frame.contentDocument))'
    script = f"<script>onload = () => document.body.replaceChildren(JSON.stringify({found}));</script>"
    (folder / "probe.html").write_text('<meta charset="utf-8">' + frames + script, encoding="utf-8")
    dom = rendered((folder / "probe.html").as_uri(), folder, "--allow-file-access-from-files")
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))
