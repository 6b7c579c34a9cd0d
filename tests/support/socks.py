"""A SOCKS5 proxy on loopback (RFC 1928), which leads only to ports on loopback."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


class _Handler(socketserver.BaseRequestHandler):
    def handle(self):
        client = self.request
        client.recv(512)
        client.sendall(b"\x05\x00")  # no authentication
        port = int.from_bytes(client.recv(512)[-2:])
        self.server.ports.append(port)
        with socket.create_connection(("127.0.0.1", port)) as target, suppress(ConnectionError):
            client.sendall(b"\x05\x00\x00\x01" + bytes(6))
            while ready := select.select([client, target], [], [], 30)[0]:
                if not (data := ready[0].recv(65536)):
                    return
                (target if ready[0] is client else client).sendall(data)


@contextmanager
def socks_proxy():
    """Its address without a scheme, and the ports that it is asked for."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Handler) as server:
        server.ports = []
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_address[1]}", server.ports
        finally:
            server.shutdown()
