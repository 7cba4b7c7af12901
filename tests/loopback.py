"""A real Dask scheduler and its workers, as processes on loopback with a folder of their own."""

import json
import os
import subprocess
import sys
import time

from distributed import Client

HOST = "127.0.0.1"
NO_DASHBOARD = ("--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:0")


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def slow_at_first(number):
    """A job that the workers can import."""
    time.sleep(0.5 * (number == 0))
    return number, os.getpid()


class Loopback:
    def __init__(self, folder):
        self.folder, self.file, self.workers = folder, folder / "scheduler.json", []
        self.scheduler = self._start("dask_scheduler", "--port", "0", "--scheduler-file", self.file)
        wait_until(lambda: self.file.exists() and self.file.read_text().rstrip().endswith("}"))
        self.address = json.loads(self.file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False, timeout=60)

    def keep_workers(self, count):
        """They have two threads, so that one task after another runs on a different one."""
        options = ("--no-nanny", "--nthreads", "2", "--local-directory", self.folder)
        while len(self.workers) < count:
            self.workers.append(self._start("dask_worker", self.address, *options))
        wait_until(lambda: len(self.client.nthreads()) == count)

    def kill_worker(self):
        worker = self.workers.pop(0)
        worker.kill()
        worker.wait()

    def close(self):
        self.client.close()
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()

    def _start(self, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *map(str, arguments), *NO_DASHBOARD]
        paths = os.pathsep.join(map(os.path.abspath, sys.path))
        environment = {
            **os.environ,
            "PYTHONPATH": paths,
            "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
        }
        return subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL)
