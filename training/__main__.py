"""Trains one of the networks, and writes it into the package."""

from __future__ import annotations

import argparse
from importlib import import_module
from pathlib import Path

from inpaint_app.core.networks.table import NETWORKS
from training.photos import ListedFileError


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("network", choices=NETWORKS)
    parser.add_argument("photos", type=Path, help="the folder that holds the files of photos.tsv")
    parser.add_argument("-o", "--output", type=Path, help="write the weights here instead")
    parser.add_argument("--steps", type=int, help="by default, as many as the shipped weights had")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--start-from", type=Path, help="a segmenter's weights, to begin with")
    parser.add_argument("--checkpoint", type=Path, help="save progress here, and resume from it")
    arguments = parser.parse_args()
    try:
        from training import loop, quantising
    except ImportError as error:
        parser.error(f"{error}; in this folder, run: pip install -e '.[train]'")
    loop.set_up_process()
    network = NETWORKS[arguments.network]
    task = import_module(f"training.{network.name.partition('-')[0]}.task").task(network)
    task = task._replace(steps=arguments.steps or task.steps)
    try:
        model = loop.train(
            task, arguments.photos, arguments.seed, arguments.start_from, arguments.checkpoint
        )
    except ListedFileError as error:
        parser.error(str(error))
    loop.export(model, network, path := arguments.output or network.path)
    if task.quantised:
        quantising.quantise(path, loop.typical_inputs(task, model, arguments.photos))


if __name__ == "__main__":
    main()
