"""What each job asks of the scheduler: ranks, memory, time, and the jobs it is queued with."""

import math
from collections.abc import Iterable
from functools import cache

from ..jobs.job import AnyJob
from ..jobs.plan import Plan, with_prerequisites
from .slurm import Limits

# Estimates are for a quick core and a case that converges as most do.
_MEMORY_MARGIN = 1.3
_TIME_MARGIN = 4
# A batch of short jobs. Snakemake's checks of a group take the square of its length.
_BATCH_SECONDS = 600
_BATCH_JOBS = 60


class ResourceEstimator:
    """Estimates for the jobs of a plan, within the limits of a Slurm partition."""

    def __init__(self, plan: Plan, limits: Limits | None = None) -> None:
        self._plan, self._limits = plan, limits or Limits()
        # Each try of an optimisation has a plan of its own.
        self._groups, self._batches = cache(self._list_groups), cache(self._list_batches)

    def ranks(self, job: AnyJob) -> int:
        if not job.parallel or self._plan.study.transient(job.structure_name):
            return 1
        keys = self._plan.study.keys.parallel
        return max(1, min(job.cells() // keys.cells_per_rank, keys.max_ranks))

    def nodes(self, job: AnyJob, attempt: int = 1) -> int:
        """Count the fewest nodes that hold the ranks and their memory, two ranks on each."""
        ranks = self.ranks(job)
        fewest = math.ceil(ranks / self._limits.cores)
        for nodes in range(fewest, ranks // 2 + 1):
            if self._memory_mb(job, attempt, nodes) <= self._limits.memory_mb:
                return nodes
        return fewest

    def memory_mb(self, job: AnyJob, attempt: int = 1) -> int:
        """Estimate the memory on each node."""
        return min(self._memory_mb(job, attempt, self.nodes(job, attempt)), self._limits.memory_mb)

    def minutes(self, job: AnyJob, attempt: int = 1) -> int:
        """A group gets the sum of its jobs' times, so these share the partition's limit."""
        wanted, limit = self._minutes(job) * _growth(attempt), self._limits.minutes
        if limit == Limits.minutes:
            return wanted
        groups = self._groups(job.plan, job.mesh_level)
        count, total = groups.get(self.group(job), (1, self._minutes(job)))
        # Each job keeps a minute, and the rest is cut in proportion.
        share = max(limit - count, 0) / (total * _growth(attempt) - count)
        return 1 + int((wanted - 1) * min(share, 1))

    def group(self, job: AnyJob) -> str | None:
        """Name the jobs that are queued as one with this one. An MPI job is queued alone."""
        if self.ranks(job) > 1:
            return None
        return self._batches(job.plan).get(job.record) or job.queue_group()

    def _memory_mb(self, job: AnyJob, attempt: int, nodes: int) -> int:
        assert job.cost
        needed = job.cost.memory_mb(job.cells(), self.ranks(job), job.voxels, nodes)
        return round(_MEMORY_MARGIN * needed) * _growth(attempt)

    def _minutes(self, job: AnyJob) -> int:
        # Programs start slowly from a shared disk, and srun more so.
        start = 10 if self.ranks(job) > 1 else 2
        return start + round(_TIME_MARGIN * self._seconds(job) / 60)

    def _list_groups(self, plan: Plan, level: int) -> dict[str | None, tuple[int, int]]:
        """The number of jobs and the minutes of each group, if every case reaches this level."""
        groups = dict[str | None, tuple[int, int]]()
        levels = {
            point: [*numbers, *range(numbers[-1] + 1, level + 1)]
            for point, numbers in plan.first_levels().items()
        }
        for job in with_prerequisites(plan.wanted(levels, with_later=True)):
            if name := self.group(job):
                count, minutes = groups.get(name, (0, 0))
                groups[name] = count + 1, minutes + self._minutes(job)
        return groups

    def _list_batches(self, plan: Plan) -> dict[str, str]:
        """No batch needs another of its kind, so those of a kind run side by side."""
        levels = plan.first_levels()
        meshing: dict[str, list[AnyJob]] = {}
        solving = []
        for point, numbers in levels.items():
            jobs = with_prerequisites(plan.wanted({point: numbers}))
            meshing.setdefault(point[0], [job for job in jobs if job.phase == "meshing"])
            solving.append([job for job in jobs if job.phase == "solving"])
        of = "" if plan is self._plan else f"{plan.study.solved[0]}_"
        return self._pack(f"{of}meshing", meshing.values()) | self._pack(f"{of}solving", solving)

    def _pack(self, kind: str, chains: Iterable[list[AnyJob]]) -> dict[str, str]:
        batches: dict[str, str] = {}
        number, seconds, count = 1, 0.0, 0
        most = min(_BATCH_JOBS, self._limits.minutes // 2)
        for chain in chains:
            short = self._short_levels(chain)
            needed = sum(map(self._seconds, short))
            if count and (seconds + needed > _BATCH_SECONDS or count + len(short) > most):
                number, seconds, count = number + 1, 0.0, 0
            seconds, count = seconds + needed, count + len(short)
            batches |= {job.record: f"{kind}{number}" for job in short}
        return batches

    def _short_levels(self, chain: list[AnyJob]) -> list[AnyJob]:
        """The lowest levels, as far as they are short and serial."""
        short: list[AnyJob] = []
        for level in sorted({getattr(job, "level", 0) for job in chain}):
            more = short + [job for job in chain if getattr(job, "level", 0) == level]
            if sum(map(self._seconds, more)) > _BATCH_SECONDS or max(map(self.ranks, more)) > 1:
                break
            short = more
        return short

    def _seconds(self, job: AnyJob) -> float:
        return job.seconds(self.ranks(job))


def _growth(attempt: int) -> int:
    return int(2 ** (attempt - 1))
