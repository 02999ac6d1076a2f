"""A loopback server of one-line requests, with a thread for each connection."""

import contextlib
import socket
import socketserver
import threading

LOOPBACK = "127.0.0.1"


class Connection(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True
    server: "LineServer"

    def handle(self) -> None:
        self.server.connections.add(self.connection)
        with contextlib.suppress(OSError, EOFError):
            for line in self.rfile:
                if words := line.decode("ascii", "replace").split():
                    self.wfile.write(self.server.answer(words, self))
        self.server.connections.discard(self.connection)
        self.server.hang_up(self)


class LineServer(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self) -> None:
        super().__init__((LOOPBACK, 0), Connection)
        self.connections: set[socket.socket] = set()
        self.port = self.server_address[1]
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def answer(self, words: list[str], connection: Connection) -> bytes:
        """Raise `EOFError` to end the connection."""
        raise NotImplementedError

    def hang_up(self, connection: Connection) -> None:
        """A connection has ended."""

    def close(self) -> None:
        """Vanish, as a device does that loses its power."""
        self.shutdown()
        self.server_close()
        for connection in list(self.connections):
            with contextlib.suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
