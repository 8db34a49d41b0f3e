"""Seeds that depend on what is run, never on the order or the worker."""

from hashlib import blake2b


def derive_seed(study_seed: int, *identity: str | int) -> int:
    """A seed of 53 bits, which survives int64, a float and JSON unchanged."""
    digest = blake2b(ascii((study_seed, *identity)).encode(), digest_size=8).digest()
    return int.from_bytes(digest) >> 11
