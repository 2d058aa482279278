"""An instance from a file, with the values that `--set` gives."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Iterable

from qsat2.cli.arguments import settings
from qsat2.errors import InputError
from qsat2.formats.detection import instance_from
from qsat2.formats.file_kinds import Document, read_document
from qsat2.instances.instance import Instance


def given_instance(options: Namespace, document: Document | None = None) -> Instance:
    """From `document`, if the file has been read already."""
    document, values = document or read_document(options.file), settings(options)
    instance = instance_from(document, list(values))
    require_named(values, document)
    return instance.at(**values) if values else instance


def require_named(values: Iterable[str], document: Document, given: str = "--set gives {} a value") -> None:
    """A name that `--set` declares by itself could be a typing error."""
    for name in values:
        if not re.search(rf"(?<![^\W\d]){name}(?!\w)", document.text):
            raise InputError(f"{given.format(name)}, but {document.name} has no such name")
