//! The state-variable filter in block state-space form: one lane, constant coefficients, sixteen samples a step.
//!
//! A linear filter's output is its input convolved with its impulse response, plus its zero-input response.
//! Over sixteen samples both are small matrices, so no sample waits for the one before it.

use eigenpatch_graph::node::*;
use fearless_simd::f32x8;

const RUN: usize = 16;

#[derive(Clone, Default)]
#[repr(C, align(64))]
pub struct BlockSvf {
    /// Sixteen zeros and then the response, so that any slice of it is a column of the convolution.
    impulse: [f32; 2 * RUN],
    /// For each state: the zero-input response to a unit of it.
    from_state: [[f32; RUN]; 2],
    /// For each state: its final value after a unit impulse at each sample.
    into_state: [[f32; RUN]; 2],
    /// A¹⁶ − I, for the state transition matrix A. Near 1, A¹⁶ itself would round too coarsely.
    transition_delta: [[f32; 2]; 2],
}

impl BlockSvf {
    /// `tick` is the filter: it takes one sample, and gives the output.
    pub fn new(tick: impl Fn(&mut [f64; 2], f64) -> f64) -> Self {
        let mut svf = Self::default();
        let mut impulse_state = [0.0; 2];
        let mut units = [[1.0, 0.0], [0.0, 1.0]];
        for sample in 0..RUN {
            svf.impulse[RUN + sample] = tick(&mut impulse_state, (sample == 0).into()) as f32;
            for state in 0..2 {
                svf.into_state[state][RUN - 1 - sample] = impulse_state[state] as f32;
                svf.from_state[state][sample] = tick(&mut units[state], 0.0) as f32;
            }
        }
        svf.transition_delta = [[units[0][0] - 1.0, units[1][0]], [units[0][1], units[1][1] - 1.0]]
            .map(|row| row.map(|factor| factor as f32));
        svf
    }

    /// Filters one block of one lane, whose input is not steady.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "with iterators the sums do not stay in registers")]
    pub fn filter<S: Simd>(&self, simd: S, state: &mut [f32; 2], input: Signal<S>, out: &Writer<S>) {
        // The states come first, since they are the longest chain of waiting.
        let mut state_inputs = [[0.0; 2]; RUNS];
        for run in 0..RUNS {
            for index in 0..2 {
                state_inputs[run][index] =
                    (Vector::load_array(simd, self.into_state[index]) * input.run(run)).reduce_sum();
            }
        }
        let starts = self.advance(state, state_inputs);
        let mut sums = [Vector::splat(simd, 0.0); RUNS];
        for offset in 0..RUN / 2 {
            let column = Vector::from_slice(simd, &self.impulse[RUN - offset..][..RUN]);
            for run in 0..RUNS {
                sums[run] = column.mul_add(input.sample(RUN * run + offset), sums[run]);
            }
        }
        // The second half of a run reaches only itself.
        let mut halves = [sums[0].split(), sums[1].split(), sums[2].split(), sums[3].split()];
        for offset in 0..RUN / 2 {
            let column = f32x8::from_slice(simd, &self.impulse[RUN - offset..][..RUN / 2]);
            for run in 0..RUNS {
                halves[run].1 = column.mul_add(input.sample(RUN * run + RUN / 2 + offset), halves[run].1);
            }
        }
        for run in 0..RUNS {
            out.set_run(
                run,
                self.zero_input_response(simd, starts[run]) + halves[run].0.combine(halves[run].1),
            );
        }
    }

    /// The same with no input.
    #[inline(always)]
    pub fn ring<S: Simd>(&self, simd: S, state: &mut [f32; 2], out: &Writer<S>) {
        for (run, start) in self.advance(state, [[0.0; 2]; RUNS]).into_iter().enumerate() {
            out.set_run(run, self.zero_input_response(simd, start));
        }
    }

    /// Gives the state at the start of each run.
    #[inline(always)]
    fn advance(&self, state: &mut [f32; 2], state_inputs: [[f32; 2]; RUNS]) -> [[f32; 2]; RUNS] {
        let [[a, b], [c, d]] = self.transition_delta;
        let mut starts = [*state; RUNS];
        for (start, inputs) in starts.iter_mut().zip(state_inputs) {
            let [first, second] = *state;
            *start = *state;
            *state =
                [first + (a * first + b * second + inputs[0]), second + (c * first + d * second + inputs[1])];
        }
        starts
    }

    #[inline(always)]
    fn zero_input_response<S: Simd>(&self, simd: S, [first, second]: [f32; 2]) -> Vector<S> {
        let from_second = Vector::load_array(simd, self.from_state[1]) * second;
        Vector::load_array(simd, self.from_state[0]).mul_add(first, from_second)
    }
}
