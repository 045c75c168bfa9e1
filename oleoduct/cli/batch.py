from oleoduct.cli.options import Output


def sweep(output: Output) -> None:
    raise NotImplementedError


def uncertainty(output: Output) -> None:
    raise NotImplementedError
