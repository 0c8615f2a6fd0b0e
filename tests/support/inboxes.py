"""An HTTP and an SMTP server of the test's own, on loopback, that keep what they are sent."""

import email
import email.policy
import json
import socketserver
import threading
from http.server import BaseHTTPRequestHandler

from orsat.monitoring.notify import sending


def send_in_process(monkeypatch):
    """Apprise is still real, but each message is spared the start of a process."""
    monkeypatch.setattr(sending, "ChildProcess", lambda job, *arguments, **_: job(*arguments))


class _Inbox(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, handler):
        super().__init__(("127.0.0.1", 0), handler)
        self.port = self.server_address[1]
        self.messages = []

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        (self.server.refused if self.server.failing else self.server.messages).append(body)
        self.send_response(503 if self.server.failing else 200)
        self.end_headers()

    def log_message(self, *_):
        pass


class WebhookInbox(_Inbox):
    SECRET = "s3cret-t0ken"

    def __init__(self):
        super().__init__(_Webhook)
        self.failing, self.refused = False, []
        self.url = f"json://127.0.0.1:{self.port}/{self.SECRET}"


class _Smtp(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                message = email.message_from_bytes(text, policy=email.policy.default)
                self.server.messages.append(message)
            self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")


class MailInbox(_Inbox):
    def __init__(self):
        super().__init__(_Smtp)
        self.url = f"mailto://127.0.0.1:{self.port}?from=orsat@example.com&to=duty@example.com"
