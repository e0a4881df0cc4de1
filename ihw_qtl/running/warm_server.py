"""A process with the libraries loaded, which forks each job: python -m … SOCKET_DESCRIPTOR

It hears only from the process that started it, through a pair of sockets that has no address.
Each job comes as a connection of its own, which is sent the job's process ID and then its status.
"""

import gc
import os
import signal
import socket
import sys
import tempfile
import traceback
import warnings
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import NoReturn

from ihw_qtl.mapping.kernels.shared_code import SHARED_CODE
from ihw_qtl.running import job
from ihw_qtl.running.catalogue import load_step

# Loaded in this order while no job waits. Any other step is loaded when its first job comes.
_STEPS_AHEAD = [
    *("check_inputs", "read_genotypes", "fit_model", "learn_weights"),
    *("draw_figures", "trace_loci", "write_report"),
]
# What steps import only when they get there.
_MODULES_AHEAD = [
    "ihw_qtl.formats.vcf",
    "ihw_qtl.stats.programme",
    "llvmlite.binding",
    "pyarrow.acero",
    "matplotlib.backends.backend_svg",
    "matplotlib.backends.backend_pdf",
]


class _Server:
    def __init__(self, control: socket.socket) -> None:
        self._control = control
        self._jobs: dict[int, Connection] = {}
        self._woken, self._waker = socket.socketpair()
        self._waker.setblocking(False)
        signal.set_wakeup_fd(self._waker.fileno(), warn_on_full_buffer=False)
        signal.signal(signal.SIGCHLD, lambda *_: None)

    def serve(self) -> None:
        ahead = [(load_step, name) for name in _STEPS_AHEAD]
        ahead += [(import_module, name) for name in _MODULES_AHEAD]  # type: ignore[misc]
        while True:
            ready = wait([self._control, self._woken], timeout=0 if ahead else None)
            if self._woken in ready:
                self._woken.recv(4096)
                self._report_ends()
            if self._control in ready and not self._start_job():
                break
            if not ready:
                load, name = ahead.pop(0)
                with suppress(Exception):  # the job that needs it will say why
                    load(name)
        # The run is gone, and its lock will be cleared, so no job may go on writing.
        for pid in self._jobs:
            os.kill(pid, signal.SIGKILL)

    def _start_job(self) -> bool:
        """False when the run has ended."""
        try:
            descriptors = socket.recv_fds(self._control, 1, 1)[1]
            if not descriptors:
                return False
            connection = Connection(descriptors[0])
            arguments, folder, environment = connection.recv()
            with suppress(Exception):
                load_step(arguments[0])
            gc.freeze()  # or a job's collector would touch, and so copy, every page
            if not (pid := os.fork()):
                self._become_job(arguments, folder, environment)
            self._jobs[pid] = connection
            if signal.SIGINT in signal.sigpending():  # Ctrl-C came before the fork
                os.kill(pid, signal.SIGINT)
            connection.send(pid)
        except (EOFError, OSError):
            return False
        return True

    def _become_job(
        self, arguments: list[str], folder: str, environment: dict[str, str]
    ) -> NoReturn:
        """Keeps its own connection open, so that the run waits for it even if this server dies."""
        status = 1
        try:
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            for own in (self._control, self._woken, self._waker):
                own.close()
            for other_job in self._jobs.values():
                other_job.close()
            os.chdir(folder)
            os.environ.clear()
            os.environ.update(environment)
            tempfile.tempdir, sys.argv = None, [job.__file__, *arguments]
            with suppress(OSError):
                Path("/proc/self/comm").write_text(arguments[0])  # its name in top
            gc.enable()
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
            status = job.run_job(arguments)
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(status)

    def _report_ends(self) -> None:
        for pid in list(self._jobs):
            ended, status = os.waitpid(pid, os.WNOHANG)
            if ended:
                with self._jobs.pop(pid) as connection, suppress(OSError):
                    connection.send(os.waitstatus_to_exitcode(status))


if __name__ == "__main__":
    gc.disable()
    job.limit_libraries()
    SHARED_CODE.open()
    # The only other thread is that of Arrow's allocator, which is made for forks.
    warnings.filterwarnings("ignore", ".*multi-threaded, use of fork")
    _Server(socket.socket(fileno=int(sys.argv[1]))).serve()
    os._exit(0)
