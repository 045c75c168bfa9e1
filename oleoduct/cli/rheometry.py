from oleoduct.cli.options import Output


def rheology(output: Output) -> None:
    raise NotImplementedError
