"""Studies from plain lists of points, and what a comparison leaves on disk."""

from moaco_assess import report


def write_fronts(path, runs):
    path.write_text("\n".join("".join(" ".join(map(str, point)) + "\n" for point in run) for run in runs))
    return path


def report_on(folder, algorithms, **options):
    files = [
        (name, write_fronts(folder / f"{k}.txt", runs)) for k, (name, runs) in enumerate(algorithms.items())
    ]
    return report(*files, **{"out": folder / "report", "plots": 0, "force": True} | options)


def column(written, table, name):
    return [row[name] for row in written.tables[table]]


def fronts_of(folder):
    files = [*folder.glob("runs/*/*/*/front.csv"), *folder.glob("runs/*/*/*/solutions.txt")]
    return {file.relative_to(folder): file.read_bytes() for file in files}


def stamps_of(folder):
    return {file: file.stat().st_mtime_ns for file in folder.glob("runs/*/*/*/run.json")}
