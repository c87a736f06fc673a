"""Asking IBGE's server, which is often slow, busy or wrong, with a bound on everything."""

import os
import ssl
import time
import zlib
from collections.abc import Callable
from urllib.parse import urlsplit

import certifi
import httpx
import truststore

from popgeo.language.text import Text
from popgeo.read.size_limits import MEGABYTE

IBGE_URL = "https://servicodados.ibge.gov.br"
CONNECT_SECONDS = 10.0
SILENCE_SECONDS = 60.0
REPLY_SECONDS = 600.0
WAITS_SECONDS: tuple[float, ...] = (0.5, 2.0)  # before each further attempt
MAX_REPLY_BYTES = 500 * MEGABYTE

_BUSY = (408, 429, 500, 502, 503, 504)
_LEGACY_TLS_ERROR = "UNSAFE_LEGACY_RENEGOTIATION_DISABLED"
_OP_LEGACY_SERVER_CONNECT = 0x4  # the ssl module names it only from Python 3.12


class Failure(Exception):
    """No good reply came."""

    def __init__(self, reason: Text, *, may_pass: bool = True) -> None:
        super().__init__(reason)
        self.reason = reason
        self.may_pass = may_pass


class TooManyValues(Failure):
    """HTTP 500, which is how the server says that a table's request is too large."""


def base_url() -> str:
    return (os.environ.get("POPGEO_IBGE_URL") or IBGE_URL).rstrip("/")


def unexpected() -> Failure:
    return Failure(Text("the reply is not the data that was asked for"))


class Client:
    """One connection for one download, opened when first needed."""

    def __init__(self) -> None:
        self._http: httpx.Client | None = None
        self._is_legacy = False

    def close(self) -> None:
        if self._http is not None:
            self._http.close()
        self._http = None

    def get(self, path: str, check: Callable[[str], object], *, can_split: bool = False) -> str:
        """A reply that passes `check`, which raises `Failure` at a bad one."""
        waits = list(WAITS_SECONDS)
        while True:
            try:
                reply = self._ask(f"{base_url()}/api/v3/{path}")
                check(reply)
            except Failure as failure:
                is_to_split = can_split and isinstance(failure, TooManyValues)
                if is_to_split or not (waits and failure.may_pass):
                    raise
                time.sleep(waits.pop(0))
            else:
                return reply

    def _ask(self, url: str) -> str:
        try:
            with self._connection().stream("GET", url) as response:
                _check_status(response.status_code)
                return _text(_body(response))
        except httpx.TimeoutException:
            raise Failure(Text("the server took too long")) from None
        except httpx.ConnectError as error:
            if _LEGACY_TLS_ERROR in str(error) and not self._is_legacy:
                self.close()
                self._is_legacy = True
                return self._ask(url)
            raise Failure(Text("no connection: {detail}", detail=str(error))) from None
        except (httpx.ReadError, httpx.RemoteProtocolError):
            raise Failure(Text("the reply was cut short")) from None
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError) as error:
            reason = Text("no connection: {detail}", detail=str(error))
            raise Failure(reason, may_pass=False) from None

    def _connection(self) -> httpx.Client:
        if self._http is None:
            tls = _tls_context()
            if self._is_legacy:
                tls.options |= ssl.Options(_OP_LEGACY_SERVER_CONNECT)
            self._http = httpx.Client(
                verify=tls,
                timeout=httpx.Timeout(SILENCE_SECONDS, connect=CONNECT_SECONDS),
                headers={"User-Agent": "popgeo", "Accept-Encoding": "gzip"},
                follow_redirects=True,
                max_redirects=3,
                # An office's proxy cannot reach a server on this computer.
                trust_env=urlsplit(base_url()).hostname not in ("127.0.0.1", "localhost", "::1"),
            )
        return self._http


def _tls_context() -> ssl.SSLContext:
    """Offices that inspect TLS put their own certificate among the system's."""
    if os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR"):
        return httpx.create_ssl_context()
    tls = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    tls.load_verify_locations(certifi.where())  # a bare system may have none
    return tls


def _check_status(status: int) -> None:
    if status != 200:
        kind = TooManyValues if status == 500 else Failure
        raise kind(
            Text("the server answered HTTP {status}", status=status), may_pass=status in _BUSY
        )


def _body(response: httpx.Response) -> bytes:
    deadline = time.monotonic() + REPLY_SECONDS
    body = bytearray()
    for chunk in response.iter_raw():
        body += chunk
        _check_size(len(body))
        if time.monotonic() > deadline:
            raise Failure(Text("the server took too long"), may_pass=False)
    return bytes(body)


def _text(body: bytes) -> str:
    try:
        # The server sends gzip whether or not its headers say so.
        if body.startswith(b"\x1f\x8b"):
            unpacker = zlib.decompressobj(wbits=31)
            body = unpacker.decompress(body, MAX_REPLY_BYTES + 1)
            _check_size(len(body))
            if not unpacker.eof:
                raise Failure(Text("the reply was cut short"))
        return body.decode("utf-8-sig")
    except (zlib.error, UnicodeDecodeError):
        raise unexpected() from None


def _check_size(size: int) -> None:
    if size > MAX_REPLY_BYTES:
        raise Failure(Text("the reply is far too large"), may_pass=False)
