//! A one-pole smoother with separate rise and fall times, for the slew and the follower.

use eigenpatch_graph::node::*;
use fearless_simd::f32x4;

/// Each lane's value, as the two halves of an f64. In f32 a slow one would stall short of its target.
#[derive(Default)]
pub struct Lag(pub [PerLane; 2]);

/// The ports of a node that is a lag.
#[derive(Clone, Copy)]
pub struct LagPorts {
    pub input: InputId,
    /// The time constants, in seconds.
    pub up: InputId,
    pub down: InputId,
    pub out: OutputId,
    /// It follows the input's magnitude.
    pub rectifies: bool,
}

/// 1 − e^(−1/samples), by Padé.
#[inline(always)]
fn coefficient<S: Simd>(samples: Vector<S>) -> Vector<S> {
    Vector::splat(samples.simd, 1.0) / (samples + 0.5).max(1.0)
}

impl Lag {
    #[inline(always)]
    fn get(&self, lane: usize) -> f64 {
        let [low, high] = [&self.0[0], &self.0[1]].map(|half| u64::from(half.0[lane % GROUP].to_bits()));
        f64::from_bits(high << 32 | low)
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: f64) {
        self.0[0].0[lane % GROUP] = f32::from_bits(value.to_bits() as u32);
        self.0[1].0[lane % GROUP] = f32::from_bits((value.to_bits() >> 32) as u32);
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, io: &Io<S>, ports: LagPorts, rate: f32) {
        let [input, up, down] = [io.input(ports.input), io.input(ports.up), io.input(ports.down)];
        let out = io.output(ports.out);
        let (Some(up), Some(down), false, true) =
            (up.steady(), down.steady(), io.is_exact(), io.is_whole_block())
        else {
            return self.by_frames(io, ports, rate);
        };
        let [up, down] = [coefficient(up * rate), coefficient(down * rate)];
        // The block is worked as a change from its first value, which f32 resolves however slow it is.
        let (mut first, mut rest) = ([0.0; GROUP], [0.0; GROUP]);
        for lane in 0..if io.has_one_lane() { 1 } else { GROUP } {
            first[lane] = self.get(lane) as f32;
            rest[lane] = (self.get(lane) - f64::from(first[lane])) as f32;
        }
        let load = |lanes: [f32; GROUP]| {
            if io.has_one_lane() { io.splat(lanes[0]) } else { Vector::load_array(io.simd, lanes) }
        };
        let block = Block { first: load(first), rest: load(rest), up, down, rectifies: ports.rectifies };
        let change = if input.is_steady() && !io.any(block.distance(input.at(0)).simd_ne(0.0)) {
            return out.fill(block.first);
        } else if !io.has_one_lane() {
            block.across_lanes(input, &out)
        } else if let Some(target) = input.steady() {
            block.approach(target, &out)
        } else {
            block.along_time(input, &out)
        };
        out.settle();
        let target = block.target(input.at(BLOCK - 1)).to_array();
        for lane in io.awake().iter() {
            let value = self.get(lane) + f64::from(change[lane]);
            let target = f64::from(target[lane]);
            self.set(
                lane,
                if (value - target).abs() < ARRIVED * target.abs() + TINY { target } else { value },
            );
        }
    }

    #[inline(always)]
    fn by_frames<S: Simd>(&mut self, io: &Io<S>, ports: LagPorts, rate: f32) {
        let out = io.output(ports.out).cleared_if_shared();
        for lane in io.awake().iter() {
            let [input, up, down] = [
                io.input(ports.input).lane(lane),
                io.input(ports.up).lane(lane),
                io.input(ports.down).lane(lane),
            ];
            let mut value = self.get(lane);
            for frame in io.frames() {
                let target = if ports.rectifies { input.at(frame).abs() } else { input.at(frame) };
                let distance = f64::from(target) - value;
                let seconds = if distance > 0.0 { up.at(frame) } else { down.at(frame) };
                value += distance / f64::from(0.5 + seconds * rate).max(1.0);
                out.set_lane(frame, lane, value as f32);
            }
            self.set(lane, value);
        }
        out.settle();
    }
}

/// So near its target, as a share of that or outright, a value has arrived.
const ARRIVED: f64 = 1e-8;
const TINY: f64 = 1e-30;

/// A block with steady times. Each method writes it, and gives the change over it.
#[derive(Clone, Copy)]
struct Block<S: Simd> {
    /// The value before the block is their sum.
    first: Vector<S>,
    rest: Vector<S>,
    up: Vector<S>,
    down: Vector<S>,
    rectifies: bool,
}

impl<S: Simd> Block<S> {
    #[inline(always)]
    fn target(&self, input: Vector<S>) -> Vector<S> {
        if self.rectifies { input.abs() } else { input }
    }

    #[inline(always)]
    fn distance(&self, input: Vector<S>) -> Vector<S> {
        self.target(input) - self.first - self.rest
    }

    #[inline(always)]
    fn value(&self, change: Vector<S>) -> Vector<S> {
        let value = self.first + (self.rest + change);
        if self.rectifies { value.max(0.0) } else { value }
    }

    #[inline(always)]
    fn across_lanes(&self, input: Signal<S>, out: &Writer<S>) -> Vector<S> {
        let mut change = Vector::splat(self.up.simd, 0.0);
        out.scan(
            [input],
            #[inline(always)]
            |[input]| {
                let distance = self.distance(input) - change;
                change = distance.max(0.0).mul_add(self.up, distance.min(0.0).mul_add(self.down, change));
                self.value(change)
            },
        );
        change
    }

    /// A steady target is approached from one side, geometrically.
    #[inline(always)]
    fn approach(&self, target: Vector<S>, out: &Writer<S>) -> Vector<S> {
        let distance = self.distance(target);
        let shares = crate::dsp::envelope::approach(distance.simd_gt(0.0).select(self.up, self.down));
        for (run, share) in shares.into_iter().enumerate() {
            out.set_run(run, self.value(distance * share));
        }
        distance * shares[RUNS - 1][GROUP - 1]
    }

    #[inline(always)]
    fn along_time(&self, input: Signal<S>, out: &Writer<S>) -> Vector<S> {
        let simd = self.up.simd;
        // Turned over if need be, the step at the quicker pace is the greater of the two that might be taken.
        let sign = if self.up[0] >= self.down[0] { 1.0 } else { -1.0 };
        let [up, down] = [f32x4::splat(simd, self.up[0]), f32x4::splat(simd, self.down[0])];
        let mut change = f32x4::splat(simd, 0.0);
        for run in 0..RUNS {
            let mut changes = (self.distance(input.run(run)) * sign).to_array();
            for sample in &mut changes {
                let distance = f32x4::splat(simd, *sample);
                let rising = change.mul_add(-up + 1.0, distance * up);
                change = rising.max(change.mul_add(-down + 1.0, distance * down));
                *sample = change[0];
            }
            out.set_run(run, self.value(Vector::load_array(simd, changes) * sign));
        }
        Vector::splat(simd, change[0] * sign)
    }
}
