"""A case on a mesh, as the records that the stepper follows through time."""

import math
from typing import Any

import numpy as np

from marcher.case import derived
from marcher.case.case import Case
from marcher.case.derived import is_lumped, is_radial
from marcher.case.keys import required
from marcher.case.tables import Along
from marcher.kernels.compiling.records import LANES, aligned_zeros
from marcher.kernels.transient import parcels
from marcher.kernels.transient.chain.model import Chain
from marcher.kernels.transient.chain.reading import read_chain, settle_chain
from marcher.kernels.transient.chain.step import LEAST_TEMPERATURE_SWING, radial_step
from marcher.kernels.transient.control import steer
from marcher.kernels.transient.lumped.exchange import NODES, OUTSIDE, PANEL_SIZE, PANELS, Stirred, forget_marches
from marcher.kernels.transient.lumped.stirred import read_stirred, step_stirred
from marcher.kernels.transient.pcm import phases_left
from marcher.kernels.transient.state import Contents, Inflow, System, fluid_enthalpy
from marcher.kernels.transient.stepping import FIRST_STEP, LEAST_SWING
from marcher.kernels.transient.surroundings import Surroundings, surround
from marcher.kernels.transient.track import Control, State, Target, Track, copy_state
from marcher.kernels.tube.lanes import FIGURES, Lanes
from marcher.kernels.tube.march import axial_march
from marcher.models.transient.mesh import Mesh, faces_of, has_grid, over_cells, wall_nodes
from marcher.models.transient.start import Start
from marcher.models.transient.store.layout import lay_out_store
from marcher.models.tube.packing import density_at

_OUTSIDE_FIELD = np.array([float(OUTSIDE)])
_PARCELS_TO_A_CELL = 16
_JOINING = 0.1  # the tolerance of joining parcels, over that of a step
_ROUGHNESS = 3.0  # likewise, that of a stirred store's panels
_RELAXATIONS = 60
_OF_A_MODEL = ("system", "model", "read", "attempt", "order", "initial_mean")
_OF_ITS_STEPS = ("tolerance", "temperature_tolerance", "least_swing")


def _system(start: Start) -> System:
    inventory = start.inventory
    return System(
        setup=start.packed.setup,
        specific_heat=start.case.fluid.specific_heat or 0.0,
        tube_count=float(start.packed.values["tube_count"]),
        mass=inventory.mass,
        material=inventory.material,
        pcm=inventory.pcm,
        loss_conductance=inventory.loss_conductance,
        datum=inventory.material.solidus,
    )


def track_of(start: Start, mesh: Mesh, like: Track | None = None) -> Track:
    """The case at time zero. It shares what it can with a track `like` it, on another mesh."""
    case, inventory, inflow = start.case, start.inventory, start.inflow
    system = like.system if like else _system(start)
    track = Track(system=system, tolerance=mesh.tolerance, temperature_tolerance=mesh.tolerance)
    track.least_swing = LEAST_SWING * inventory.material.latent_heat
    ledger, contents = track.state.ledger, track.state.contents
    ledger.next_step, ledger.melt_time, ledger.freeze_time = FIRST_STEP, math.nan, math.nan
    ledger.inflow = inflow._replace(mass_flow=math.copysign(0.0, inflow.mass_flow))
    if case.control:
        track.control = control_of(case)
        track.control.tolerance = mesh.tolerance
        ledger.setting = inflow.mass_flow if track.control.varies_flow else inflow.bypass
        ledger.inflow = inflow._replace(setpoint=math.nan)  # so that the controller has yet to answer
    contents.lowest = contents.highest = contents.mean = track.initial_mean = inventory.enthalpy
    contents.to_melt, contents.to_freeze = phases_left(inventory.pcm, inventory.stage, inventory.enthalpy)
    contents.stage = inventory.stage
    if is_lumped(case):
        track.model = _stirred(start, mesh, system, like.model.lanes if like else Lanes())
        track.read, track.attempt, track.order = read_stirred, step_stirred, 3.0
    else:
        track.model = _chain(start, mesh, system, contents)
        track.read, track.attempt, track.order = read_chain, radial_step, 2.0
    _make_room(contents, track.trial.contents)
    if start.tube_temperature is None and derived.holds_heat(case):
        _relax(track, inflow)
    return track


def _stirred(start: Start, mesh: Mesh, system: System, lanes: Lanes) -> Stirred:
    store = Stirred(system=system, march=axial_march, cells=mesh.cells, lanes=lanes)
    store.inputs, store.outside = start.packed.inputs().common, _OUTSIDE_FIELD
    store.temperature, store.figures = np.zeros((1, 1)), np.zeros((len(FIGURES), 1))
    drifts = start.case.control or (start.case.inlet.schedule and not start.timeline.is_held)
    if not (drifts or system.setup.linear):
        store.panels, store.temperatures = np.zeros((PANELS, PANEL_SIZE)), np.zeros((1, NODES))
        store.panel_figures, store.roughness = np.zeros((len(FIGURES), NODES)), _ROUGHNESS * mesh.tolerance
    forget_marches(store)
    return store


def control_of(case: Case) -> Control:
    """Where held heat delays the answer to a setting, the controller goes by the outlet that will follow."""
    given = required(case.control)
    varies_flow, (low, high) = given.vary == "inlet.mass_flow", given.between or (0.0, 1.0)
    is_prompt = given.target == "heat_rate" or (given.target == "delivered_temperature" and not varies_flow)
    foresees = derived.holds_heat(case) and not is_prompt
    return Control(
        target=Target[given.target.upper()], varies_flow=varies_flow, foresees=foresees, low=low, high=high, steer=steer
    )


def beside(track: Track) -> Track:
    """Another track of the same model, with a state of its own."""
    other = Track(**{name: getattr(track, name) for name in _OF_A_MODEL + _OF_ITS_STEPS})
    if track.control.target != Target.NONE:
        other.control = track.control
    for contents in (other.state.contents, other.trial.contents):
        _make_room(track.state.contents, contents)
    return other


def blank_state(track: Track) -> State:
    state = State()
    _make_room(track.state.contents, state.contents)
    return state


def kept_state(track: Track) -> State:
    """A copy of its present one."""
    state = blank_state(track)
    copy_state(track.state, state)
    return state


def _make_room(like: Contents, contents: Contents) -> None:
    for name in ("nodes", "stages", "surface", "fluid", "parcels"):
        if any((held := getattr(like, name)).shape):
            setattr(contents, name, aligned_zeros(*held.shape))


def _chain(start: Start, mesh: Mesh, system: System, contents: Contents) -> Chain:
    case, inventory, values = start.case, start.inventory, start.packed.values
    tube, holds_heat, cells = required(case.tube), derived.holds_heat(case), mesh.cells
    faces, wall = faces_of(case, cells), wall_nodes(tube, mesh.rings, holds_heat, with_fins=not has_grid(case))
    chain = Chain(system=system, settle=settle_chain)
    chain.given.memory[:] = start.packed.inputs().common.repeat(LANES)
    nodes, masses, enthalpies = chain.nodes, wall.capacities, np.zeros(0)
    # With a store, outside.h is a film on the tube's surface. A grid has its own.
    film = 1 / (math.pi * values["outer_diameter"] * values["outer_h"]) if case.store and not has_grid(case) else 0.0
    chain.wall_tail, chain.to_surface, nodes.within_surface = (
        wall.tail + film,
        np.full(cells, wall.tail + film),
        len(masses),
    )
    if is_radial(case):
        metal, enthalpies = lay_out_store(start, mesh, chain)
        masses = np.concatenate([masses, metal, chain.rings.masses])
        if np.ptp(enthalpies):
            contents.lowest, contents.highest = enthalpies.min(), enthalpies.max()
            contents.to_melt, contents.to_freeze = inventory.pcm.melted - contents.lowest, contents.highest
    elif not case.store:
        ambient = case.outside.temperature if isinstance(case.outside.temperature, Along) else 0.0
        temperature, flux = (over_cells(given, faces)[0] for given in (ambient, case.outside.heat_flux or 0.0))
        chain.is_exposed, chain.surround = True, surround
        chain.surroundings = Surroundings(temperature=temperature, flux=flux)
        chain.surroundings.fill(0, cells)

    rows, walls = len(masses), len(masses) - len(enthalpies)
    nodes.in_series = nodes.within_surface if chain.has_fins else rows
    nodes.walls, nodes.masses, nodes.widths = walls, masses, faces[1:] - faces[:-1]
    stream = chain.stream
    stream.faces, stream.datum, stream.details = faces, system.datum, np.zeros((0, cells))
    stream.found, contents.fluid = aligned_zeros(2, 6, cells)
    stream.leaving, stream.bulk, stream.specific_heat, stream.film, stream.series, stream.heat = stream.found
    chain.half_way, chain.whole.enthalpy, chain.halves.enthalpy, contents.nodes = aligned_zeros(4, rows, cells)
    for record in (chain, nodes, stream, chain.solver, chain.whole, chain.halves, chain.limiter):
        record.fill(rows + 1, cells)
    nodes.stages[:] = inventory.stage
    contents.stages = nodes.stages[: rows * (chain.has_rings and inventory.remembers)].copy()
    nodes.resistance[:] = 1.0  # which stands for what a grid does not use
    nodes.resistance[: len(wall.resistances)] = wall.resistances[:, None]
    nodes.resistance[len(wall.resistances)] = wall.tail + film
    if chain.has_rings:
        loss = inventory.loss_conductance / (tube.length * tube.count)
        nodes.resistance[rows] = 1 / loss if loss else math.inf
    contents.nodes[walls:] = enthalpies[:, None]
    contents.surface = np.full(cells, inventory.temperature - system.datum)
    contents.coldest = contents.hottest = inventory.temperature
    contents.temperature_swing = LEAST_TEMPERATURE_SWING
    if holds_heat:
        _hold_heat(start, mesh, chain)
    if holds_heat or walls or not case.store:
        _fill_tube(start, chain, contents)
    return chain


def _fill_tube(start: Start, chain: Chain, contents: Contents) -> None:
    """The fluid, the wall and the outer surface at time zero."""
    case, system, faces, cells = start.case, chain.system, chain.stream.faces, len(chain.surface)
    profile, held = start.marched.profile, start.tube_temperature
    if held is None:
        along = profile["bulk_temperature"][:: 1 if start.inflow.mass_flow >= 0 else -1]
        x = profile["x"] if start.inflow.mass_flow >= 0 else required(case.tube).length - profile["x"][::-1]
        held = Along.model_construct(x=x, value=np.clip(along, start.packed.fluid.lowest, start.packed.fluid.highest))
    means, rises = over_cells(held, faces)
    contents.nodes[: chain.nodes.walls] = means - system.datum
    known: list[Any] = [*held.value] if isinstance(held, Along) else [held]
    if case.store:
        known.append(start.inventory.temperature)
    else:
        contents.surface = means - system.datum
    known += case.outside.temperature.value if isinstance(case.outside.temperature, Along) else []
    contents.coldest, contents.hottest = min(known), max(known)
    if chain.holds_heat:
        ends, places = np.unique([means - rises / 2, means + rises / 2], return_inverse=True)
        near, far = np.array([fluid_enthalpy(system, end) for end in ends])[places].reshape(2, cells)
        contents.parcels, contents.parcel_count = np.zeros((_PARCELS_TO_A_CELL * (cells + 4), 3)), cells
        contents.parcels[:cells] = np.column_stack([faces[1:], near, far])


def _hold_heat(start: Start, mesh: Mesh, chain: Chain) -> None:
    chain.holds_heat, chain.foresees, cells = (
        True,
        bool(start.case.control) and control_of(start.case).foresees,
        mesh.cells,
    )
    for name in ("survey_parcels", "cut_strip", "face_walls", "carry_strip", "finish_strip"):
        setattr(chain, name, getattr(parcels, name))
    mass = held_density(start) * start.packed.values["flow_area"]
    chain.strip = parcels.Strip(mass=mass, tolerance=_JOINING * mesh.tolerance)
    chain.strip.fill(0, 2 * (_PARCELS_TO_A_CELL + 2) * (cells + 4))


def held_density(start: Start) -> float:
    """The one density at which the tube holds its fluid: that of the first inlet, whose front is to be on time."""
    return float(density_at(start.case, start.packed.fluid, start.inflow.temperature))


def _relax(track: Track, inflow: Inflow) -> None:
    """Bring the contents to the steady state of their own mesh, by steps far longer than they take to settle."""
    chain: Any = track.model
    nodes, contents, trial = chain.nodes, track.state.contents, track.trial
    for _ in range(_RELAXATIONS):
        track.read(inflow, inflow, False, contents, chain, track.reading)
        flow, specific_heat = chain.stream.flow, chain.stream.local_heat.min()
        resistance = nodes.resistance[: nodes.walls, 0].sum() + chain.stream.film.max()
        transit = nodes.widths.sum() * (chain.strip.mass + nodes.masses.sum() / specific_heat) / flow
        trial.temperature_error = 0.0
        track.attempt(1e3 * (transit + nodes.masses.sum() * resistance), inflow, inflow, contents, chain, trial)
        for name in ("coldest", "hottest", "temperature_swing", "parcel_count"):
            setattr(contents, name, getattr(trial.contents, name))
        contents.nodes[:], contents.surface[:] = trial.contents.nodes, trial.contents.surface
        contents.parcels[:] = trial.contents.parcels
        if trial.temperature_error < 1e-7:
            break


def steered(start: Start, mesh: Mesh) -> Start:
    """The start with the setting that its controller takes. A pipe that starts steady does so at that setting."""
    for _ in range(_RELAXATIONS if start.case.control else 0):
        track, before = track_of(start, mesh), start.inflow
        steer(0.0, before, before, track)
        start = start.with_inflow(Inflow(*map(float, track.trial.end)))
        if start.inflow == before or start.tube_temperature is not None or not derived.holds_heat(start.case):
            break
    return start
