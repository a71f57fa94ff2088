//! The exponential law, by the ziggurat method of Marsaglia and Tsang (2000).
//!
//! Nearly every firing draws from it. Unlike a library's, this one keeps its rare cases out of the caller's loop,
//! and decides the usual one on integers.

use super::Random;

const LAYERS: usize = 256;
/// Where the tail starts if the layers are to have equal areas, and the density there.
const TAIL: f64 = 7.697_117_470_131_05;
const TAIL_DENSITY: f64 = 4.541_343_538_414_966e-4;
const AREA: f64 = (TAIL + 1.0) * TAIL_DENSITY;
/// A word gives its low 8 bits to the layer, and its high 53 to the step along it.
const STEPS: f64 = (1u64 << 53) as f64;

/// Rectangles of equal areas that cover the density, from the ground up. The first stands for the tail too.
struct Layers {
    /// How many steps of each lie wholly under the density, and the length of a step.
    sure_steps: [u64; LAYERS],
    step: [f64; LAYERS],
    /// The height of the top of each.
    top: [f64; LAYERS],
}

/// Worked out by the compiler, and so the same on every platform.
static TABLE: Layers = {
    let mut table = Layers { sure_steps: [0; LAYERS], step: [0.0; LAYERS], top: [0.0; LAYERS] };
    let (mut layer, mut width, mut next_width, mut top) = (0, TAIL + 1.0, TAIL, TAIL_DENSITY);
    while layer < LAYERS {
        table.sure_steps[layer] = (next_width / width * STEPS) as u64;
        (table.step[layer], table.top[layer]) = (width / STEPS, top);
        (layer, width) = (layer + 1, next_width);
        if layer < LAYERS - 1 {
            next_width -= ln_1p(AREA / width / top);
            top += AREA / width;
        } else {
            (next_width, top) = (0.0, 1.0);
        }
    }
    table
};

/// ln(1 + x) for x from 0 to 2, as the series of 2 artanh(x / (2 + x)).
const fn ln_1p(x: f64) -> f64 {
    let ratio = x / (2.0 + x);
    let (mut sum, mut odd) = (0.0, 61.0);
    while odd > 0.0 {
        (sum, odd) = (sum * ratio * ratio + 1.0 / odd, odd - 2.0);
    }
    2.0 * ratio * sum
}

/// A draw of mean 1. It is never 0.
#[inline(always)]
pub(crate) fn exponential(random: &mut Random) -> f64 {
    let word = random.word();
    let (layer, steps) = (word as usize % LAYERS, word >> 11 | 1);
    let draw = steps as i64 as f64 * TABLE.step[layer];
    if steps < TABLE.sure_steps[layer] { draw } else { at_the_edge(layer, draw, random) }
}

#[cold]
#[inline(never)]
fn at_the_edge(layer: usize, draw: f64, random: &mut Random) -> f64 {
    if layer == 0 {
        return TAIL + exponential(random);
    }
    let (bottom, top) = (TABLE.top[layer - 1], TABLE.top[layer]);
    let under = bottom + (top - bottom) * random.uniform() < (-draw).exp();
    if under { draw } else { exponential(random) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_layers_have_equal_areas_and_their_corners_on_the_density() {
        for layer in 1..LAYERS {
            let (width, bottom) = (TABLE.step[layer] * STEPS, TABLE.top[layer - 1]);
            assert!((bottom * width.exp() - 1.0).abs() < 1e-13, "corner {layer}");
            assert!(
                (width * (TABLE.top[layer] - bottom) / AREA - 1.0).abs() < 1e-11,
                "area {layer}"
            );
        }
    }

    #[test]
    fn draws_follow_the_law_from_the_top_layer_to_the_tail() {
        const DRAWS: usize = 4_000_000;
        let bounds =
            [1e-4, 0.01, 0.03, 0.06, 0.1, 0.5, 1.0, 2.0, 4.0, 6.0, 7.0, TAIL, 9.0, f64::MAX];
        let (mut random, mut counts) = (crate::Streams { seed: 9.0, set: 0 }.of(1), [0.0; 14]);
        for _ in 0..DRAWS {
            let draw = exponential(&mut random);
            counts[bounds.partition_point(|&bound| bound <= draw)] += 1.0;
        }
        let mut beyond = 1.0;
        for (bound, count) in bounds.into_iter().zip(counts) {
            let share = std::mem::replace(&mut beyond, (-bound).exp()) - beyond;
            let expected = DRAWS as f64 * share;
            assert!((count - expected).abs() < 4.5 * expected.sqrt(), "{count} under {bound}");
        }
    }
}
