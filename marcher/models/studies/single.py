"""One case, from its keys to its answer."""

from dataclasses import dataclass

from marcher.case.case import Case, require_case
from marcher.case.derived import is_over_time
from marcher.case.rules import enforce
from marcher.case.sources import dated, input_notices
from marcher.glossary import Cycles, Front, History, Misfit, Notice, Profile, Summary
from marcher.models.precompile import warm_up
from marcher.models.streams.choice import model_of
from marcher.models.studies.solve import solve_one
from marcher.models.studies.solved import Solved
from marcher.models.transient.whole_run import run_over_time
from marcher.models.tube import notices, phases
from marcher.models.tube.outcome import profile_of, require_marched, steady_figures
from marcher.models.tube.packing import pack
from marcher.models.tube.steady import Progress, march_one


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    case: Case  # with the value that [solve] found
    summary: Summary
    profile: Profile
    history: History | None
    front: Front | None
    warnings: tuple[Notice, ...]
    cycles: Cycles | None = None
    measured: tuple[Misfit, ...] = ()


def prepared(case: Case, progress: Progress | None = None) -> tuple[Case, Solved]:
    """The case with its [solve] settled and its fluids checked, and what was solved for."""
    require_case(case)
    warm_up(case)
    solved = Solved()
    if case.solve:
        case, solved = solve_one(case, progress and (lambda _: progress(0.0)))
    enforce(case, (model_of(case) or phases).fluid_rules(case))
    return case, solved


def answer(case: Case, progress: Progress | None = None) -> Answer:
    case, solved = prepared(case, progress)
    if is_over_time(case):
        run = run_over_time(case, progress)
        summary, history = Summary._of(**run.figures, solved=solved.value), dated(run.history, case)
        warnings = run.warnings + input_notices(case) + solved.warnings(case, run.history)
        return Answer(case, summary, run.profile, history, run.front, warnings, run.cycles)
    if model := model_of(case):
        found = model.run_one(case)
        warnings = found.warnings + input_notices(case) + solved.warnings(case)
        return Answer(case, Summary._of(**found.figures, solved=solved.value), found.profile, None, None, warnings)
    packed = pack(case)
    marched = march_one(packed)
    require_marched(case, packed, marched)
    summary = Summary._of(**steady_figures(packed, marched), solved=solved.value)
    flags = notices.steady_flags(case, packed, marched)
    warnings = (
        notices.grouped(flags, lambda flag: notices.steady_sentence(flag, case, packed, marched)) if flags else ()
    )
    return Answer(
        case, summary, profile_of(packed, marched), None, None, warnings + input_notices(case) + solved.warnings(case)
    )
