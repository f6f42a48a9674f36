"""A real Neo4j for tests and benchmarks, in a process of its own, on 127.0.0.1 only.

The variable NX_YTREE_NEO4J names the folder of its jars, which `.ci/neo4j` fetches.
"""

import os
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import neo4j

HOST, USER, PASSWORD = "127.0.0.1", "neo4j", "made-up-Passw0rd"
JARS = os.environ.get("NX_YTREE_NEO4J")
ABSENT = "no Neo4j is set up: with Java and Maven, .ci/neo4j fetches one and runs these tests"
SMALL_JVM = ("-Xmx700m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
SETTINGS = {
    "server.bolt.enabled": "true",
    "server.http.enabled": "false",
    "server.memory.pagecache.size": "128m",
    "dbms.security.auth_enabled": "true",
    "dbms.security.auth_max_failed_attempts": "100",
    "dbms.usage_report.enabled": "false",
    "db.tx_log.preallocate": "false",
}


def java(*arguments):
    home = os.environ.get("JAVA_HOME")
    program = str(Path(home, "bin", "java")) if home else "java"
    return [program, "-cp", str(Path(JARS, "*").resolve()), *map(str, arguments)]


def strict_settings(home):
    """Little memory for a transaction, and TLS on request, with a certificate for 127.0.0.1."""
    folder = home / "certificates"
    folder.mkdir()
    request = f"req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN={HOST}"
    files = f"-addext subjectAltName=IP:{HOST} -keyout private.key -out public.crt"
    subprocess.run(
        f"openssl {request} {files}".split(), cwd=folder, check=True, capture_output=True
    )
    return {
        "db.memory.transaction.max": "16m",
        "db.transaction.monitor.check.interval": "200ms",
        "server.bolt.tls_level": "OPTIONAL",
        "dbms.ssl.policy.bolt.enabled": "true",
        "dbms.ssl.policy.bolt.base_directory": folder.name,
        "dbms.ssl.policy.bolt.client_auth": "NONE",
    }


class Server:
    def __init__(self, home, settings, jvm):
        with socket.create_server((HOST, 0)) as free:
            self.port = free.getsockname()[1]
        self.url, self.home, self._jvm = f"bolt://{HOST}:{self.port}", home, jvm
        address = f"{HOST}:{self.port}"
        own = {"server.bolt.listen_address": address, "server.bolt.advertised_address": address}
        lines = [f"{name}={value}\n" for name, value in (SETTINGS | own | settings).items()]
        (home / "neo4j.conf").write_text("".join(lines))

    def start(self):
        log = self.home / "server.log"
        command = java(*self._jvm, Path(__file__).with_name("Launcher.java"), self.home)
        with log.open("a") as errors:
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, text=True
            )
        if "ready\n" not in self._process.stdout:
            raise RuntimeError(f"Neo4j did not start:\n{log.read_text()}")

    def kill(self):
        with self._process:
            self._process.kill()

    def driver(self, password=PASSWORD):
        return neo4j.GraphDatabase.driver(self.url, auth=(USER, password))

    def wipe(self, schema=False):
        """The Community edition has one database, which the tests use in turn."""
        with self.driver() as driver, driver.session() as session:
            for pattern in ("()-[x]->()", "(x)"):
                while session.run(
                    f"MATCH {pattern} WITH x LIMIT 1000 DELETE x RETURN count(*)"
                ).single()[0]:
                    pass
            for kind, plural in [("CONSTRAINT", "CONSTRAINTS"), ("INDEX", "RANGE INDEXES")]:
                for name in session.run(f"SHOW {plural}").value("name") if schema else ():
                    session.run(f"DROP {kind} {name}").consume()


@contextmanager
def running_server(home, settings=None, jvm=SMALL_JVM):
    server = Server(home, settings or {}, jvm)
    try:
        server.start()
        with server.driver(password="neo4j") as driver, driver.session(database="system") as system:
            system.run(f"ALTER CURRENT USER SET PASSWORD FROM 'neo4j' TO '{PASSWORD}'").consume()
        yield server
    finally:
        server.kill()
