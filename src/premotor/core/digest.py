"""Short names for contents."""

import hashlib
import json


def content_digest(content: object, length: int = 16) -> str:
    """A short name for plain values, whatever the order of their keys."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:length]
