"""`undercount parameters`."""

from argparse import Namespace

from undercount import methods
from undercount.methods.parameters import described


def run(options: Namespace) -> int:
    for method in options.method or methods.METHODS:
        print("\n".join(described(method, methods.parameters_of(method))))
    return 0
