"""The real daemon, in a process of its own."""

import csv
import io
import signal
import subprocess
import threading

from .tools import ORSAT, orsat, wait_for


class DaemonProcess:
    def __init__(self, site_file, command=ORSAT, **options):
        self.site_file = site_file
        self.lines = []
        self.process = None
        self._command, self._options = [*command, "run", str(site_file)], options

    @property
    def log(self):
        return "".join(self.lines)

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def launch(self):
        self.process = subprocess.Popen(
            self._command, stderr=subprocess.PIPE, encoding="utf-8", **self._options
        )
        self._reader = threading.Thread(target=self._read, args=(self.process,), daemon=True)
        self._reader.start()

    def _read(self, process):
        with process.stderr:
            for line in process.stderr:
                self.lines.append(line)

    def start(self):
        """Launch it and wait until it polls."""
        earlier = self.log.count(" is running")
        self.launch()
        wait_for(
            lambda: self.log.count(" is running") > earlier or not self.running, "the start", 90
        )
        assert self.running, self.log

    def wait_for_log(self, text):
        wait_for(lambda: text in self.log, f"'{text}' in the log")

    def stop(self):
        """SIGTERM must end it with code 0."""
        self.process.send_signal(signal.SIGTERM)
        code = self.process.wait(60)
        self._reader.join()
        assert code == 0, self.log

    def kill(self):
        self.process.kill()
        self.process.wait()
        self._reader.join()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, error_type, *_):
        try:
            if self.running and error_type is None:
                self.stop()
        finally:
            self.kill()
            if error_type:
                print(self.log)


def exported(site_file, *options):
    """The rows of `orsat export`."""
    text = orsat("export", site_file, "--format", "csv", *options).stdout
    return list(csv.DictReader(io.StringIO(text)))
