"""The command group: its commands come from the registry, and its errors are one line."""

import io
import logging
import sys
from pathlib import Path
from typing import Any

import click

from moaco_core.base.errors import InputError, log, unknown
from moaco_core.base.version import __version__
from moaco_core.engine.registry import Registry


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, for a progress bar redirects it.
        print(f"moaco: {record.getMessage()}", file=sys.stderr)


class _Commands(click.Group):
    def registry(self, context: click.Context) -> Registry:
        return context.ensure_object(Registry)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return self.registry(ctx).names("command")

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for name, _, command in self.registry(ctx).entries("command"):
            if name == cmd_name:
                return command
        return None

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in self.list_commands(ctx) and not args[0].startswith("-"):
            message = unknown("command", args[0], self.list_commands(ctx))
            raise InputError(f"{message}. Plugins add others: moaco-assess has compare and report")
        if not args[0].startswith("-"):
            self.registry(ctx).get("command", args[0])  # Refuses a name that two plugins claim.
        return super().resolve_command(ctx, args)

    def main(self, *args: Any, **kwargs: Any) -> Any:
        log.handlers, log.propagate = [_ToStderr()], False
        log.setLevel(logging.INFO)
        if isinstance(sys.stdout, io.TextIOWrapper):  # A console may lack a character, as cp1251 lacks é.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            kwargs["standalone_mode"] = False
            sys.exit(super().main(*args, **kwargs) or 0)
        except click.ClickException as error:
            error.show()
            sys.exit(2)
        except InputError as error:
            log.error("%s", error)
            sys.exit(2)
        except (click.Abort, KeyboardInterrupt) as error:
            sys.exit(143 if "terminated" in (error.__cause__ or error).args else 130)
        except OSError as error:
            log.error("%s; what was saved before is intact, and --resume continues from it", error)
            sys.exit(1)
        finally:
            log.handlers, log.propagate = [], True
            log.setLevel(logging.NOTSET)


def _add_plugins(context: click.Context, _: click.Parameter, files: tuple[Path, ...]) -> None:
    for file in files:
        context.ensure_object(Registry).add(file)


@click.group("moaco", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--plugin", metavar="FILE.py", multiple=True, is_eager=True, expose_value=False,
    callback=_add_plugins, help="Load a plugin from a Python file.",
)  # fmt: skip
@click.version_option(__version__, prog_name="moaco")
def main() -> None:
    """Find the Pareto front of a combinatorial problem with ant colony optimisation."""
