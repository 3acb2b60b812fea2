"""Fusions and a matrix product. With a folder, jax.profiler traces the same steps, and their times are printed."""

import collections
import glob
import json
import sys

import jax
import jax.numpy as jnp


def chain(x, rounds):
    for _ in range(rounds):
        x = jnp.tanh(x) + 0.5  # chain
    return x


@jax.jit
def step(a, b, c, weights):
    with jax.named_scope("model"):
        with jax.named_scope("light"):
            light = chain(a, 3)
        with jax.named_scope("heavy"):
            heavy = chain(b, 15)
        with jax.named_scope("project"):
            return light, heavy, c @ weights  # product


@jax.jit
def namesake(a, b):
    with jax.named_scope("elsewhere"):
        return chain(a, 4), chain(b, 4)


def run(steps):
    for _ in range(steps):
        result = jax.block_until_ready(step(x, x, x, weights))
        jax.block_until_ready(namesake(x, x))
    return [float(each[0, 0]) for each in result]


def traced_times(folder):
    times = collections.Counter()
    profile = jax.profiler.ProfileData.from_file(glob.glob(f"{folder}/**/*.xplane.pb", recursive=True)[0])
    for event in (event for plane in profile.planes for line in plane.lines for event in line.events):
        stats = dict(event.stats)
        if "hlo_op" in stats:
            times[f"{stats['hlo_module']} {stats['hlo_op']}"] += event.duration_ns
    return times


x, weights = jnp.ones((1000, 500)), jnp.ones((500, 300))
print(run(1))
if len(sys.argv) > 2:
    options = jax.profiler.ProfileOptions()
    options.python_tracer_level = 0
    with jax.profiler.trace(sys.argv[2], profiler_options=options):
        run(int(sys.argv[1]))
    print(json.dumps(traced_times(sys.argv[2])))
else:
    run(int(sys.argv[1]))
sys.exit(3)
