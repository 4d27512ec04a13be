"""The stage optimise: one round, which scores its tries and proposes those of the next."""

from contextlib import suppress
from dataclasses import dataclass, field

from ...physics.errors import InputError
from ...postproc.choice.search import Score, Search, Untried
from ..jobs.job import AnyJob, Job, Row, Rows, RunOptions, warning
from ..jobs.plan import Plan, Round
from ..store.staleness import stale_jobs
from ..study.sweep import Values
from .extract import Extract
from .reactor import Reactor, sized_rows

# A try's bed may be of any length, so that the search learns how far it is from fitting.
_ENDLESS_M = 1e6


@dataclass
class Try:
    structure: str
    round: int
    values: Values
    # None if it is impossible, or a case of it has not converged.
    score: Score | None
    # Its further columns of optimisation.csv.
    row: Row


@dataclass(kw_only=True)
class RoundRecord(Round):
    # Of all rounds so far.
    tries: list[Try] = field(default_factory=list)


@dataclass(eq=False)
class Optimise(Job[RoundRecord]):
    # Round 0 has no tries, and only proposes.
    round: int

    stage, record_type = "optimise", RoundRecord
    is_checkpoint = tolerates_failure = True

    def _before(self) -> RoundRecord:
        if self.round:
            return self.plan.job(Optimise, self.round - 1).read()
        return RoundRecord(proposed=[], winners={})

    def needs(self) -> list[AnyJob]:
        jobs: list[AnyJob] = []
        for proposed in self._before().proposed:
            with suppress(InputError):
                trial = _trial(self.plan, *proposed)
                jobs += Extract.wanted(trial, trial.first_levels())
        return jobs

    def run(self, options: RunOptions) -> RoundRecord:
        before, study = self._before(), self.plan.given
        tries = before.tries + [self._scored(*proposed) for proposed in before.proposed]
        proposed, winners = [], {}
        for name, space in study.searches.items():
            try:
                winner = _search(self.plan, name, tries).winner()
                winners[name] = dict(zip(space.ranges, winner, strict=True))
            except Untried as untried:
                proposed += [
                    (name, dict(zip(space.ranges, p, strict=True))) for p in untried.points
                ]
        if proposed:
            return RoundRecord(proposed=proposed, winners={}, tries=tries)
        # The start of the run could not look for stale work under the winners' names.
        for job in stale_jobs(Plan(study.with_winners(winners), self.plan.root, self.plan.stages)):
            if job.structure_name.partition("@")[0] in winners:
                (self.plan.root / job.record).unlink()
        return RoundRecord(proposed=[], winners=winners, tries=tries)

    def _scored(self, structure: str, values: Values) -> Try:
        from ...postproc.results.table_files import frame

        try:
            trial = _trial(self.plan, structure, values)
        except InputError as error:
            return Try(structure, self.round, values, None, {"note": f"impossible: {error}"})
        assert trial.study.keys.reactor
        duty = trial.study.keys.reactor.model_copy(update={"max_length_m": _ENDLESS_M})
        cases = frame("reactor_cases", [r for n, r in Reactor.rows(trial) if n == "reactor_cases"])
        (bed,) = sized_rows(trial.study, duty, cases).rows
        row = {name: bed.get(name) for name in ("status", "outside_model", "note")}
        row["folder"] = f"cases/{self.plan.given.try_name(structure, values)}"
        if bed["status"] != "converged" or not bed.get("dp_Pa", 0) > 0:
            return Try(structure, self.round, values, None, row)
        row |= {name: bed.get(name) for name in ("length_error_percent", "dp_error_percent")}
        errors = bed.get("dp_error_percent", 0), cases["decay_error_percent"].fillna(0).max()
        score = Score(bed["dp_Pa"], bed["length_m"], errors[0] / 100, errors[1] / 100)
        return Try(structure, self.round, values, score, row)

    @classmethod
    def rows(cls, plan: Plan) -> Rows:
        tries = plan.round.read().tries if isinstance(plan.round, Optimise) else []
        for name, space in plan.given.searches.items():
            search = _search(plan, name, tries)
            winner = search.winner()
            for each in (each for each in tries if each.structure == name):
                score = each.score or Score()
                row = {"structure": name, "round": each.round, **each.values, **each.row}
                row |= {"length_m": score.length_m, "dp_Pa": score.dp_Pa}
                row |= {"feasible": search.fits(score), "best": (*each.values.values(),) == winner}
                yield "optimisation", row
            for number, (key, (least, greatest)) in enumerate(space.ranges.items()):
                low, high = (search.leeway(winner, number, way) for way in (-1, 1))
                row = {"structure": name, "key": key, "value": winner[number]}
                row |= {"least": least, "greatest": greatest, "length_limit_m": search.limit_m}
                row |= {"leeway_low": low.value, "stop_low": low.stop}
                yield "optimum", row | {"leeway_high": high.value, "stop_high": high.stop}
            if search.ran_out:
                yield warning(name, "the search has used all its tries; narrow its ranges")


def _trial(plan: Plan, structure: str, values: Values) -> Plan:
    """Raises InputError for a try that is impossible, or too large."""
    trial, most = plan.trial(structure, values), plan.given.keys.mesh.max_cells
    if (cells := max(trial.cells(piece, 1) for piece in trial.study.pieces)) > most:
        raise InputError(f"it would have {cells:,} cells, and mesh.max_cells is {most:,}")
    return trial


def _search(plan: Plan, name: str, tries: list[Try]) -> Search:
    space, keys = plan.given.searches[name], plan.given.keys
    assert keys.reactor
    known = {(*t.values.values(),): t.score or Score() for t in tries if t.structure == name}
    # The winner is solved as its try was, unless on other meshes or beside other temperatures.
    same = keys.mesh.first_levels == [1] and len(keys.reactor.temperatures_K) == 1
    start = (*space.first_try.values(),)
    return Search([*space.ranges.values()], start, keys.reactor.max_length_m, known, not same)
