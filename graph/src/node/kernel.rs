//! What a node does to the signal.

use super::build::Build;
use super::io::{Call, Io, MonoCall};
use super::outgoing::{KeyInput, Outgoing};
use super::per_lane::PerLane;
use super::picture::{Picture, View};
use super::port::InputId;
use crate::buffer::LaneSet;
use crate::sound::Samples;
use crate::unwind::{Panic, catch};
use fearless_simd::{Level, Simd, dispatch};
use std::any::Any;
use std::sync::Arc;

/// Copies what a running node has recorded so far, on any thread but the audio thread. `None` while it is empty.
pub type Recording = Arc<dyn Fn() -> Option<Samples> + Send + Sync>;

/// Below this (−120 dB) a sound is over.
pub const SILENCE: f32 = 1e-6;

/// What a node does to the signal, for up to [`GROUP`](crate::GROUP) lanes at once.
///
/// Only `new` may allocate. The other methods run on the audio thread. A node that panics in any of them
/// is silenced until it is built again, and [`Controller::panic_of`](crate::Controller::panic_of) tells why.
pub trait Node: Send + Sized + 'static {
    /// A call costs about as much as its work. `process` is then compiled once more, for whole blocks of one lane,
    /// and must take any stretch of a block's frames.
    #[doc(hidden)]
    const IS_LIGHT: bool = false;

    fn new(build: &Build) -> Self;

    /// Writes every used signal output over `io.frames()`, which is a whole block, or one frame
    /// inside a feedback loop. Lanes outside `io.awake()` must keep their state.
    ///
    /// Mark it `#[inline(always)]`: it is compiled once for each instruction set.
    fn process<S: Simd>(&mut self, io: &Io<S>);

    /// Forgets all sound, after the node has put out NaN or infinity.
    fn reset(&mut self);

    /// Forgets the sound of these lanes, whose voices have been cut off. They then sleep until their next notes,
    /// so a node that holds no tail needs nothing here.
    fn reset_lanes(&mut self, _lanes: LaneSet) {}

    /// What the editor draws, if the spec declares a picture. It must not change the sound.
    fn picture(&mut self, _view: &View) -> Picture {
        Picture::Blank
    }

    /// Where its picture is held, from (0, 0) at the bottom left to (1, 1), if the spec declares `Sketch::Touch`.
    fn touch(&mut self, _place: Option<(f32, f32)>) {}

    /// Where a controller has put an input that is `played`, if it has.
    fn played(&self, _input: InputId) -> Option<f32> {
        None
    }

    /// Takes what still sounds from the node that it replaces, if the spec is `inheriting`. The rest of `old` is freed elsewhere.
    fn inherit(&mut self, _old: &mut Self) {}

    /// Asked once, after `new`, and it may allocate. The editor offers to keep that in the node's sound setting.
    #[doc(hidden)]
    fn sound_to_keep(&self) -> Option<Recording> {
        None
    }

    /// After each block, if the spec is `sending` or is a piano roll's.
    #[doc(hidden)]
    fn send(&mut self, _outgoing: &mut dyn Outgoing) {}

    #[doc(hidden)]
    fn set_key_input(&mut self, _input: KeyInput) {}

    /// All that a lane remembers, if the spec is `packed_from` some count. For each block, one node of a pack gets
    /// the first lanes of all, and is called with those. No lane may depend on another.
    #[doc(hidden)]
    fn lane_state(&mut self) -> &mut [PerLane] {
        &mut []
    }
}

/// A node that has no work to do.
pub struct Inert;

impl Node for Inert {
    fn new(_: &Build) -> Self {
        Self
    }

    fn process<S: Simd>(&mut self, _: &Io<S>) {}

    fn reset(&mut self) {}
}

/// A node with its type and the instruction set hidden.
pub(crate) trait Kernel: Send + Any {
    /// The error is boxed so that the result fits in a register.
    fn run(&mut self, call: &Call) -> Result<(), Box<Panic>>;
    fn run_mono(&mut self, call: &MonoCall) -> Result<(), Box<Panic>>;
    fn lanes(&mut self) -> &mut [PerLane];
    fn reset_state(&mut self);
    fn reset_lane_states(&mut self, lanes: LaneSet);
    fn draw(&mut self, view: &View) -> Picture;
    fn set_touch(&mut self, place: Option<(f32, f32)>);
    fn inherit_from(&mut self, old: &mut dyn Any);
    fn played_value(&self, input: InputId) -> Option<f32>;
    fn node(&mut self) -> &mut dyn Any;
    fn recording_handle(&self) -> Option<Recording>;
    fn send_to(&mut self, outgoing: &mut dyn Outgoing);
    fn take_keys(&mut self, input: KeyInput);
}

/// Chooses the instruction set once, so that no call has to.
pub(crate) fn boxed<N: Node>(node: N, level: Level) -> Box<dyn Kernel> {
    dispatch!(level, simd => Box::new(Dispatched { node, simd }) as Box<dyn Kernel>)
}

struct Dispatched<N, S> {
    node: N,
    simd: S,
}

impl<N: Node, S: Simd> Kernel for Dispatched<N, S> {
    fn run(&mut self, call: &Call) -> Result<(), Box<Panic>> {
        let simd = self.simd;
        let node = &mut self.node;
        // The catch is inlined here. In the runner, which has target features of its own, it would be two more calls.
        catch(|| {
            simd.vectorize(
                #[inline(always)]
                move || node.process(&Io::new(simd, call)),
            )
        })
        .map_err(box_panic)
    }

    fn run_mono(&mut self, call: &MonoCall) -> Result<(), Box<Panic>> {
        if const { !(N::IS_LIGHT && has_wide_vectors::<S>()) } {
            return call.with_call(|call| self.run(call));
        }
        let simd = self.simd;
        let node = &mut self.node;
        catch(|| {
            simd.vectorize(
                #[inline(always)]
                move || {
                    call.run(
                        simd,
                        #[inline(always)]
                        |io| node.process(io),
                    )
                },
            )
        })
        .map_err(box_panic)
    }

    fn lanes(&mut self) -> &mut [PerLane] {
        self.node.lane_state()
    }

    fn reset_state(&mut self) {
        self.node.reset();
    }

    fn reset_lane_states(&mut self, lanes: LaneSet) {
        self.node.reset_lanes(lanes);
    }

    fn draw(&mut self, view: &View) -> Picture {
        self.node.picture(view)
    }

    fn played_value(&self, input: InputId) -> Option<f32> {
        self.node.played(input)
    }

    fn node(&mut self) -> &mut dyn Any {
        &mut self.node
    }

    fn recording_handle(&self) -> Option<Recording> {
        catch(|| self.node.sound_to_keep()).ok()?
    }

    fn send_to(&mut self, outgoing: &mut dyn Outgoing) {
        self.node.send(outgoing);
    }

    fn take_keys(&mut self, input: KeyInput) {
        self.node.set_key_input(input);
    }

    fn set_touch(&mut self, place: Option<(f32, f32)>) {
        self.node.touch(place);
    }

    fn inherit_from(&mut self, old: &mut dyn Any) {
        if let Some(old) = old.downcast_mut::<Self>() {
            self.node.inherit(&mut old.node);
        }
    }
}

/// Whether a second copy of a node is worth its time to compile. For SSE it is twice as long, and saves little.
const fn has_wide_vectors<S: Simd>() -> bool {
    size_of::<S::f32s>() > 16 || !cfg!(any(target_arch = "x86", target_arch = "x86_64"))
}

#[cold]
#[inline(never)]
fn box_panic(panic: Panic) -> Box<Panic> {
    Box::new(panic)
}

/// Owns a node, and catches a panic in its destructor.
pub(crate) struct BoxedKernel(pub Box<dyn Kernel>);

impl BoxedKernel {
    /// It does nothing, and takes no memory.
    pub fn inert() -> Self {
        Self(boxed(Inert, Level::baseline()))
    }
}

impl Drop for BoxedKernel {
    fn drop(&mut self) {
        let node = std::mem::replace(&mut self.0, boxed(Inert, Level::baseline()));
        // The node is gone either way, and the panic hook has reported it.
        let _ = catch(|| drop(node));
    }
}
