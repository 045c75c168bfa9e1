from oleoduct.cli.options import Output


def validate(output: Output) -> None:
    raise NotImplementedError
