"""The features of `accurate`: motion in the device's frame, in gravity's, and along the limb."""

from collections.abc import Iterator, Mapping

from harflow.core.errors import HarflowError
from harflow.features.arrays import Array, namespace
from harflow.features.base import Block
from harflow.features.descriptors import describe
from harflow.signals.channels import AXES, Layout, position_of, sensor_at, sensor_of

SHORTEST_WINDOW = 4
Series = dict[str, Array]  # by name; each is a vector or a scalar over time
Groups = dict[str, Series]
# Besides the group `upright`, these do not change when the sensor is turned.
INVARIANT = {"elevation", "rise", "twist", "pull", "lever_length", "limb_elevation"}


def gravity_frame(x: Array, layout: Layout) -> Iterator[Block]:
    """Channels with no `acc` beside them get the `device` group alone."""
    xp = namespace(x)
    series = xp.transposed(x)
    for position, here in _positions(layout):
        device = xp.take(series, list(here.values()), 1)
        groups, pose = _views(series, layout, position)
        stacks = {group: _stacked(position, named) for group, named in groups.items()}
        yield from _described({"device": (list(here), device), **stacks}, layout.rate)
        yield from _constants(position, pose)


def upright(x: Array, layout: Layout) -> Iterator[Block]:
    """What stays the same however each sensor is turned. It cannot tell postures apart."""
    xp = namespace(x)
    series = xp.transposed(x)
    for position, here in _positions(layout):
        groups, pose = _views(series, layout, position)
        named = groups.get("upright", {}) | _invariant(groups.get("limb", {}))
        for channel, column in here.items():
            axes, name = layout.sensors.get(sensor_of(channel)), channel.rpartition(".")[2]
            if not axes:
                named[name] = xp.vector(series, [column])
            elif column == axes[0]:
                named[f"{sensor_of(name)}_size"] = size(xp.vector(series, axes))
        yield from describe("upright", *_stacked(position, named), layout.rate)
        yield from _constants(position, _invariant(pose))


def turned_upright(x: Array, layout: Layout) -> Array:
    """The windows in a frame that the motion itself sets: forward, sideways and up.

    Every position must have an `acc`.
    """
    xp = namespace(x)
    series = xp.transposed(x)
    turned = {}
    for sensor, axes in layout.sensors.items():
        acc, gyro = (layout.sensors.get(sensor_at(position_of(sensor), k)) for k in ("acc", "gyro"))
        up, moving = unit(xp.mean(xp.vector(series, acc))), xp.vector(series, gyro or acc)
        axis = xp.main_axis(_flattened(_centred(moving), up))
        side = axis if gyro else xp.cross(axis, up)
        for column, direction in zip(axes, (xp.cross(side, up), side, up), strict=True):
            turned[column] = xp.as_series(xp.dot(xp.vector(series, axes), direction))
    rows = [turned.get(c, series[:, c : c + 1]) for c in range(len(layout.channels))]
    return xp.transposed(xp.concat(rows, 1))


def size(vector: Array) -> Array:
    xp = namespace(vector)
    return xp.sqrt(xp.dot(vector, vector))


def unit(vector: Array) -> Array:
    return vector / namespace(vector).maximum(size(vector), 1e-6)


def _flattened(vector: Array, up: Array) -> Array:
    """The horizontal part."""
    return vector - up * namespace(vector).dot(vector, up)


def _positions(layout: Layout) -> Iterator[tuple[str, dict[str, int]]]:
    for position in dict.fromkeys(map(position_of, layout.channels)):
        yield position, {c: i for i, c in enumerate(layout.channels) if position_of(c) == position}


def _views(series: Array, layout: Layout, position: str) -> tuple[Groups, Series]:
    """The series that one position's sensors give, and its pose, which is one value a window."""
    if series.shape[-1] < SHORTEST_WINDOW:
        raise HarflowError(f"these features need at least {SHORTEST_WINDOW} samples a window.")
    vector = namespace(series).vector
    acc, gyro = (layout.sensors.get(sensor_at(position, kind)) for kind in ("acc", "gyro"))
    if acc and gyro:
        return _with_gyroscope(vector(series, acc), vector(series, gyro), layout.rate)
    return _without_gyroscope(vector(series, acc), layout.rate) if acc else ({}, {})


def _without_gyroscope(acc: Array, rate: float) -> tuple[Groups, Series]:
    xp = namespace(acc)
    up, linear = unit(xp.mean(acc)), _centred(acc)
    flat = _flattened(linear, up)
    motion = _along_gravity(linear, up, xp.cross(xp.main_axis(flat), up), rate)
    return {"upright": motion | {"acc_size": size(acc), "horizontal_size": size(flat)}}, _tilt(up)


def _with_gyroscope(acc: Array, gyro: Array, rate: float) -> tuple[Groups, Series]:
    xp = namespace(acc)
    # With the device's own turning undone, gravity is the mean of the acceleration.
    scalar, axis = xp.attitude(gyro, rate)
    steady_acc, steady_gyro = _rotate(scalar, axis, acc), _rotate(scalar, axis, gyro)
    steady_gravity = xp.mean(steady_acc)
    up = unit(steady_gravity)
    side = xp.main_axis(_flattened(steady_gyro, up))  # a swinging limb turns about this
    pitch_rate = xp.dot(steady_gyro, side)

    gravity = _rotate(scalar, -axis, steady_gravity)
    linear, device_up = acc - gravity, unit(gravity)
    arm = xp.lever(gyro, linear, rate)
    limb = unit(arm)
    swing = xp.cross(gyro, limb)
    groups = {
        "upright": _along_gravity(steady_acc - steady_gravity, up, side, rate)
        | {
            "yaw_rate": xp.dot(steady_gyro, up),
            "pitch_rate": pitch_rate,
            "pitch": _integral(pitch_rate, rate),
        },
        "separated": {"gravity": gravity, "linear": linear},
        "angles": {"angle": _centred(xp.cumsum(gyro) / float(rate))},
        "limb": {
            "swing": swing,
            "elevation": xp.dot(device_up, limb),
            "rise": xp.dot(swing, device_up),
            "twist": xp.dot(gyro, limb),
            "pull": xp.dot(linear, limb),
        },
    }
    mean_up = unit(xp.mean(acc))
    pose = {"lever": arm, "limb": limb, "limb_size": xp.abs(limb), "lever_length": size(arm)}
    return groups, _tilt(mean_up) | pose | {"limb_elevation": xp.dot(limb, mean_up)}


def _along_gravity(linear: Array, up: Array, side: Array, rate: float) -> Series:
    xp = namespace(linear)
    vertical, forward = xp.dot(linear, up), xp.dot(linear, xp.cross(up, side))
    return {
        "vertical": vertical,
        "vertical_speed": _integral(vertical, rate),
        "forward": forward,
        "forward_speed": _integral(forward, rate),
        "sideways": xp.dot(linear, side),
    }


def _tilt(up: Array) -> Series:
    return {"up": up, "up_squared": up * up, "up_by_next": up * namespace(up).following(up)}


def _rotate(scalar: Array, axis: Array, vector: Array) -> Array:
    """By the unit quaternions that have this scalar and this vector part."""
    cross = namespace(vector).cross
    twice = 2 * cross(axis, vector)
    return vector + scalar * twice + cross(axis, twice)


def _centred(series: Array) -> Array:
    return series - namespace(series).mean(series)


def _integral(series: Array, rate: float) -> Array:
    return _centred(namespace(series).cumsum(_centred(series)) / float(rate))


def _invariant(named: Series) -> Series:
    return {name: values for name, values in named.items() if name in INVARIANT}


def _stacked(position: str, named: Series) -> tuple[list[str], Array]:
    """Their names, with an axis for each part of a vector, and (windows, series, length)."""
    xp = namespace(next(iter(named.values())))
    parts = [xp.as_series(values) for values in named.values()]
    names = [
        sensor_at(position, f"{name}_{axis}" if part.shape[1] == 3 else name)
        for name, part in zip(named, parts, strict=True)
        for axis in AXES[: part.shape[1]]
    ]
    return names, xp.concat(parts, 1)


def _described(stacks: Mapping[str, tuple[list[str], Array]], rate: float) -> Iterator[Block]:
    xp = namespace(stacks["device"][1])
    if xp.describes_all_at_once:  # that couples more pairs; an export picks its columns by name
        names, series = zip(*stacks.values(), strict=True)
        stacks = {"": ([name for some in names for name in some], xp.concat(series, 1))}
    for group, stack in stacks.items():
        yield from describe(group, *stack, rate)


def _constants(position: str, pose: Series) -> Iterator[Block]:
    if pose:
        names, values = _stacked(position, pose)
        yield Block("pose", names, namespace(values).reshape(values, (-1, len(names))))
