"""GraphQL and plain requests to a pgsiting server."""

from __future__ import annotations

import http.client
import json
from typing import Any
from urllib.parse import urlsplit

from qgis.core import QgsBlockingNetworkRequest
from qgis.PyQt.QtCore import QByteArray, QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from .errors import Refusal, ServerRefusal
from .settings import WHERE

Json = dict[str, Any]


class Client:
    """Reaches a server through QGIS's network settings: its proxy, certificates and authentication store."""

    def __init__(self, url: str, authcfg: str = "", token: str = "") -> None:
        url = url.strip().rstrip("/").removesuffix("/graphql")
        if not url.lower().startswith(("http://", "https://")):
            raise Refusal(f'"{url}" is not a server\'s address; begin it with http:// or https://, under {WHERE}')
        self.url, self.authcfg = url, authcfg
        self.headers = {"Content-Type": "application/json"}
        if token:
            self.headers["Authorization"] = f"Bearer {token}"

    def ask(self, query: str, **variables: object) -> Json:
        """Return the data of a GraphQL reply."""
        request = json.dumps({"query": query, "variables": variables}, ensure_ascii=False)
        status, body = self.send("/graphql", request.encode(errors="replace"))
        try:
            reply = json.loads(body)
            errors = [error["message"] for error in reply.get("errors", [])]
            data: Json = {} if errors else reply["data"]
        except (ValueError, AttributeError, KeyError, TypeError):
            raise Refusal(f"{self.url} does not answer as pgsiting does (status {status}); see {WHERE}") from None
        if errors and status != http.client.OK:
            raise Refusal(f"{self.url} refused the request: {errors[0]}")
        if errors and errors[0].startswith("Cannot query field"):
            raise Refusal(f"{self.url} is older than this plugin ({errors[0]}); upgrade it")
        if errors:
            raise ServerRefusal("\n".join(errors))
        return data

    def get(self, path: str) -> bytes | None:
        """Return a page or a file, or None if there is none."""
        status, body = self.send(path, None)
        if status == http.client.NOT_FOUND:
            return None
        if status != http.client.OK:
            raise Refusal(f"{self.url}{path} gave status {status}: {body[:300].decode(errors='replace')}")
        return body

    def send(self, path: str, body: bytes | None) -> tuple[int, bytes]:
        """POST a body or GET with none, and return the reply's status and body."""
        request, attribute = QNetworkRequest(QUrl(self.url + path)), QNetworkRequest.Attribute
        for name, value in self.headers.items():
            request.setRawHeader(name.encode(), value.encode())
        # Otherwise a wrong token has QGIS ask for a password, which nobody answers in qgis_process.
        manual = QNetworkRequest.LoadControl.Manual
        request.setAttribute(attribute.AuthenticationReuseAttribute, int(getattr(manual, "value", manual)))
        exchange = QgsBlockingNetworkRequest()
        exchange.setAuthCfg(self.authcfg)
        if body is None:
            exchange.get(request, True)
        else:
            exchange.post(request, QByteArray(body), True)
        reply = exchange.reply()
        status = reply.attribute(attribute.HttpStatusCodeAttribute) or 0
        if status == http.client.UNAUTHORIZED:
            raise Refusal(f"{self.url} needs a token that it knows; store one under {WHERE}, or set PGSITING_TOKEN")
        if not status or (status == http.client.OK and exchange.errorMessage()):
            raise Refusal(f"{self.url} cannot be reached ({exchange.errorMessage()}); see {WHERE}")
        return status, bytes(reply.content())


class LoopbackClient(Client):
    """Reaches a server on this computer directly, where QGIS would send the request to its proxy."""

    def send(self, path: str, body: bytes | None) -> tuple[int, bytes]:
        connection = http.client.HTTPConnection(urlsplit(self.url).netloc)
        try:
            connection.request("GET" if body is None else "POST", path, body, self.headers)
            reply = connection.getresponse()
            return reply.status, reply.read()
        except (OSError, http.client.HTTPException) as error:
            raise Refusal(f"the local pgsiting has stopped ({error}); it may have run out of memory") from None
        finally:
            connection.close()
