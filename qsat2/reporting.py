"""What an observer needs to report as qsat2 itself does."""

from qsat2.display.kets import ket_text, listing, shortened
from qsat2.formats.files import write_text

__all__ = ["ket_text", "listing", "shortened", "write_text"]
