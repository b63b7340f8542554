"""What each network minimises. They read the outputs as core/src/analysis does."""

from __future__ import annotations

import jax
import jax.numpy as jnp
import optax
from jax.lax import stop_gradient

from .server import FORMANTS

UNIT_SPREAD = 0.05
UNIT_BANDWIDTH_HZ = 120
# Below this relative miss, its cost is rounded off to a parabola.
SMALL_MISS = 0.003
# F1 to F5.
IMPORTANCE = (0.7, 1.2, 1.4, 0.8, 0.5)


def pitch(outputs: jax.Array, exists: jax.Array, wanted: jax.Array, weights: jax.Array) -> jax.Array:
    """Cross-entropy over "unvoiced" and the candidates, of which several may be right."""
    logits = jnp.pad(outputs[..., 0], ((0, 0), (1, 0)))
    exists = jnp.pad(exists, ((0, 0), (1, 0)), constant_values=True)
    total = jax.nn.logsumexp(logits, axis=1, where=exists)
    return weights * (total - jax.nn.logsumexp(logits, axis=1, where=exists & wanted))


def laplace(miss: jax.Array, log_spread: jax.Array) -> tuple[jax.Array, jax.Array]:
    """The two parts of `|miss| / spread + ln spread`: what moves the estimate, and its spread.

    The first is tempered by the root of the spread, as in the beta-NLL of Seitzer and colleagues
    (2022), or the easiest rows would take all of the network. The second forgives a miss beyond
    nine spreads.
    """
    spread = UNIT_SPREAD * jnp.exp(log_spread)
    temper = stop_gradient(UNIT_SPREAD * jnp.exp(log_spread.clip(-3, 3) / 2))
    of_miss = optax.huber_loss(miss, delta=SMALL_MISS) / SMALL_MISS / temper
    capped = stop_gradient(jnp.minimum(jnp.abs(miss), 9 * spread))
    return of_miss, 0.3 * (capped / spread + log_spread)


def coarse(outputs: jax.Array, log_ratios: jax.Array) -> jax.Array:
    """The labels are log ratios to a neutral tract, and NaN where a formant is not known."""
    miss = 0.25 * outputs[:, :FORMANTS] - jnp.nan_to_num(log_ratios)
    of_miss, of_spread = laplace(miss, outputs[:, FORMANTS : 2 * FORMANTS])
    return ((jnp.array(IMPORTANCE) * of_miss + of_spread) * jnp.isfinite(log_ratios)).sum(axis=1)


def fine(
    outputs: jax.Array, rough_hz: jax.Array, formants_hz: jax.Array, bandwidths_hz: jax.Array
) -> jax.Array:
    """One formant a row. Its bandwidth is NaN where that is not known."""
    unit = 0.25 * (150 + 0.1 * rough_hz) / rough_hz
    of_miss, of_spread = laplace(1 + unit * outputs[:, 0] - formants_hz / rough_hz, outputs[:, 1])
    log_widths = jnp.log(bandwidths_hz / UNIT_BANDWIDTH_HZ)
    of_width = optax.huber_loss(outputs[:, 2], jnp.nan_to_num(log_widths), delta=0.5)
    return of_miss + of_spread + 0.5 * of_width * jnp.isfinite(log_widths)
