//! The nodes that play and record sound.

mod granular;
mod looper;
mod sampler;
mod sound_table;
