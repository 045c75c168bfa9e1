from oleoduct.cli.options import Output


def fit(output: Output) -> None:
    raise NotImplementedError
