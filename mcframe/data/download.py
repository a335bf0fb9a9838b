"""Fetch a published data file, and accept it only if its hash is the expected one."""

import hashlib
from http.client import HTTPException
from urllib.request import urlopen

from mcframe.errors import InputError

TIMEOUT_SECONDS = 30
MAX_BYTES = 50_000_000


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def download(url: str, expected: str) -> bytes:
    advice = "Fetch the file another way, and give its path with --data (DATA=path for make)"
    try:
        with urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            content: bytes = response.read(MAX_BYTES)
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(f"cannot download {url}: {error}. {advice}") from None
    if sha256(content) != expected:
        raise InputError(
            f"the file at {url} has the SHA-256 hash {sha256(content)}, not {expected}, "
            f"so it was not used. {advice}"
        )
    return content
