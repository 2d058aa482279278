"""What an observer needs to report as qsat2 itself does."""

from qsat2.display.ket_text import ket_text, listing, shortened
from qsat2.formats.files import write_text
from qsat2.probe import EVENTS

__all__ = ["EVENTS", "ket_text", "listing", "shortened", "write_text"]
