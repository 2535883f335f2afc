"""`undercount notebooks`."""

from argparse import Namespace

from undercount import files


def run(options: Namespace) -> int:
    for source in sorted((files.HOME / "notebooks").glob("*.ipynb")):
        pair = [source, source.with_suffix(".py")]
        # Half a pair is work too: jupytext would replace it with a newer partner.
        if any((options.folder / part.name).exists() or (options.folder / part.name).is_symlink() for part in pair):
            print(f"Kept your {source.stem}.")
            continue
        for part in pair:
            files.write(options.folder / part.name, part.read_bytes())
        print(f"Copied {source.stem}.")
    print(f"Begin with: jupyter lab {options.folder / 'start.ipynb'}")
    return 0
