//! A patch in terms that every program has, so that each workload is written once.

/// The output of the unit at this place.
#[derive(Clone, Copy, PartialEq)]
pub struct Signal(pub usize);

/// A frequency or a time.
#[derive(Clone, Copy)]
pub enum Param {
    Fixed(f32),
    /// Eigenpatch moves it in octaves. The others move it along a straight line, which costs them less.
    Swept {
        from: f32,
        octaves: f32,
        by: Signal,
    },
}

impl From<f32> for Param {
    fn from(value: f32) -> Self {
        Self::Fixed(value)
    }
}

impl Param {
    /// The slope of that line: it meets the curve where the signal is 0, and where it is 1 or −1.
    pub fn slope(from: f32, octaves: f32, is_bipolar: bool) -> f32 {
        from * if is_bipolar { 1.0 - (-octaves).exp2() } else { octaves.exp2() - 1.0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Wave {
    Sine,
    Saw,
    Square,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Response {
    Lowpass,
    Highpass,
    Bandpass,
}

#[derive(Clone)]
pub enum Unit {
    /// `fm` adds so many times the frequency.
    Oscillator {
        wave: Wave,
        freq: Param,
        fm: Option<Signal>,
    },
    Noise,
    /// Loops the benchmark's mono sound.
    Sampler {
        speed: f32,
    },
    Lfo {
        freq: f32,
    },
    /// Rises in 10 ms, and falls to a fifth in 30 s.
    HeldEnvelope,
    /// Struck by a clock of its own.
    Envelope {
        per_second: f32,
        attack: f32,
        decay: f32,
    },
    Filter {
        response: Response,
        input: Signal,
        cutoff: Param,
        q: f32,
    },
    Ladder {
        input: Signal,
        cutoff: Param,
    },
    Bell {
        input: Signal,
        freq: f32,
        gain: f32,
    },
    Saturator(Signal),
    Clip(Signal),
    Delay {
        input: Signal,
        time: Param,
    },
    /// A delay in a loop. `input` comes later in the list.
    LoopDelay {
        input: Option<Signal>,
        time: f32,
    },
    Gain(Signal, f32),
    Product(Signal, Signal),
    Sum(Vec<Signal>),
    /// Its left side. The next unit is its right.
    Pan {
        input: Signal,
        place: Signal,
    },
    PanRight,
}

#[derive(Default)]
pub struct Design {
    pub units: Vec<Unit>,
    /// For each unit: the subpatch that it is in.
    pub subpatches: Vec<Option<usize>>,
    pub subpatch: Option<usize>,
    /// What is summed into each channel.
    pub outputs: [Vec<Signal>; 2],
}

impl Design {
    pub fn add(&mut self, unit: Unit) -> Signal {
        self.units.push(unit);
        self.subpatches.push(self.subpatch);
        Signal(self.units.len() - 1)
    }

    pub fn oscillator(&mut self, wave: Wave, freq: impl Into<Param>) -> Signal {
        self.add(Unit::Oscillator { wave, freq: freq.into(), fm: None })
    }

    pub fn filter(&mut self, response: Response, input: Signal, cutoff: impl Into<Param>, q: f32) -> Signal {
        self.add(Unit::Filter { response, input, cutoff: cutoff.into(), q })
    }

    pub fn swept_by_lfo(&mut self, from: f32, octaves: f32, freq: f32) -> Param {
        Param::Swept { from, octaves, by: self.add(Unit::Lfo { freq }) }
    }

    pub fn pan_by_lfo(&mut self, input: Signal, freq: f32) -> [Signal; 2] {
        let place = self.add(Unit::Lfo { freq });
        [self.add(Unit::Pan { input, place }), self.add(Unit::PanRight)]
    }

    /// Gives the delay's output. `back` makes of it what is added to `input`.
    pub fn feedback(
        &mut self,
        input: Signal,
        time: f32,
        back: impl FnOnce(&mut Self, Signal) -> Signal,
    ) -> Signal {
        let delayed = self.add(Unit::LoopDelay { input: None, time });
        let returned = back(self, delayed);
        let sum = self.add(Unit::Sum(vec![input, returned]));
        self.units[delayed.0] = Unit::LoopDelay { input: Some(sum), time };
        delayed
    }

    pub fn play(&mut self, signal: Signal) {
        self.outputs[0].push(signal);
    }

    pub fn play_stereo(&mut self, sides: [Signal; 2]) {
        for (output, side) in self.outputs.iter_mut().zip(sides) {
            output.push(side);
        }
    }

    pub fn is_lfo(&self, signal: Signal) -> bool {
        matches!(self.units[signal.0], Unit::Lfo { .. })
    }

    /// The loop delays that take this signal.
    pub fn delays_fed_by(&self, signal: Signal) -> impl Iterator<Item = usize> {
        (0..signal.0).filter(
            move |&index| matches!(self.units[index], Unit::LoopDelay { input, .. } if input == Some(signal)),
        )
    }

    pub fn channels(&self) -> usize {
        1 + usize::from(!self.outputs[1].is_empty())
    }
}

/// Of every output, so that the largest sums stay within full scale.
pub const OUTPUT_GAIN: f32 = 0.002;
