"""Download one address, with patience for a busy host and little for one that is not there."""

import hashlib
import math
import sys
import time
from dataclasses import dataclass
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
from tqdm import tqdm
from urllib3 import Retry
from urllib3.exceptions import InvalidHeader, MaxRetryError, ReadTimeoutError

TIMEOUT = (3, 30)  # seconds to connect, and between bytes
# Waits of 0, 1, 2, 4, 8 and 16 seconds. Left to itself, Retry would miss a body that breaks off, and wait in silence.
RETRY = Retry(total=6, backoff_factor=0.5, status_forcelist={408, 429, *range(500, 600)})
LONGEST_WAIT = 180  # seconds in all for one address, whatever its host asks for
REST = 60  # seconds for which a host is left alone, once it has been given up on


class DownloadError(Exception):
    """What went wrong with one address."""

    def __init__(self, cause: str, retries: float = 0, *, whole_host: bool = False, wait: float = 0) -> None:
        super().__init__(cause)
        self.retries = retries  # that this kind of fault deserves
        self.whole_host = whole_host  # whether its other files would fare no better
        self.wait = wait  # seconds that the host asked for


@dataclass
class _Host:
    """What this process has learnt, so that a host which is down costs one wait, and not one a file."""

    has_answered: bool = False
    failing: bool = False  # the last address used up its retries
    resting_until: float = -math.inf
    why: str = ""


_hosts: dict[str, _Host] = {}


def get(url: str, sha256: str, *, stay_on_host: bool = False) -> bytes:
    """The content at `url`, if it has this checksum."""
    host = _hosts.setdefault(_host(url), _Host())
    if time.monotonic() < host.resting_until:
        raise DownloadError(host.why)
    retry, waited = RETRY.new(total=1) if host.failing else RETRY, 0.0
    while True:
        try:
            content = _try_once(url, sha256, host, stay_on_host)
        except DownloadError as fault:
            if not fault.retries:
                raise
            spent = not retry.total or len(retry.history) >= fault.retries
            retry = retry if spent else retry.increment("GET", url)
            wait = max(fault.wait, retry.get_backoff_time())
            if spent or waited + wait > LONGEST_WAIT:
                host.failing = True
                if fault.whole_host:
                    host.resting_until, host.why = time.monotonic() + max(REST, fault.wait), str(fault)
                raise
            if wait > 1:
                tqdm.write(f"undercount: {fault}. Trying again in {wait:.0f} seconds.", sys.stderr)
            time.sleep(wait)
            waited += wait
        else:
            host.failing = False
            return content


def _try_once(url: str, sha256: str, host: _Host, stay_on_host: bool) -> bytes:
    name, shown = _host(url), url.replace(urlsplit(url).netloc, _host(url), 1)

    def on_answer(response: requests.Response, **_: Any) -> None:
        host.has_answered = True
        if stay_on_host and response.is_redirect and _host(urljoin(response.url, response.headers["location"])) != name:
            raise DownloadError(f"{shown} redirects to another host, which UNDERCOUNT_OFFLINE forbids")

    try:
        response = requests.get(url, timeout=TIMEOUT, hooks={"response": on_answer})
    except requests.RequestException as error:
        raise _connection_fault(error, name, shown, host) from error
    status = response.status_code
    if RETRY.is_retry("GET", status):
        wait = _retry_after(response)
        cause = f"{name} answered {status}" + " (too many requests)" * (status == 429)
        cause += f" and asks for a wait of {wait:.0f} seconds" * (wait > 1)
        raise DownloadError(cause, math.inf, whole_host=status == 429 or wait > LONGEST_WAIT, wait=wait)
    if not response.ok:
        raise DownloadError(f"{shown} answered {status}")
    if hashlib.sha256(response.content).hexdigest() != sha256:
        # With no stated length, a body that was cut short looks whole.
        unmeasured = not any(header in response.headers for header in ("Content-Length", "Transfer-Encoding"))
        raise DownloadError(f"the file from {shown} has the wrong checksum", 2 if unmeasured else 0)
    return response.content


def _connection_fault(error: requests.RequestException, name: str, shown: str, host: _Host) -> DownloadError:
    inner = error.args[0] if error.args else None
    if isinstance(inner, MaxRetryError):  # how requests reports a connection that never opened
        cause = f"{name} cannot be reached"
        cause += " securely" * isinstance(error, requests.exceptions.SSLError)
        cause += " through the proxy" * isinstance(error, requests.exceptions.ProxyError)
        # A host that has never answered most likely means that there is no network.
        few = 1 if isinstance(error, requests.ConnectTimeout) else 2
        return DownloadError(cause, math.inf if host.has_answered else few, whole_host=True)
    if isinstance(inner, ReadTimeoutError):
        return DownloadError(f"{name} fell silent", 2 if host.has_answered else 1, whole_host=True)
    if isinstance(error, ValueError | requests.TooManyRedirects):
        return DownloadError(f"{shown} is not an address that leads to a file")
    return DownloadError(f"the download from {shown} broke off", math.inf)


def _retry_after(response: requests.Response) -> float:
    try:
        return RETRY.get_retry_after(response.raw) or 0
    except InvalidHeader:
        return 0


def _host(url: str) -> str:
    """With its port, but not a password, which must stay out of messages."""
    return urlsplit(url).netloc.rpartition("@")[2]
