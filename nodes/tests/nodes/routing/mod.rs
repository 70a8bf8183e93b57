//! Lanes, voices and subpatches, and the nodes that a signal ends in.

mod displays;
mod lanes;
mod output;
mod sleep;
mod subpatches;
