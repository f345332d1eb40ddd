import sys
from fractions import Fraction

import av
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from tests.io.imaging_files import cut, frame_numbers, numbered_frames, write_video

OPEN_GOPS = {"x264-params": "keyint=8:scenecut=0:open-gop=1:bframes=3:b-adapt=0", "crf": "10"}


@pytest.fixture(scope="module", params=["mp4", "avi", "mov", "mkv"])
def video(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("video") / f"clip.{request.param}"
    return write_video(path, numbered_frames(), options=OPEN_GOPS)


def test_every_frame_is_read_with_its_time(video):
    data = dw.load(video)
    assert (data.kind, data.values.shape, data.notes) == ("video", (40, 32, 48, 3), ())
    assert frame_numbers(data.values) == list(range(40))
    assert_allclose(data.values[5, 2, 2], (255, 0, 0), atol=8)
    assert_allclose(data.times, np.arange(40) / 10, atol=1e-9)
    assert_array_equal(data.metadata["time"], data.times)


@pytest.mark.parametrize(
    ("frames", "expected"),
    [
        (3, range(3)),
        ("::7", range(0, 40, 7)),
        (slice(15, 19), range(15, 19)),
        (range(16, 99, 5), range(16, 40, 5)),
        ("-3:", range(37, 40)),
    ],
)
def test_frames_keep_their_numbers_in_the_file(video, frames, expected):
    data = dw.load(video, frames=frames)
    assert frame_numbers(data.values) == [int(label) for label in data.labels] == list(expected)
    assert_allclose(data.times, np.array(expected) / 10, atol=1e-9)


def test_size_shrinks(video):
    data = dw.load(video, size=24)
    assert (data.grid, data.spacing) == ((16, 24), None)
    assert frame_numbers(data.values) == list(range(40))


def test_a_variable_frame_rate_is_kept(tmp_path):
    path = write_video(tmp_path / "a.mkv", numbered_frames(4), stamps=[0, 1, 5, 20])
    data = dw.load(path)
    assert_allclose(data.times, [0, 0.1, 0.5, 2])
    assert data.notes == ()


@pytest.mark.parametrize(("pixels", "dtype"), [("gray", "u1"), ("gray16le", "u2")])
def test_grey_video_has_one_channel_and_keeps_its_depth(tmp_path, pixels, dtype):
    frames = np.random.default_rng(0).integers(0, np.iinfo(dtype).max, (4, 10, 14), dtype)
    path = write_video(tmp_path / "a.mkv", frames, "ffv1", pixels, pixels)
    assert_array_equal(dw.load(path).values, frames, strict=True)


def test_a_phone_held_upright(tmp_path):
    def prepare(stream):
        stream.set_display_rotation(-90)

    if not hasattr(av.VideoStream, "set_display_rotation"):
        pytest.skip("this PyAV cannot write a rotation tag")
    data = dw.load(write_video(tmp_path / "a.mov", numbered_frames(3), prepare=prepare))
    assert data.grid == (48, 32)
    assert_allclose(data.values[0, 2, -3], (255, 0, 0), atol=12)


def test_wide_pixels(tmp_path):
    def prepare(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(3, 2)

    data = dw.load(write_video(tmp_path / "a.mp4", numbered_frames(3), prepare=prepare))
    assert data.spacing == (1, 1.5)


@pytest.mark.parametrize("suffix", ["mp4", "avi", "mkv"])
def test_a_truncated_file_says_how_much_was_read(tmp_path, suffix):
    frames = np.random.default_rng(0).integers(0, 255, (40, 32, 48, 3), "u1")
    container = {"movflags": "faststart"} if suffix == "mp4" else {}
    path = write_video(tmp_path / f"a.{suffix}", frames, "mpeg4", container=container)
    whole = dw.load(path).values
    data = dw.load(cut(path, 0.6))
    assert 10 < len(data) < 30
    assert_array_equal(data.values, whole[: len(data)])
    assert f"s of 4.0 s. Read {len(data)} frames" in data.notes[0]


def test_an_mp4_that_lost_its_index(tmp_path):
    with pytest.raises(ValueError, match=r"a\.mp4 .*index is missing.*cut short"):
        dw.load(cut(write_video(tmp_path / "a.mp4", numbered_frames()), 0.5))


@pytest.mark.parametrize("content", [b"", b"not a film" * 99])
def test_a_file_that_is_no_video(tmp_path, content):
    (tmp_path / "a.avi").write_bytes(content)
    with pytest.raises(ValueError, match=r"a\.avi could not be read as a video"):
        dw.load(tmp_path / "a.avi")


def test_a_playlist_named_as_a_video_opens_no_other_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_video(tmp_path / "other.mkv", numbered_frames(5))
    (tmp_path / "a.mp4").write_text("ffconcat version 1.0\nfile other.mkv\n")
    with pytest.raises(ValueError, match="could not be read as a video"):
        dw.load("a.mp4")


@pytest.mark.skipif(sys.platform == "win32", reason="names cannot hold a colon")
def test_a_name_with_a_colon_is_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_video(tmp_path / "at10:30.mp4", numbered_frames(5))
    assert len(dw.load("at10:30.mp4")) == 5


def test_clips_are_joined_end_to_end(tmp_path):
    for name in "ab":
        write_video(tmp_path / f"{name}.mp4", numbered_frames(3))
    data = dw.load(tmp_path)
    assert data.labels == ("a:0", "a:1", "a:2", "b:0", "b:1", "b:2")
    assert_allclose(data.times, np.arange(6) / 10)
    write_video(tmp_path / "c.mp4", numbered_frames(3, (16, 16)))
    with pytest.raises(ValueError, match=r"c\.mp4 is 16 × 16.*size="):
        dw.load(tmp_path)


def test_without_pyav_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    (tmp_path / "a.mp4").write_bytes(b"\0")
    with pytest.raises(ImportError, match="'video' extra"):
        dw.load(tmp_path / "a.mp4")


@pytest.mark.parametrize(
    ("suffix", "codec"),
    [("webm", "libvpx-vp9"), ("wmv", "wmv2"), ("mpg", "mpeg2video"), ("mts", "libx264")],
)
def test_other_containers(tmp_path, suffix, codec):
    data = dw.load(write_video(tmp_path / f"a.{suffix}", numbered_frames(20), codec))
    assert (frame_numbers(data.values), data.notes) == (list(range(20)), ())
    assert_allclose(data.times, np.arange(20) / 10, atol=1e-9)


@pytest.mark.parametrize("suffix", ["mp4", "mkv", "avi"])
def test_sound_that_outlasts_the_picture_is_no_truncation(tmp_path, suffix):
    with av.open(str(tmp_path / f"a.{suffix}"), "w") as container:
        sound = container.add_stream("aac", 8000, layout="mono")
        picture = container.add_stream("mpeg4", 10, width=48, height=32)
        silence = av.AudioFrame.from_ndarray(np.zeros((1, 24_000), "f4"), "fltp", "mono")
        silence.sample_rate, silence.pts = 8000, 0
        frames = [av.VideoFrame.from_ndarray(frame) for frame in numbered_frames(10)]
        for stream, items in ((picture, frames), (sound, [silence])):
            for item in [*items, None]:
                container.mux(stream.encode(item))
    data = dw.load(tmp_path / f"a.{suffix}")
    assert (len(data), data.notes) == (10, ())
