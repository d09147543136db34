"""The physics-informed network: air temperature and plane irradiance to AC power, on JAX.

Its loss is the mean squared error on the measurements plus the weighted mean squared PVWatts
residual at collocation points. One parameter of PVWatts is trained with the layers. Power is
counted as a share of the plant's capacity, so that one learning rate suits every size.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from app.model.pv.model import Conditions, Floats
from app.model.pv.plant import Plant
from etl.errors import Refusal

try:
    import jax
    import jax.numpy as jnp
    from jax.example_libraries.optimizers import adam
except ImportError as error:
    raise Refusal(
        "jax_missing",
        "{option} pinn needs JAX, an optional extra. Install it with `pip install "
        "'energia-prep[pinn]'` (in a checkout: `pip install '.[pinn]'`), or use {option} "
        "least-squares.",
        "method",
    ) from error

WIDTHS = (2, 30, 30, 30, 30, 30, 1)
LEARNING_RATE = 0.001
COLLOCATION_POINTS = 168
# With equal weights the network learns a short period's noise by heart. Of 1, 10 and 100, this
# did best when each day of a measured training week was left out in turn.
PHYSICS_WEIGHT = 10
STARTS = {"sapm_a": -4.0, "loss_factor": 1.0}

Layers = list[tuple[Any, Any]]


@dataclass(frozen=True)
class Network:
    layers: Layers
    capacity_kwp: float
    fitted_value: float

    def ac_kw(self, met: Conditions) -> Floats:
        poa_w_m2 = met.poa_w_m2.mean(axis=0)
        share = np.asarray(_forward(self.layers, met.temp_air_c, poa_w_m2), dtype=float)
        return np.asarray(share.clip(min=0) * (poa_w_m2 > 0) * self.capacity_kwp)


def _forward(layers: Layers, temp_air_c: Any, poa_w_m2: Any) -> Any:
    signal = jnp.stack([temp_air_c / 25, poa_w_m2 / 1000], axis=1)
    for weights, bias in layers[:-1]:
        signal = jnp.tanh(signal @ weights + bias)
    weights, bias = layers[-1]
    return (signal @ weights + bias)[:, 0]


def pvwatts_share(
    plant: Plant, temp_air_c: Any, poa_w_m2: Any, wind_m_s: float, **trained: Any
) -> Any:
    """`model.ac_kw` of one plane over the capacity, restated so that JAX can differentiate it."""
    sapm_a = trained.get("sapm_a", plant.sapm_a)
    suns = poa_w_m2 / 1000
    heating_c = poa_w_m2 * jnp.exp(sapm_a + plant.sapm_b * wind_m_s) + suns * plant.sapm_delta_t
    dc = suns * (1 + plant.gamma_pdc * (temp_air_c + heating_c - 25))
    limit = plant.inverter_limit_kw / plant.capacity_kwp
    load = dc * (1 - plant.system_loss_pct / 100) / limit
    # The PVWatts efficiency curve times the load, which spares a division by zero at night.
    output = (-0.0162 * load**2 + 0.9858 * load - 0.0059) / 0.9637
    loss_factor = trained.get("loss_factor", plant.loss_factor)
    return jnp.clip(output, 0, 1) * limit * plant.eta_inv_nom * loss_factor


def _glorot_layers(random: np.random.Generator) -> Layers:
    return [
        (
            jnp.asarray(random.normal(0, np.sqrt(2 / (inputs + outputs)), (inputs, outputs))),
            jnp.zeros(outputs),
        )
        for inputs, outputs in pairwise(WIDTHS)
    ]


def train(
    plant: Plant, met: Conditions, measured_kw: Floats, parameter: str, *, steps: int, seed: int
) -> Network:
    """Full-batch Adam. The collocation points are drawn evenly over the range of `met`."""
    random = np.random.default_rng(seed)
    poa_w_m2 = met.poa_w_m2.mean(axis=0)
    points = [
        random.uniform(values.min(), values.max(), COLLOCATION_POINTS)
        for values in (met.temp_air_c, poa_w_m2)
    ]
    wind_m_s = float(np.average(met.wind_m_s, weights=poa_w_m2))
    measured = measured_kw / plant.capacity_kwp

    def loss(trainable: tuple[Layers, Any]) -> Any:
        layers, value = trainable
        physics = pvwatts_share(plant, points[0], points[1], wind_m_s, **{parameter: value})
        misfit = _forward(layers, met.temp_air_c, poa_w_m2) - measured
        residual = _forward(layers, points[0], points[1]) - physics
        return jnp.mean(misfit**2) + PHYSICS_WEIGHT * jnp.mean(residual**2)

    start, update, current = adam(LEARNING_RATE)

    def step(number: Any, state: Any) -> Any:
        return update(number, jax.grad(loss)(current(state)), state)

    first = start((_glorot_layers(random), jnp.float32(STARTS[parameter])))
    layers, value = current(jax.lax.fori_loop(0, steps, step, first))
    return Network(layers, plant.capacity_kwp, float(value))
