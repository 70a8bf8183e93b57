//! A diffuser: Schroeder all-passes in series, which smear a click and leave the magnitude spectrum flat.

/// In seconds. They are in no simple ratio, so that echoes do not coincide.
const DELAYS: [f32; 5] = [0.001_13, 0.001_87, 0.003_07, 0.004_73, 0.007_09];
const FEEDBACK: f32 = 0.6;
/// Seconds in which the longest all-pass has fallen by 120 dB.
pub const TAIL_SECONDS: f32 = 0.25;

pub struct Diffuser {
    rings: [Vec<f32>; DELAYS.len()],
    position: usize,
    rate: f32,
    /// Before and after the last change, which is spread over a block.
    amounts: Option<[f32; 2]>,
    delays: [[usize; DELAYS.len()]; 2],
}

impl Diffuser {
    pub fn new(rate: f32) -> Self {
        let ring = |seconds: f32| vec![0.0; ((seconds * rate) as usize + 2).next_power_of_two()];
        Self { rings: DELAYS.map(ring), position: 0, rate, amounts: None, delays: Default::default() }
    }

    pub fn clear(&mut self) {
        for ring in &mut self.rings {
            ring.fill(0.0);
        }
    }

    /// `amount`, from 0 to 1, scales the delays. At 0 the sound is untouched.
    pub fn begin_block(&mut self, amount: f32) {
        let amounts = *self.amounts.insert([self.amounts.map_or(amount, |[_, before]| before), amount]);
        self.delays =
            amounts.map(|amount| DELAYS.map(|seconds| ((amount * seconds * self.rate) as usize).max(1)));
    }

    /// `progress` runs from 0 to 1 over the block.
    #[inline(always)]
    pub fn tick(&mut self, dry: f32, progress: f32) -> f32 {
        self.position = self.position.wrapping_add(1);
        let mut wet = dry;
        for (stage, ring) in self.rings.iter_mut().enumerate() {
            let mask = ring.len() - 1;
            let [from, to] =
                [0, 1].map(|side| ring[self.position.wrapping_sub(self.delays[side][stage]) & mask]);
            let delayed = from + (to - from) * progress;
            let kept = wet - FEEDBACK * delayed;
            ring[self.position & mask] = kept;
            wet = delayed + FEEDBACK * kept;
        }
        let [from, to] = self.amounts.unwrap_or_default().map(|amount| if amount > 0.0 { wet } else { dry });
        from + (to - from) * progress
    }
}
