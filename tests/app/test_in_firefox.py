"""Playwright drives only its own build of Firefox, so Debian's is driven through Marionette, its remote control."""

import json
import socket
import subprocess
import time
from contextlib import contextmanager
from urllib.parse import quote

from benchmarks.hosting import hosting
from tests.app.visitor import PATH
from tests.web.forms import ENERGY, address

PAGE = "const page = document.querySelector('iframe.shown[title]')?.contentDocument;"


def eventually(look, seconds=180):
    for _ in range(seconds * 2):
        if found := look():
            return found
        time.sleep(0.5)
    raise TimeoutError


@contextmanager
def driven(firefox, profile):
    (profile / "user.js").write_text('user_pref("marionette.port", 0);\n')
    command = [firefox, "--headless", "--marionette", "--no-remote", "--profile", profile]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        announced = profile / "MarionetteActivePort"
        port = int(eventually(lambda: announced.exists() and announced.read_text()))
        with socket.create_connection(("127.0.0.1", port), 180) as connection, connection.makefile("rb") as stream:

            def read():
                return json.loads(stream.read(int(b"".join(iter(lambda: stream.read(1) or b":", b":")))))

            def send(name, **options):
                message = json.dumps([0, 1, f"WebDriver:{name}", options]).encode()
                connection.sendall(b"%d:%s" % (len(message), message))
                _, _, error, result = read()
                assert error is None
                return result.get("value")

            read()
            send("NewSession")
            yield send
    finally:
        process.terminate()
        process.wait()


def test_a_problem_is_solved_and_solved_again_from_its_form(built, firefox, tmp_path):
    with hosting(built) as host, driven(firefox, tmp_path) as send:

        def run(script):
            return send("ExecuteScript", script=PAGE + script, args=[])

        send("Navigate", url=f"{host.address}{quote(PATH)}/{address(ENERGY, 'solve/')}")
        assert "0.9549" in eventually(lambda: run("return page?.querySelector('.boxed')?.textContent"))
        run("const box = page.querySelector('[name=mean_speed]'); box.value = '750 rpm'; box.form.requestSubmit()")
        assert eventually(lambda: run("return page?.querySelector('.boxed')?.textContent.includes('3.819')"))
        assert "mean_speed=750" in run("return page.location.search")
