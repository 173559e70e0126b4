"""What every model's scenario has in common."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import param

from dashboard.scenarios._fields import (
    Choice,
    Field,
    ListOf,
    Method,
    Real,
    ScenarioError,
    Text,
    Whole,
    refusal,
)
from dashboard.scenarios._result import Answer, Result
from solvers import Simulation, Snapshot, SolverError
from solvers._compiled import solving_clock
from solvers._durations import DISTRIBUTIONS
from topologies import NetworkError
from topologies._network import nearest, shown

VERSION = 1


@dataclass(frozen=True)
class Preset:
    """A ready-made scenario. `view` holds settings of the page, such as its open tab."""

    title: str
    about: str
    fields: Mapping[str, Any]
    view: Mapping[str, Any] = dataclasses.field(default_factory=dict)


@contextmanager
def plain_refusals() -> Iterator[None]:
    """Pass on the refusals of the other two packages as a `ScenarioError`."""
    try:
        yield
    except (NetworkError, SolverError) as error:
        raise ScenarioError(str(error)) from error


class Scenario(param.Parameterized):
    """A question to one model. It is checked when made, and never changes: see `replace`.

    A model declares its fields, `methods` among them, and writes `_formula`, `_simulation` and
    `_simulated`. Names with an underscore are for the dashboard's own use.
    """

    model: ClassVar[str]
    _presets: ClassVar[Mapping[str, Preset]]
    """By a name that no other model uses. The page opens on the first."""
    methods: Any

    about = Text("", label="About", doc="Free text, kept with the scenario.")
    sweep = Text(None, optional=True, label="Sweep", doc="The name of a numeric field to vary.")
    values = ListOf(
        None,
        item=Real(0, bounds=(0, 1e12)),
        longest=1000,
        optional=True,
        label="Values",
        doc="The values of the swept field to solve at.",
    )
    seed = Whole(
        1, bounds=(0, 2**32 - 1), label="Seed", doc="The same seed gives the same simulation."
    )
    calls = Whole(
        2_000_000,
        bounds=(100, 10**10),
        softbounds=(10_000, 20_000_000),
        log=True,
        label="Simulated calls",
        doc="The calls that a simulation counts after its warm-up, over all replications.",
    )
    distribution = Choice(
        "exponential",
        options=DISTRIBUTIONS,
        label="Holding times",
        doc="The distribution of holding times in the simulation.",
    )

    def __init__(self, /, **fields: Any) -> None:
        known = self._fields()
        for name, value in fields.items():
            if name not in known:
                hint = nearest(name, known) or f" Its fields are {', '.join(known)}."
                raise ScenarioError(f"The {self.model} model has no field {shown(name)}.{hint}")
            with plain_refusals():
                fields[name] = known[name].checked(value, name)
        with plain_refusals():
            super().__init__(**self._completed(fields))
            self._check_sweep()
            self._check()

    def replace(self, /, **changes: Any) -> Self:
        """A copy with some fields changed."""
        return type(self)(**self._overlaid(self._values(), changes))

    def to_dict(self) -> dict[str, Any]:
        """The scenario as its file holds it."""
        fields = self._fields()
        given = {name: value for name, value in self._values().items() if value not in (None, "")}
        dumped = {name: fields[name].dump(value) for name, value in given.items()}
        return {"version": VERSION, "model": self.model, **dumped}

    def solve(self, progress: Callable[[float], None] | None = None) -> Result:
        """Run every method, at every swept value. `progress` hears the share that is done."""
        if self.sweep and not self.values:
            raise ScenarioError(f"sweep is {self.sweep!r}, but values is missing. List some.")
        points = [self._at(self.sweep, x) for x in self.values] if self.sweep else [self]
        with plain_refusals():
            notices = self._notices()
        tasks = [(point, method) for point in points for method in self.methods]
        # Whatever refuses should do so before the long simulations start.
        costs = [point._cost(method) for point, method in tasks]
        done, answers = 0, {}
        for task in sorted(range(len(tasks)), key=lambda task: costs[task] > 0):
            point, method = tasks[task]
            for answer in point._answers(method):
                if progress:
                    progress(
                        (done + answer.progress * (costs[task] or 1)) / sum(c or 1 for c in costs)
                    )
            answers[task] = answer.summary() if self.sweep else answer
            done += costs[task] or 1
        xs = [getattr(point, self.sweep) if self.sweep else None for point, _ in tasks]
        found = [(x, answers[task]) for task, x in enumerate(xs)]
        return Result(found, [*notices, *_placed_notices(self.sweep, found)])

    # What a model writes.

    @classmethod
    def _overlaid(cls, base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        """`changes` laid over `base`. Where two fields exclude each other, a change drops one."""
        return {**base, **changes}

    def _completed(self, fields: dict[str, Any]) -> dict[str, Any]:
        """The given fields, with any default that depends on the others."""
        return fields

    def _check(self) -> None:
        """Refuse fields that do not fit together. This runs at every slider move."""

    def _notices(self) -> tuple[str, ...]:
        """What the user should know about the input, whatever the method."""
        return ()

    def _load_field(self) -> str:
        """The field that makes the traffic heavier or lighter."""
        raise NotImplementedError

    def _formula(self, method: str) -> Answer:
        raise NotImplementedError

    def _simulation(self, method: str) -> Simulation:
        raise NotImplementedError

    def _simulated(self, method: str, snapshot: Snapshot) -> Answer:
        """The rows for a snapshot that has estimates."""
        raise NotImplementedError

    # What the command and the pages call.

    @classmethod
    def _fields(cls) -> dict[str, Field]:
        objects = cls.param.objects(instance=False)
        return {name: field for name, field in objects.items() if isinstance(field, Field)}

    @classmethod
    def _method(cls, name: str) -> Method:
        return cls.param["methods"].known[name]

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._fields()}

    def _key(self, *ignored: str) -> tuple[Any, ...]:
        """Equal for scenarios that agree in every field but those `ignored`."""
        return (self.model, *(v for name, v in self._values().items() if name not in ignored))

    def _at(self, field: str, value: float) -> Self:
        """One point of a sweep."""
        return self.replace(**{"sweep": None, "values": None, field: value})

    def _cost(self, method: str) -> int:
        """The calls that a method simulates, warm-up included: none for a formula."""
        with plain_refusals():
            return self._simulation(method).cost if self._method(method).simulated else 0

    def _answer(self, method: str) -> Answer:
        """One method's final answer."""
        *_, answer = (answer for answer in self._answers(method) if answer.progress == 1)
        return answer

    def _answers(self, method: str, threads: int | None = None) -> Iterator[Answer]:
        """A formula's one answer, or a simulation's answer so far after each short slice."""
        seconds, started = 0.0, solving_clock()
        with plain_refusals():
            for answer in self._untimed_answers(method, threads):
                seconds += solving_clock() - started
                notices = answer.notices
                if not answer.converged:
                    label = self._method(method).label
                    notices = (f"{label} did not converge: do not trust its numbers.", *notices)
                yield dataclasses.replace(answer, method=method, seconds=seconds, notices=notices)
                started = solving_clock()

    def _untimed_answers(self, method: str, threads: int | None) -> Iterator[Answer]:
        if not self._method(method).simulated:
            yield self._formula(method)
            return
        answer, calls = Answer({}), 0
        for snapshot in self._simulation(method).steps(threads):
            if snapshot.calls > calls:
                answer, calls = self._simulated(method, snapshot), snapshot.calls
            yield dataclasses.replace(answer, progress=snapshot.progress, calls=calls)

    def _check_sweep(self) -> None:
        numeric = {name: f for name, f in self._fields().items() if isinstance(f, Real)}
        if self.sweep is None and self.values:
            raise ScenarioError("values is given, but sweep is missing. Name the field to vary.")
        if self.sweep is not None and self.sweep not in numeric:
            remedy = f"{nearest(self.sweep, numeric)} Use one of {', '.join(numeric)}."
            raise refusal("sweep", self.sweep, remedy.lstrip())
        for index, value in enumerate(self.values or (), 1):
            numeric[self.sweep].clean(value, f"values entry {index}, for {self.sweep},")


def _placed_notices(sweep: str | None, answers: list[tuple[Any, Answer]]) -> Iterator[str]:
    """Each of the methods' notices once, with the swept values at which it arose."""
    places: dict[str, list[Any]] = {}
    for x, answer in answers:
        for notice in answer.notices:
            places.setdefault(notice, []).append(x)
    for notice, xs in places.items():
        yield f"At {sweep} {', '.join(f'{x:g}' for x in xs)}: {notice}" if sweep else notice
