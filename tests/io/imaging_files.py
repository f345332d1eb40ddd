"""Small synthetic scans and videos, written as files."""

import av
import nibabel
import numpy as np
from nibabel import orientations

AFFINE = np.array([[2.0, 0, 0, -5], [0, 3, 0, -9], [0, 0, 4, 7], [0, 0, 0, 1]])


def volumes(count=6, shape=(5, 6, 7), dtype="f4"):
    return np.random.default_rng(0).uniform(1, 200, (count, *shape)).astype(dtype)


def write_scan(path, values, axes="RAS", affine=AFFINE, image_type=nibabel.Nifti1Image):
    """Save RAS values with their axes stored in another order, at the same place in the world."""
    turn = orientations.ornt_transform(
        orientations.axcodes2ornt("RAS"), orientations.axcodes2ornt(axes)
    )
    affine = affine @ orientations.inv_ornt_aff(turn, values.shape[:3])
    nibabel.save(image_type(orientations.apply_orientation(values, turn), affine), path)
    return path


def write_scans(folder, values, suffix=".nii", axes=("RAS",)):
    return [
        write_scan(folder / f"s{index}{suffix}", volume, axes[index % len(axes)])
        for index, volume in enumerate(values)
    ]


def numbered_frames(count=40, shape=(32, 48)):
    """Frame i has the grey level 20 + 5i, and a red patch at the top left."""
    frames = np.empty((count, *shape, 3), np.uint8)
    frames[:] = (20 + 5 * np.arange(count))[:, None, None, None]
    frames[:, :8, :8] = (255, 0, 0)
    return frames


def frame_numbers(values):
    return np.rint((values[:, -4:, -4:].mean(axis=(1, 2, 3)) - 20) / 5).astype(int).tolist()


def write_video(
    path, frames, codec="libx264", pixels="yuv420p", source="rgb24", stamps=None, **settings
):
    with av.open(f"file:{path}", "w", options=settings.get("container", {})) as container:
        stream = container.add_stream(codec, rate=10, options=settings.get("options", {}))
        stream.height, stream.width = frames.shape[1:3]
        stream.pix_fmt = pixels
        settings.get("prepare", lambda stream: None)(stream)
        for index, values in enumerate(frames):
            frame = av.VideoFrame.from_ndarray(values, source)
            frame.pts = index if stamps is None else stamps[index]
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def cut(path, share):
    content = path.read_bytes()
    path.write_bytes(content[: int(len(content) * share)])
    return path
