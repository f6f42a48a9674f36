"""A relay on 127.0.0.1 to the tests' own server, which can lose its connections."""

import select
import socket
import threading
from contextlib import contextmanager, suppress

from store.neo4j_server import HOST

COMMIT = b"\x00\x02\xb0\x12\x00\x00"  # As Bolt frames it.


class Relay:
    """`fate(sent)` returns None to pass a client's bytes on, or "before" or "after" to hang up
    before the server has them or after it has answered. While `is_down`, all are hung up on."""

    def __init__(self, listener, port):
        self.url = f"bolt://{HOST}:{listener.getsockname()[1]}"
        self.fate, self.is_down = lambda sent: None, False
        self._listener, self._port, self._clients = listener, port, []

    def hang_up(self):
        for client in self._clients:
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def serve(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                self._clients.append(client)
                threading.Thread(target=self._pass_on, args=[client], daemon=True).start()

    def _pass_on(self, client):
        with suppress(OSError), client, socket.create_connection((HOST, self._port)) as server:
            while not self.is_down:
                for ready in select.select([client, server], [], [])[0]:
                    if not (data := ready.recv(2**16)):
                        return
                    fate = self.fate(data) if ready is client else None
                    if fate != "before":
                        (server if ready is client else client).sendall(data)
                    if fate == "after":
                        server.recv(2**16)
                    if fate:
                        return


@contextmanager
def relay_to(port):
    with socket.create_server((HOST, 0)) as listener:
        relay = Relay(listener, port)
        threading.Thread(target=relay.serve, daemon=True).start()
        try:
            yield relay
        finally:
            relay.hang_up()
            with suppress(OSError):
                listener.shutdown(socket.SHUT_RDWR)
