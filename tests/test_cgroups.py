import math
import os

import pytest

from dowidgets import _workers
from dowidgets._cgroups import cpu_limit, memory_limit
from dowidgets.data import _memory

V2 = "30 23 0:26 {root} {at} rw shared:4 - cgroup2 cgroup2 rw\n"
V1 = (
    "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
    "33 32 0:30 {root} {at}/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
    "35 32 0:32 {root} {at}/cpuset rw - cgroup cgroup rw,cpuset\n"
    "36 32 0:33 {root} {at}/memory rw - cgroup cgroup rw,memory\n"
)
CASES = {
    "SLURM, version 2": (
        "0::/slurm/job_7/step_0/task_0",
        V2,
        "/",
        {
            "slurm/memory.max": "9000",
            "slurm/job_7/memory.max": "4000",
            "slurm/job_7/cpu.max": "250000 100000",
            "slurm/job_7/step_0/task_0/memory.max": "max",
            "slurm/job_7/step_0/task_0/cpu.max": "max 100000",
            "slurm/job_8/memory.max": "10",
        },
        (4000, 2.5),
    ),
    "SLURM, version 1": (
        "4:memory:/slurm/job_7/step_0\n3:cpuset:/other\n2:cpu,cpuacct:/slurm/job_7\n0::/",
        V1,
        "/",
        {
            "memory/memory.limit_in_bytes": "9223372036854771712",
            "memory/slurm/job_7/memory.limit_in_bytes": "4000",
            "cpu/cpu.cfs_quota_us": "-1",
            "cpu/cpu.cfs_period_us": "100000",
            "cpu/slurm/job_7/cpu.cfs_quota_us": "50000",
            "cpu/slurm/job_7/cpu.cfs_period_us": "100000",
        },
        (4000, 0.5),
    ),
    "a container that sees only its own group": (
        "4:memory:/docker/abc",
        V1,
        "/docker/abc",
        {"memory/memory.limit_in_bytes": "4000"},
        (4000, math.inf),
    ),
    "a soft limit": ("0::/", V2, "/", {"memory.high": "3000"}, (3000, math.inf)),
    "no groups": ("", "", "/", {}, (math.inf, math.inf)),
}


@pytest.mark.parametrize("case", CASES)
def test_the_tightest_limit_above_the_process_holds(case, tmp_path):
    groups, mounts, root, files, expected = CASES[case]
    mount = tmp_path / "control groups"
    for name, content in files.items():
        (mount / name).parent.mkdir(parents=True, exist_ok=True)
        (mount / name).write_text(content + "\n")
    (tmp_path / "cgroup").write_text(groups)
    at = mount.as_posix().replace(" ", r"\040")
    (tmp_path / "mountinfo").write_text(mounts.format(root=root, at=at))
    assert (memory_limit(tmp_path), cpu_limit(tmp_path)) == expected


@pytest.mark.parametrize(("quota", "threads"), [(0.5, 1), (2.5, 3), (math.inf, 64)])
def test_the_defaults_follow_the_limits(quota, threads, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(_workers, "cpu_limit", lambda: quota)
    monkeypatch.setattr(_memory, "memory_limit", lambda: 4000)
    assert (_workers.thread_count(None), _workers.thread_count(8)) == (threads, 8)
    assert _memory.memory_budget(None) == 1000
