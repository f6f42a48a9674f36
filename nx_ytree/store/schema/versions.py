"""Which versions of the format this release reads and writes."""

from nx_ytree._messages import shown
from nx_ytree.exceptions import StoreFormatError

FORMAT = 2
EXPORT_MARK = "nx-ytree export"
MATCH_STORE = "MATCH (s:YTreeStore {id: 0})"


def check_format(version: object, location: str) -> None:
    """Refuse a store or an export file of a format that this release cannot read."""
    if type(version) is int and version > FORMAT:
        raise StoreFormatError(
            f"{location} is in format {version}, but this release of nx-ytree reads only up to "
            f"format {FORMAT}. Upgrade nx-ytree to open it."
        )
    if type(version) is not int or version < 1:
        raise StoreFormatError(
            f"{location} was not written by nx-ytree, or was edited: it gives its format as "
            f"{shown(version)}, not as a whole number from 1."
        )
