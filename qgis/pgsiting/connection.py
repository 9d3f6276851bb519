"""Connects to a server, or starts one for as long as it is needed."""

from __future__ import annotations

import json
import os
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import IO

from qgis.core import QgsProcessingFeedback

from .client import Client, LoopbackClient
from .errors import Cancelled, Refusal
from .settings import WHERE, Settings

STOP_SECONDS = 30


@contextmanager
def connect(settings: Settings, feedback: QgsProcessingFeedback) -> Iterator[Client]:
    """Give a client of the server that the settings name."""
    if settings.url:
        yield Client(settings.url, settings.authcfg, "" if settings.authcfg else os.environ.get("PGSITING_TOKEN", ""))
        return
    folder = settings.database_folder()
    feedback.setProgressText("Starting pgsiting on " + (f"the database in {folder}" if folder else "DATABASE_URL"))
    # The token keeps the computer's other users out.
    token = secrets.token_hex(24)
    with tempfile.TemporaryFile() as log, ThreadPoolExecutor(1) as reader:
        process = _start(settings.program, folder, token, log)
        assert process.stdin and process.stdout
        try:
            line = reader.submit(process.stdout.readline)
            while not wait([line], 0.1).done:
                if feedback.isCanceled():
                    raise Cancelled
            try:
                url = json.loads(line.result())["url"]
            except (ValueError, KeyError, TypeError):
                _stop(process)
                log.seek(0)
                said = log.read().decode(errors="replace").strip()[-1000:].removeprefix("pgsiting: ")
                raise Refusal(f"pgsiting did not start: {said or 'it gave no reason'}\nSee {WHERE}.") from None
            yield LoopbackClient(url, token=token)
        finally:
            _stop(process)
            process.stdout.close()


def _start(program: str, folder: str, token: str, log: IO[bytes]) -> subprocess.Popen[bytes]:
    path = shutil.which(program or "pgsiting")
    if path is None:
        missing = f"{program} is not a program" if program else "the program pgsiting is not on the PATH"
        raise Refusal(f"{missing}; under {WHERE}, pick the program or give a server's address")
    command = [path, "serve", "--listen=127.0.0.1:0", "--json", "--until-eof", "--drain=1s", "--log-level=warn"]
    try:
        return subprocess.Popen(
            command + ([f"--local={folder}"] if folder else []),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env={**os.environ, "PGSITING_WRITE_TOKENS": token, "PGSITING_NO_WORKER": "false"},
            # Ctrl-C in qgis_process must leave the server there to cancel the run.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise Refusal(f"{path} cannot be run ({error.strerror}); see {WHERE}") from None


def _stop(process: subprocess.Popen[bytes]) -> None:
    """End the server by closing its input, as a crash of QGIS would too."""
    assert process.stdin
    process.stdin.close()
    try:
        process.wait(STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
