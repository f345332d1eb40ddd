"""Video files, through PyAV."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain, dropwhile
from pathlib import Path
from typing import Any

import numpy as np

from ...._optional import require
from ...._text import counted, listed, shape_text
from ....data._dataset import Dataset
from ..._errors import OptionError, decoding
from ..._file_names import file_labels
from ..._options import Options
from .._collect import Frames, collect
from .._size_and_frames import RGB, chosen_frames, frame_slice, pixel_spacing, target_size

_PIXEL_FORMATS = {
    (False, 1): "gray",
    (False, 2): "gray16le",
    (True, 1): "rgb24",
    (True, 2): "rgb48le",
}
# These stamp every frame with its place in the film, so that decoding can start half-way.
_STAMPED_CONTAINERS = ("mov", "matroska")
# These only time their packets, which need not be in the order of the frames.
_ORDERED_CONTAINERS = ("avi", "asf")
# These have a clock on every frame, but may start with packets that cannot be decoded.
_CLOCKED_CONTAINERS = ("mpegts", "flv")
_SLACK_IN_FRAMES = 1.5

_Numbered = Generator[tuple[int, Any], None, None]


def read_videos(paths: Sequence[Path], options: Options) -> Dataset:
    """The frames of one video, or of several end to end. `frames` applies within each."""
    size, frames = options["size"], options["frames"]
    memory, progress = options.budget, options.progress
    clips = [_Clip(path, frames) for path in paths]
    first = clips[0]
    odd = next((clip for clip in clips if clip.size != first.size), None)
    if odd is not None and size is None:
        raise OptionError(
            f"{odd.path} is {shape_text(odd.size)} pixels, but {first.path.name} is "
            f"{shape_text(first.size)}. Leave it out, or resample all with size={first.size}.",
            size=[first.size],
        )
    target = target_size(size, first.size)
    colour, depth = any(clip.colour for clip in clips), max(clip.depth for clip in clips)

    def decoded() -> Frames:
        for clip in clips:
            yield from clip.read(target, _PIXEL_FORMATS[colour, depth])

    values = collect(
        decoded(),
        (sum(len(clip.chosen) for clip in clips), *target, *([3] if colour else [])),
        np.dtype(f"u{depth}"),
        remedy="read less with size= (to shrink) or frames= (a range or stride)",
        memory=memory,
        progress=progress,
    )
    if len(values) == 0:
        raise ValueError(f"No frame of {first.path} could be decoded in the range asked for.")

    notes = [note for clip in clips for note in clip.notes()]
    if target != first.size or odd is not None:
        notes.append(f"Resampled from {shape_text(first.size)} to {shape_text(target)} pixels.")
    starts = np.cumsum([0, *(clip.seconds for clip in clips)])
    times = np.concatenate([clip.times() + starts[place] for place, clip in enumerate(clips)])
    labels: list[object] = [number for clip in clips for number in clip.numbers]
    metadata: dict[str, Any] = {"time": times}
    if len(clips) > 1:
        names = file_labels(paths)
        metadata["file"] = np.repeat(names, [len(clip.numbers) for clip in clips])
        labels = [f"{name}:{label}" for name, label in zip(metadata["file"], labels, strict=True)]
        notes.append(f"Joined {len(clips):,} videos end to end: {listed(names, 3)}.")
    return Dataset(
        values,
        kind="video",
        labels=labels,
        metadata=metadata,
        channels=RGB if colour else None,
        spacing=pixel_spacing(first.size, target, first.pixel_width),
        times=times,
        notes=notes,
    )


class _Clip:
    """One file. Its packets are counted first, because headers often omit or misstate that."""

    def __init__(self, path: Path, frames: Any) -> None:
        self.path = path
        self._av = require("av", "Reading video")
        self.numbers: list[int] = []
        self._shown_at: list[int | None] = []
        self._damaged = 0
        self._resized = False
        with self._open() as (container, stream):
            self._survey(container, stream)
        with self._open() as (container, stream), closing(self._decode(container, stream)) as film:
            first = next(film, None)
            if first is None:
                raise ValueError("it has no whole frame")
            self._describe(first[1], stream)
        count = len(self._times)
        wanted = frame_slice(frames)
        if not self._is_stamped and min(wanted.start or 0, wanted.stop or 0) < 0:
            with self._open() as (container, stream):  # some packets may hold no frame
                count = sum(1 for _ in self._decode(container, stream))
        self.chosen = chosen_frames(frames, min(count, len(self._times)))
        self._damaged = 0

    @contextmanager
    def _open(self) -> Iterator[tuple[Any, Any]]:
        # An open file, not its name: FFmpeg would take "rtsp:x.mp4" or "10:30.mp4" for an address.
        with (
            decoding(self.path, "a video"),
            self.path.open("rb") as file,
            self._container(file) as container,
        ):
            stream = container.streams.best("video")
            if stream is None or stream.codec_context is None:
                raise ValueError("it holds no video that FFmpeg can decode")
            yield container, stream

    def _container(self, file: Any) -> Any:
        try:
            # The whitelist keeps a playlist with a video's name from opening anything else.
            return self._av.open(
                file, metadata_errors="replace", container_options={"protocol_whitelist": "none"}
            )
        except self._av.FFmpegError:
            file.seek(4)
            if file.read(4) == b"ftyp":
                raise ValueError(
                    "its index is missing or broken, so no frame can be found"
                ) from None
            raise

    def _packets(self, container: Any, *streams: Any) -> Iterator[Any]:
        """Packets up to where the file ends or breaks off."""
        try:
            yield from (packet for packet in container.demux(*streams) if packet.size)
        except self._av.FFmpegError:
            return

    def _survey(self, container: Any, stream: Any) -> None:
        name = container.format.name
        stamps, keyframes, ends = [], [], {stream.index: 0.0}
        for packet in self._packets(container):
            start = max(packet.pts or 0, packet.dts or 0)
            end = (start + (packet.duration or 0)) * float(packet.time_base)
            ends[packet.stream_index] = max(end, ends.get(packet.stream_index, 0))
            if packet.stream_index == stream.index and not (packet.is_discard or packet.is_corrupt):
                stamps.append(packet.dts if name in _ORDERED_CONTAINERS else packet.pts)
                if packet.is_keyframe:
                    keyframes.append(stamps[-1])
        are_usable = None not in stamps and 0 < len(stamps) == len(set(stamps))
        self._is_stamped = are_usable and name.startswith(_STAMPED_CONTAINERS)
        self._keyframes = sorted(keyframes) if self._is_stamped else []
        rate, tick = float(stream.average_rate or stream.guessed_rate or 25), stream.time_base
        if self._is_stamped or (are_usable and name in _ORDERED_CONTAINERS):
            self._stamps = np.sort(stamps)
            self._times = (self._stamps - self._stamps[0]) * tick.numerator / tick.denominator
        else:
            self._times = np.arange(len(stamps)) / rate
        self.seconds = self._times.max(initial=0) + 1 / rate
        self._tick = float(tick) if are_usable and name in _CLOCKED_CONTAINERS else None
        if self._tick and stamps[-1] > stamps[0]:
            self.seconds = (max(stamps) - min(stamps)) * self._tick + 1 / rate

        # A sound track may outlast the picture, so the end of any stream counts.
        self._promised, end = (container.duration or 0) / self._av.time_base, max(ends.values())
        if name == "avi":  # FFmpeg shortens an AVI's duration to fit what is left of the file
            self._promised, end = stream.frames * float(tick), ends[stream.index]
        self._is_cut = end < self._promised - _SLACK_IN_FRAMES / rate

    def _describe(self, frame: Any, stream: Any) -> None:
        self._stored_size, self._first_shown_at = (frame.height, frame.width), frame.pts
        self._is_mirrored, self._turns = _display_transform(frame)
        self.size = self._stored_size[::-1] if self._turns % 2 else self._stored_size
        width = float(stream.sample_aspect_ratio or 1)
        self.pixel_width = 1 / width if self._turns % 2 else width
        self.colour = not frame.format.name.startswith(("gray", "mono", "ya"))
        self.depth = 2 if frame.format.components[0].bits > 8 else 1

    def _decode(self, container: Any, stream: Any, start: int = 0) -> _Numbered:
        """Numbered frames, from the last keyframe at or before frame `start`."""
        stream.thread_type = "AUTO"
        packets = self._packets(container, stream)
        if start and (earlier := [k for k in self._keyframes[1:] if k <= self._stamps[start]]):
            packets = dropwhile(lambda packet: packet.pts != earlier[-1], packets)
        for count, frame in enumerate(self._frames(stream, packets)):
            stamped = self._is_stamped and frame.pts is not None
            yield (int(np.searchsorted(self._stamps, frame.pts)) if stamped else count), frame

    def _frames(self, stream: Any, packets: Iterator[Any]) -> Iterator[Any]:
        for packet in chain(packets, [None]):
            if packet is not None and packet.is_corrupt:  # the half frame at the end of a cut file
                self._is_cut = True
                continue
            try:
                yield from stream.codec_context.decode(packet)
            except self._av.FFmpegError:
                self._damaged += 1

    def read(self, size: tuple[int, int], pixel_format: str) -> Frames:
        """The chosen frames, upright. Their numbers and times are kept on the way."""
        rows, columns = size[::-1] if self._turns % 2 else size
        reformatter = self._av.video.reformatter.VideoReformatter()
        with self._open() as (container, stream):
            for number, frame in self._decode(container, stream, self.chosen[0]):
                if number > self.chosen[-1]:
                    break
                if number not in self.chosen or (self.numbers and number <= self.numbers[-1]):
                    continue
                self._damaged += frame.is_corrupt
                self._resized |= (frame.height, frame.width) != self._stored_size
                self.numbers.append(number)
                self._shown_at.append(frame.pts)
                method = "BILINEAR" if (frame.height, frame.width) == (rows, columns) else "AREA"
                frame = reformatter.reformat(
                    frame, columns, rows, pixel_format, interpolation=method
                )
                values = frame.to_ndarray()
                yield np.rot90(values[:, ::-1] if self._is_mirrored else values, self._turns)

    def times(self) -> np.ndarray:
        """Seconds from the start of the file, for the frames that were read."""
        if self._tick and self._first_shown_at is not None and None not in self._shown_at:
            times = (np.array(self._shown_at) - self._first_shown_at) * self._tick
            # The clock starts again where recordings were joined.
            if (np.diff(times, prepend=-self._tick) > 0).all():
                return times
        return self._times[self.numbers]

    def notes(self) -> list[str]:
        name, notes = self.path.name, []
        if self._is_cut:
            promised = f" of {self._promised:.1f} s" if self._promised > self.seconds else ""
            notes.append(
                f"{name} is cut short: it holds {self.seconds:.1f} s{promised}. "
                f"Read {counted(len(self.numbers), 'frame')}."
            )
        if self._damaged:
            notes.append(
                f"{name} is damaged in {counted(self._damaged, 'place')}, where frames are missing "
                f"or patched up by the decoder. Read {counted(len(self.numbers), 'frame')}."
            )
        if self._resized:
            notes.append(f"{name} changes size part of the way; resampled to its first frame's.")
        if self._is_mirrored:
            notes.append(f"Mirrored {name} as its display matrix asks.")
        elif self._turns:
            notes.append(f"Turned {name} upright as its rotation tag asks.")
        return notes


def _display_transform(frame: Any) -> tuple[bool, int]:
    """Whether to swap left and right, and then how many quarter turns to make anticlockwise."""
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is not None:
        a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].astype(float)
        if a * d < b * c:
            return True, round(np.degrees(np.arctan2(b, -a)) / 90) % 4
    return False, round(frame.rotation / 90) % 4
