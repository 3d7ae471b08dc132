"""The flags with which `value` and `table` choose a symbol."""

from cg_verify.errors import InputError

FLAGS = ("--3j", "--6j", "--9j", "--racah-w", "--gaunt", "--real-gaunt")


def chosen(*are_given: bool) -> str:
    """The quantity, from whether each of FLAGS is given."""
    given = [flag for flag, is_given in zip(FLAGS, are_given, strict=True) if is_given]
    if len(given) > 1:
        raise InputError(f"give only one of {' and '.join(given)}")
    return given[0].removeprefix("--") if given else "cg"
