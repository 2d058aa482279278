"""`qsat2 plugins`."""

from argparse import ArgumentParser, Namespace

from qsat2 import registry


def configure(parser: ArgumentParser) -> None:
    """There are no options."""


def run(options: Namespace) -> int:
    for kind in ("backend", "observer"):
        print(f"{kind}s:")
        for name, offers in sorted(registry.offers(kind).items()):
            for offer in offers:
                clash = " (unusable: the name is claimed twice)" * (len(offers) > 1)
                print(f"  {name:15} {offer.description} [{offer.plugin}]{clash}")
    return 0
