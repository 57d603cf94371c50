"""Names that become files and folders, and so must be safe on every system."""

import re

_SAFE = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def is_safe_name(name: str) -> bool:
    return bool(_SAFE.fullmatch(name)) and not _WINDOWS_DEVICE.fullmatch(name)
