"""A run's seed and its key in the ledger. Saved studies depend on these staying as they are."""

from hashlib import blake2b

import numpy as np

from screening_gui.methods.base import Batch
from screening_gui.simulators.base import Jobs, vector_chunk
from screening_gui.study.study import Study

MAX_SEED = 2**31 - 1


def run_key(fingerprint: str, point_digest: bytes, seed: int) -> bytes:
    return blake2b(
        b"%s|%d|%s" % (fingerprint.encode(), seed, point_digest), digest_size=16
    ).digest()


def identify(batch: Batch, study: Study, fingerprint: str) -> Jobs:
    space, step = study.space, vector_chunk(study.space)
    digests, numeric = [], None
    for start in range(0, len(batch.points), step):
        numeric = space.numeric(batch.points[start : start + step])
        digests += space.digests(numeric)
    stream, replications = batch.stream.encode(), batch.replications.tolist()
    if study.deterministic:
        seeds = [_seed(study.seed, b"", 0, b"")] * len(digests)
    elif batch.common:
        shared = {number: _seed(study.seed, stream, number, b"") for number in set(replications)}
        seeds = [shared[replication] for replication in replications]
    else:
        seeds = [
            _seed(study.seed, stream, replication, digest)
            for replication, digest in zip(replications, digests, strict=True)
        ]
    keys = [run_key(fingerprint, digest, seed) for digest, seed in zip(digests, seeds, strict=True)]
    whole = numeric if len(batch.points) <= step else None
    return Jobs(space, batch.points, batch.replications, np.array(seeds, np.int64), keys, whole)


def _seed(study_seed: int, stream: bytes, replication: int, point_digest: bytes) -> int:
    digest = blake2b(
        b"%d|%s|%d|%s" % (study_seed, stream, replication, point_digest), digest_size=8
    )
    return 1 + int.from_bytes(digest.digest()) % MAX_SEED
