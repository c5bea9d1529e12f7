"""The interface of every method, built in or from a plugin."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from numpy.random import RandomState

from protocol_runner import bundled
from protocol_runner.data.samples import Sample, Samples
from protocol_runner.methods.design import Design
from protocol_runner.methods.estimate import Estimate, Range
from protocol_runner.methods.exhibits import Figure, Finding, Table
from protocol_runner.numerics.arrays import Flags, Real
from protocol_runner.numerics.sample_size import Sizes
from protocol_runner.protocol.declarations import LEVEL, Need, Objection, Parameter, Scale
from protocol_runner.protocol.model import Rule, Test


class Method(ABC):
    """A method estimates and bounds. It never gives a verdict: the rules do.

    Required: `name`, `source`, `schema`, `needs`, `parameters` and `estimate`. For plans, add
    `pass_probability` or `draw`. The rest has defaults.
    """

    name: str
    source: str
    # The first is the default.
    rules: tuple[Rule, ...] = tuple(Rule)

    @property
    def schema(self) -> Mapping[str, Any]:
        """A JSON Schema of the method's own keys, with `title`, `description` and `examples`."""
        return bundled.schema(f"methods/{self.name}")

    # Before any data exist.

    def scale(self, options: Mapping[str, Any]) -> Scale:
        return LEVEL

    def takes_limits(self, options: Mapping[str, Any]) -> bool:
        """False if other keys take the place of `limits` and `margin`."""
        return True

    def objections(self, test: Test) -> Iterable[Objection]:
        return ()

    @abstractmethod
    def needs(self, test: Test) -> Iterable[Need]: ...

    @abstractmethod
    def parameters(self, test: Test) -> Sequence[Parameter]:
        """One for each check."""

    def cautions(self, test: Test) -> Iterable[Finding]:
        """What a reader must know about these settings, whatever the data."""
        return ()

    # With data.

    @abstractmethod
    def estimate(self, test: Test, samples: Samples) -> Sequence[Estimate]:
        """One for each parameter. Raises NotEvaluable if the data cannot support a verdict."""

    def observed(self, test: Test, samples: Samples) -> Sequence[float]:
        """The plain values for `sample_based`, where `estimate` lacked the spread for bounds."""
        return ()

    def described(self, test: Test, samples: Samples) -> Iterable[Sample]:
        """The samples whose n, mean and SD mean something."""
        return samples.values()

    def diagnose(self, test: Test, samples: Samples) -> Iterable[Finding]:
        return ()

    def tables(self, test: Test, samples: Samples) -> Iterable[Table]:
        return ()

    def figures(self, test: Test, samples: Samples) -> Iterable[Figure]:
        return ()

    def overview(self, test: Test, groups: Mapping[str, Samples]) -> Iterable[Figure]:
        """Figures across the combinations of `by`, which are given by name."""
        return ()

    # Planning.

    def plan_objections(self, test: Test, plan: Mapping[str, Any]) -> Iterable[Objection]:
        if all(
            getattr(type(self), way) is getattr(Method, way)
            for way in ("pass_probability", "simulate", "draw")
        ):
            yield Objection("plan", f"{self.name} has no sample size to calculate; remove `plan`")

    def pass_probability(self, test: Test, design: Design) -> Real | None:
        """The exact probability at each point of the design, or None to have it simulated with `draw`."""
        return None

    def simulate(self, test: Test, design: Design, random: RandomState, trials: int) -> Flags | None:
        """Whether each of at least that many studies passes, at a single point. None leaves it to `draw`."""
        return None

    def draw(self, test: Test, design: Design, random: RandomState) -> Samples:
        """The samples of one simulated study, at a single point."""
        raise NotImplementedError

    def sizes(self, test: Test) -> Sizes:
        return Sizes()

    def counted(self, test: Test) -> tuple[str, int]:
        """What a plan's n counts, in the singular, and in how many groups."""
        return "result", 1

    def sizes_obtained(self, test: Test, samples: Samples) -> tuple[int, ...]:
        """The actual n, and that of the test group if there are two."""
        sizes = [sample.n for sample in samples.values()]
        return (sizes[-1], sizes[0])[: self.counted(test)[1]]

    def planned_parameter(self, test: Test) -> Parameter:
        """What a plan's `true_value` is a value of."""
        return self.parameters(test)[-1]

    def acceptable_true_values(self, test: Test, plan: Mapping[str, Any]) -> Range:
        """The true values that really are within the limits."""
        limits = self.planned_parameter(test).limits or test.criterion.limits
        return limits.low, limits.high

    def plan_notes(self, test: Test, design: Design) -> Iterable[str]:
        """The assumptions that the plan's keys do not show, as sentences."""
        return ()
