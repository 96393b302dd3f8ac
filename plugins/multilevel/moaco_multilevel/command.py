"""`moaco coarsen`."""

from pathlib import Path

import click

from moaco_core import InputError, Instance, Registry, format_csv, load, log, write_file
from moaco_multilevel.coarsening import Level, coarsen

LIST, GROUPS = "levels.txt", "groups.csv"


@click.command("coarsen")
@click.argument("problem")
@click.argument("instance", nargs=-1)
@click.option(
    "--levels", type=click.IntRange(1, 64), default=3, metavar="N", help="Coarser levels; 3 by default."
)
@click.option(
    "--seed", type=click.IntRange(0), default=0, metavar="N", help="The order in which nodes match."
)
@click.option("--out", metavar="DIR", help="Write each level's files, levels.txt and groups.csv here.")
@click.option("--force", is_flag=True, help="Replace what is in --out.")
@click.pass_obj
def command(
    registry: Registry,
    problem: str,
    instance: tuple[str, ...],
    levels: int,
    seed: int,
    out: str | None,
    force: bool,
) -> None:
    """Merge an instance's nodes into ever smaller instances, and print their sizes."""
    found = coarsen(load(problem, Instance.parse(instance), registry=registry), levels, seed=seed)
    if len(found) <= levels:
        log.warning("no more nodes can merge after level %d", len(found) - 1)
    written = _write(found, Path(out), force) if out else [""] * len(found)
    click.echo(f"level    nodes    edges{'  instance' * bool(out)}")
    for number, (level, words) in enumerate(zip(found, written, strict=True)):
        click.echo(f"{number:5} {level.nodes:8} {level.edges:8}  {words}".rstrip())


def _write(levels: list[Level], out: Path, force: bool) -> list[str]:
    """Each level, as `moaco run` takes it."""
    from moaco_core.experiments import claim

    with claim(out, ()) as folder:
        places = [folder / f"level{number}" for number in range(len(levels))]
        if not force and any(path.exists() for path in (folder / LIST, folder / GROUPS, *places)):
            raise InputError("it holds earlier levels; add --force to replace them", folder)
        saved = []
        for level, place in zip(levels, places, strict=True):
            place.mkdir(exist_ok=True)
            saved.append(level.problem.save(place))
        rows = zip(*((level.groups + 1).tolist() for level in levels), strict=True)
        write_file(folder / GROUPS, format_csv([[place.name for place in places], *rows]))
        inside = [
            Instance(tuple(file.relative_to(folder) for file in one.files), one.options) for one in saved
        ]
        write_file(folder / LIST, "".join(f"{one}\n" for one in inside))
    return [str(one) for one in saved]
