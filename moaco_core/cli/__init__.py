"""The `moaco` command."""

from typing import Any

from moaco_core.engine.hooks import hookimpl


@hookimpl
def moaco_commands() -> list[Any]:
    from moaco_core.cli import catalogue, picking, scaffold, solving, tuning

    listing = [catalogue.list_, catalogue.show, catalogue.plugins]
    return [
        solving.run,
        solving.evaluate,
        solving.generate,
        picking.pick,
        tuning.tune,
        *listing,
        scaffold.new_plugin,
    ]
