"""A decoding plugin for pydicom, for the kinds of JPEG that Pillow lacks.

pydicom's own plugins for these need further packages, one of them under the GPL.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import imagecodecs
import numpy as np
from pydicom import uid
from pydicom.pixels import get_decoder
from pydicom.pixels.decoders.base import Decoder

_JPEG = (uid.JPEGExtended12Bit, uid.JPEGLossless, uid.JPEGLosslessSV1)
_HTJ2K = (uid.HTJ2KLossless, uid.HTJ2KLosslessRPCL, uid.HTJ2K)


def is_available(syntax: str) -> bool:
    """pydicom asks a plugin's module for a function of this name."""
    return syntax in (*_JPEG, *_HTJ2K, *uid.JPEGLSTransferSyntaxes)


@cache
def decoder_for(syntax: uid.UID, bits: int) -> Any:
    """None if there is none. pydicom's shared decoders are left as they are."""
    if is_available(syntax) and (syntax != uid.JPEGExtended12Bit or bits > 8):
        decoder = Decoder(syntax)
        decoder.add_plugin("imagecodecs", (__name__, _decode_frame.__name__))
        return decoder
    try:
        return get_decoder(syntax)
    except NotImplementedError:
        return None


def _decode_frame(source: bytes, runner: Any) -> bytes:
    shape = (runner.rows, runner.columns, runner.samples_per_pixel)
    # Given room for the result, a decoder refuses a damaged size instead of allocating it.
    room: Any = bytearray(int(np.prod(shape)) * runner.bits_allocated // 8)
    if runner.transfer_syntax in _JPEG:
        if b"\xff\xd9" not in source[-16:]:  # libjpeg would fill in what is missing
            raise ValueError("the JPEG data has no end")
        # Colours stay as they are stored, for pydicom to convert.
        space = "RGB" if shape[2] == 3 else None
        values = imagecodecs.jpeg8_decode(source, colorspace=space, outcolorspace=space, out=room)
    elif runner.transfer_syntax in _HTJ2K:
        values = imagecodecs.jpeg2k_decode(source, out=room)
        if runner.photometric_interpretation in ("YBR_ICT", "YBR_RCT"):
            runner.set_option("photometric_interpretation", "RGB")
    else:
        values = imagecodecs.jpegls_decode(source, out=room)
    if values.shape[:2] != shape[:2]:
        raise ValueError("the size of the compressed image is not that in the header")
    runner.set_option("planar_configuration", 0)
    return values.astype(runner.pixel_dtype).tobytes()
