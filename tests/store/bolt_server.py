"""A real Bolt server for tests: ArcadeDB, in a process of its own, on 127.0.0.1 only.

Run as a script, it makes a database for each name on its standard input, and stops when that ends,
so it cannot outlive the tests.
"""

import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from itertools import count

HOST, USER, PASSWORD = "127.0.0.1", "root", "made-up-Passw0rd"
READY = "ready"


class Server:
    def __init__(self, process, port, log):
        self.url = f"bolt://{HOST}:{port}"
        self._process, self._log = process, log
        self._names = (f"test{number}" for number in count())

    def new_database(self):
        name = next(self._names)
        print(name, file=self._process.stdin, flush=True)
        for line in self._process.stdout:
            if line.strip() == READY:
                return name
        raise RuntimeError(f"The Bolt server stopped:\n{self._log.read_text()}")


@contextmanager
def running_server(folder):
    bolt_port, http_port = free_ports(2)
    log = folder / "server.log"
    command = [sys.executable, __file__, str(bolt_port), str(http_port)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        log.open("w") as errors,
        subprocess.Popen(command, cwd=folder, stderr=errors, **pipes) as p,
    ):
        try:
            yield Server(p, bolt_port, log)
        finally:
            p.kill()


def free_ports(how_many):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server((HOST, 0))) for _ in range(how_many)]
        return [each.getsockname()[1] for each in sockets]


def serve(bolt_port, http_port):
    from arcadedb_embedded import ArcadeDBServer

    config = {
        "host": HOST,
        "bolt_host": HOST,
        "bolt_port": bolt_port,
        "http_port": http_port,
        "server_plugins": "Bolt:com.arcadedb.bolt.BoltProtocolPlugin",
    }
    jvm = {"heap_size": "1g", "jvm_args": ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]}
    with ArcadeDBServer("server", PASSWORD, config, jvm) as server:
        for name in sys.stdin:
            server.create_database(name.strip())
            print(f"\n{READY}", flush=True)


if __name__ == "__main__":
    serve(*map(int, sys.argv[1:]))
