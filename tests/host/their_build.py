"""Messages built by libasterix."""

import zlib

from asterix.generated import Cat_240_1_3 as Cat240

from tests.host.build import BLOCK_SIZES, pack


def their_video(cells, bits=8, header="041", item="050", compress=False, az=(16384, 16400), index=9, **more):
    octets = zlib.compress(pack(cells, bits)) if compress else pack(cells, bits)
    size = BLOCK_SIZES[item]
    blocks = [int.from_bytes(octets[at : at + size].ljust(size, b"\0")) for at in range(0, len(octets), size)]
    items = {
        "010": (("SAC", 7), ("SIC", 42)),
        "000": 2,
        "020": index,
        header: (("STARTAZ", az[0]), ("ENDAZ", az[1]), ("STARTRG", 70_000), ("CELLDUR", 25_000_000)),
        "048": (("C", int(compress)), 0, ("RES", bits.bit_length())),
        "049": (("NBVB", len(octets)), ("NBCELLS", len(cells))),
        item: blocks,
    }
    return Cat240.cv_record.create(items | more)


def their_summary(text, **more):
    return Cat240.cv_record.create({"010": (("SAC", 7), ("SIC", 42)), "000": 1, "030": list(text)} | more)


def their_block(*records):
    return Cat240.create(list(records)).unparse().to_bytes()
