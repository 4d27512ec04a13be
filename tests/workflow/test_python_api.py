"""carriercfd.run and carriercfd.load. test_reruns.py runs a study through them."""

import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest
from watching import TINY_FOAM

import carriercfd
from carriercfd.workflow.store.result_folder import lock

STUDY = {"structures": {"foam": TINY_FOAM}, "velocities_m_s": [0.1], "pictures": "none"}


def test_the_import_loads_no_library():
    code = "import sys; old = {*sys.modules}; import carriercfd; print(*{*sys.modules} - old)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert {name.split(".")[0] for name in loaded.stdout.split()} - sys.stdlib_module_names == {
        "carriercfd"
    }


def test_mistakes_are_raised_and_leave_nothing(tmp_path):
    with pytest.raises(carriercfd.InputError, match="did you mean heating"):
        carriercfd.run(STUDY | {"heatting": ["flux"]}, out=tmp_path / "out")
    with pytest.raises(carriercfd.InputError, match="cores"):
        carriercfd.run(STUDY, out=tmp_path / "out", cores=0)
    with pytest.raises(carriercfd.InputError, match="not a result folder"):
        carriercfd.load(tmp_path)
    assert not list(tmp_path.iterdir())


def test_an_interrupt_ends_the_run_and_nothing_else_of_the_callers(tmp_path):
    def interrupt():
        while not (tmp_path / "logs/geometry").exists() and not ended.is_set():
            time.sleep(0.02)
        if not ended.is_set():
            os.kill(os.getpid(), signal.SIGINT)

    ended = threading.Event()
    # A suite that was started in the background ignores the signal.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander:
        before = set(psutil.Process().children(recursive=True))
        threading.Thread(target=interrupt).start()
        try:
            with pytest.raises(KeyboardInterrupt):
                carriercfd.run(STUDY, out=tmp_path, cores=1)
        finally:
            ended.set()
            signal.signal(signal.SIGINT, handler)
        assert set(psutil.Process().children(recursive=True)) == before
        assert bystander.poll() is None
    lock(tmp_path).close()
    with pytest.raises(carriercfd.InputError, match="has not reached its end"):
        carriercfd.load(tmp_path)


def test_a_loop_without_reports_is_silent_and_a_report_can_follow(tmp_path, capfd):
    study = {"structures": {"a": {"preset": "400/6.5"}}, "heating": [], "pictures": "none"}
    slow, fast = (
        carriercfd.run(study | {"velocities_m_s": [speed]}, tmp_path, cores=1, report=False)
        for speed in (1, 2)
    )
    assert capfd.readouterr() == ("", "")
    assert fast.cases.dp_Pa[0] == pytest.approx(2 * slow.cases.dp_Pa[0], rel=1e-3)
    assert len(fast.mesh_study) and not fast.report.exists() and not (tmp_path / "figures").exists()
    shown = carriercfd.run(study | {"velocities_m_s": [2]}, tmp_path, cores=1)
    assert shown.report.exists() and shown.cases.equals(fast.cases)
