"""Writers of small synthetic files in instruments' formats."""

import struct
from functools import partial

import numpy as np

from tests.io.spectra_files import AXIS, synthetic_spectra, write

CUBE = synthetic_spectra(20).reshape(4, 5, -1).astype("f4")
_ENVI_TYPES = {"u1": 1, "i2": 2, "i4": 3, "f4": 4, "f8": 5, "u2": 12}


def braced(items):
    return "{\n " + ",\n ".join(map(str, items)) + "}"


def write_envi(path, cube=CUBE, interleave="bsq", header=None, **entries):
    """Returns the header. An entry that is None is left out."""
    lines, samples, bands = cube.shape
    stated = {
        "samples": samples,
        "lines": lines,
        "bands": bands,
        "header_offset": 0,
        "data_type": _ENVI_TYPES[cube.dtype.str[1:]],
        "interleave": interleave,
        "byte_order": int(cube.dtype.str[0] == ">"),
        "wavelength_units": "Nanometers",
        "wavelength": braced(AXIS),
    } | entries
    order = {"bsq": (2, 0, 1), "bil": (0, 2, 1), "bip": (0, 1, 2)}[interleave.lower()]
    write(path, bytes(stated["header_offset"]) + np.transpose(cube, order).tobytes())
    rows = (f"{k.replace('_', ' ')} = {v}\n" for k, v in stated.items() if v is not None)
    return write(header or path.with_suffix(".hdr"), "ENVI\n" + "".join(rows))


def packed(size, *items):
    """Zeros, with (offset, layout, values...) written into them."""
    content = bytearray(size)
    for offset, layout, *values in items:
        struct.pack_into(layout, content, offset, *values)
    return bytes(content)


def spc(values, axis=AXIS, *, order="<", kind="f4", listed=False, log=b"", planes=0, z_unit=4):
    """Whole numbers have the exponent 1 + the spectrum's number. Several axes are one each."""
    several, own = len(values) > 1, np.ndim(axis[0]) == 1
    flags = (kind == "i2") | several << 2 | own << 6 | (listed or own) << 7
    body = np.asarray(axis, order + "f4").tobytes() if listed else b""
    for number, row in enumerate(values):
        exponent = -128 if kind == "f4" else 1 + number
        body += packed(32, (1, order + "bH2f4xI", exponent, number, 10, 12, len(row) * own))
        body += np.asarray(axis[number], order + "f4").tobytes() if own else b""
        scale = 1 if kind == "f4" else 2.0 ** (8 * int(kind[1]) - exponent)
        body += (np.asarray(row, float) * scale).astype(order + kind).tobytes()
    grid = (0, 0, 0) if own else (len(axis), axis[0], axis[-1])
    when = 2021 << 20 | 3 << 16 | 14 << 11 | 15 << 6 | 9
    exponent, version = -128 if kind == "f4" else 1, 75 + (order == ">")
    header = packed(
        512,
        (
            0,
            order + "BBxbI2dI3BxI",
            flags,
            version,
            exponent,
            *grid,
            len(values),
            3,
            2,
            z_unit,
            when,
        ),
        (248, order + "I", (512 + len(body)) * bool(log)),
        (316, order + "IfB", planes, 5, z_unit),
    )
    return header + body + (packed(64, (8, order + "I", 64)) + log if log else b"")


def old_spc(values, axis=AXIS):
    several = len(values) > 1
    content = packed(224, (0, "<BBh3f2B", several << 2, 77, 2, len(axis), axis[0], axis[-1], 1, 2))
    for row in values:
        whole = [int(value * 2**30) for value in row.tolist()]
        content += packed(32, (1, "b", 2 * several))
        content += b"".join(struct.pack("<hH", n >> 16, n & 0xFFFF) for n in whole)
    return content


def omnic(values, axis=AXIS):
    blocks = []
    for number, row in enumerate(values):
        stated = (4, "<IB3xB3x2f12xI", len(row), 1, 17, axis[0], axis[-1], 16 + number)
        blocks += [(2, packed(140, stated)), (3, row.astype("<f4").tobytes())]
        if len(values) > 1:
            blocks.append((107, packed(260, (0, "<256sI", b"film %d" % number, 3_800_000_000))))
    start = 304 + 16 * len(blocks) + 16
    items = [(0, "<30s256s8xH", b"Spectral Data File\r\n", b"film", len(blocks))]
    place = start
    for number, (kind, block) in enumerate(blocks):
        items.append((304 + 16 * number, "<BxII", kind, place, len(block)))
        place += len(block)
    return packed(start, *items) + b"".join(block for _, block in blocks)


WHITE = np.linspace(900, 1500, len(AXIS))


def asd(values, axis=AXIS, *, kind=1, version=b"as7", white=WHITE):
    is_old = version == b"ASD"
    stated = (186, "<B4x2fB4xH", kind, axis[0], axis[1] - axis[0], 0 if is_old else 2, len(axis))
    header = packed(484, (0, "3s", version), stated, (390, "<I", 17))
    if is_old:
        return header + values[0].astype("<f4").tobytes()
    between = packed(24, (0, "<H16xH4s", 0xFFFF * bool(white.any()), 4, b"tile"))
    return header + (values[0] * WHITE).tobytes() + between + white.tobytes()


def perkinelmer(values, axis=AXIS):
    def block(number, *content):
        return struct.pack("<Hi", number, len(b"".join(content))) + b"".join(content)

    return b"PEPE2D constant interval DataSet file".ljust(44, b"\0") + block(
        120,
        block(35711, block(121, block(124, block(35840, b",u\x20\0")))),
        block(35698, b"\x1du", struct.pack("<2d", axis[0], axis[-1])),
        block(35701, b"+u", struct.pack("<I", len(axis))),
        block(35703, b"#u\2\0nm"),
        block(35704, b"#u\2\0%T"),
        block(35708, b"\x16u", struct.pack("<I", 8 * len(axis)), values[0].astype("<f8").tobytes()),
    )


def opus(values, axis=AXIS, *, scans=32):
    """Absorbance before and after a correction, and the two beams. Several make a series."""

    def parameters(**entries):
        content = b""
        for key, value in entries.items():
            code = [int, float, bytes].index(type(value))
            body = struct.pack(("<i", "<d", "8s")[code], value)
            content += struct.pack("<4s2h", key.encode(), code, len(body) // 2) + body
        return content + b"END\0\0\0\0\0"

    blocks = [(3 << 4, parameters(NSS=scans, RES=4.0))]
    quantities = [(1, 1, values + 1), (3, 4, values / 2), (3, 4, values), (2, 1, values + 2)]
    for owner, content, stored in quantities if len(values) == 1 else quantities[2:3]:
        kind, halves = 3 | owner << 2 | content << 10, stored.astype("<f4") / 2
        body = halves.tobytes()
        if len(values) > 1:
            kind |= 2 << 19
            body = struct.pack("<6i", 0, len(values), 24, halves[0].nbytes, 152, 0)
            for second, row in enumerate(halves):
                body += row.tobytes() + packed(152, (104, "<d", 2), (136, "<d", 100 + second))
        ends = {"FXV": float(axis[0]), "LXV": float(axis[-1])}
        ends |= {"MNY": 2 * float(halves.min()), "MXY": 2 * float(halves.max())}
        status = parameters(DPF=1, NPT=len(axis), CSF=2.0, DXU=b"WN", **ends)
        blocks += [(kind, body), (kind | 1 << 4, status)]
    items, place = [(0, "<4sd3i", b"\n\n\xfe\xfe", 920622, 24, 12, len(blocks))], 168
    for number, (kind, block) in enumerate(blocks):
        items.append((24 + 12 * number, "<3i", kind, len(block) // 4, place))
        place += len(block)
    return packed(168, *items) + b"".join(block for _, block in blocks)


def wdf(values, axis=AXIS, *, x=(), y=(), collected=None, flags=0):
    def block(name, content):
        return struct.pack("<4s4xQ", name, 16 + len(content)) + content

    count = len(values)
    origins = [(11, 24, 13 * 10**16 + 10**7 * np.arange(count)), (17, 0, np.arange(count) == 1)]
    origins = [(kind, unit, column.astype("<u8")) for kind, unit, column in origins]
    origins += [(kind, 5, np.asarray(v, "<f8")) for kind, v in ((3, x), (4, y)) if len(v)]
    sizes = (len(axis), count, collected or count, 1, 1, len(axis), len(origins))
    return (
        packed(
            512,
            (0, "<4sIQQ", b"WDF1", 1, 512, flags),
            (60, "<IQQ4I", *sizes),
            (152, "<If", 6, 1e7 / 785),
        )
        + block(b"DATA", values.astype("<f4").tobytes())
        + block(b"XLST", struct.pack("<2I", 19, 1) + axis.astype("<f4").tobytes())
        + block(
            b"ORGN",
            struct.pack("<I", len(origins))
            + b"".join(struct.pack("<2I16x", k, unit) + v.tobytes() for k, unit, v in origins),
        )
    )


def ole(members):
    """An OLE2 container whose members, named 'folder/stream', are all in its mini stream."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    entries, mini, links = {"": [5, free, free, 0, 0]}, b"", []
    for name, content in members.items():
        parts = name.split("/")
        for depth in range(1, len(parts) + 1):
            own, parent = "/".join(parts[:depth]), entries["/".join(parts[: depth - 1])]
            if own not in entries:
                entries[own] = [1, parent[2], free, 0, 0]
                parent[2] = len(entries) - 1
        entries[name][0], entries[name][3:] = 2, (len(links), len(content))
        count = -(-len(content) // 64)
        links += [*range(len(links) + 1, len(links) + count), end]
        mini += content.ljust(64 * count, b"\0")

    def directory():
        for name, (kind, right, child, start, size) in entries.items():
            title = (name.rpartition("/")[2] or "Root Entry").encode("utf-16-le")
            yield struct.pack(
                "<64sHBx3I36xIQ", title, len(title) + 2, kind, free, right, child, start, size
            )

    entries[""][3:] = 2, len(mini)
    chains, table, starts = [np.array(links, "<u4").tobytes(), mini, None], [0xFFFFFFFD], []
    chains[2] = b"".join(directory())
    for chain in chains:
        starts.append(len(table))
        table += [*range(len(table) + 1, len(table) - (-len(chain) // 512)), end]
    signature = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
    stated = (signature, 62, 3, 0xFFFE, 9, 6, 1, starts[2], 4096, starts[0], 1, end, 0, 0)
    header = struct.pack("<8s16x5H10x2I4x6I", *stated).ljust(512, b"\xff")
    padded = (chain.ljust(-(-len(chain) // 512) * 512, b"\0") for chain in chains)
    return header + np.array(table, "<u4").tobytes().ljust(512, b"\xff") + b"".join(padded)


def jasco(values, axis=AXIS, *, flat=True, **members):
    grid = struct.pack("<I3d2I", len(axis), axis[0], axis[-1], axis[1] - axis[0], 0x10000103, 3)
    stored = values.astype("<f4").tobytes()
    if flat:
        return (
            packed(0x740, (0, "4s", b"L~S "), (0x84, "36s", grid), (0x140, "5s", b"V-730")) + stored
        )
    return ole({"DataInfo": bytes(20) + grid, "Y-Data": stored, **members})


def shimadzu(values, axis=AXIS):
    members = {}
    for number, title in enumerate((b"\7RawData", b"\6Smooth"), 1):
        folder = f"DataStorage1/DataSetGroup/DataSet{number}/"
        members[folder + "DataSetHeaderInfo"] = title
        members[folder + "MethodStorage/PageTexts2"] = b"\x0fMeasuring Mode:\nAbsorbance"
        for letter, numbers in (("X", axis), ("Y", number * values[0].astype(float))):
            members[f"{folder}DataSpectrumStorage/Data/{letter} Data.1"] = numbers.tobytes()
    return ole(members)


# A file of one spectrum in each format: its suffix, and its writer.
WRITERS = {
    "SPC": (".spc", spc),
    "old SPC": (".SPC", old_spc),
    "OMNIC": (".spa", omnic),
    "ASD": (".asd", asd),
    "PerkinElmer": (".sp", perkinelmer),
    "OPUS": (".0", opus),
    "WiRE": (".wdf", wdf),
    "JASCO": (".jws", jasco),
    "old JASCO": (".jws", partial(jasco, flat=False)),
    "Shimadzu": (".spc", shimadzu),
}
