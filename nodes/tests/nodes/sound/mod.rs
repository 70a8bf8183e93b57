//! Oscillators, tables, filters and effects.

mod effects;
mod filter;
mod flatt;
mod kit;
mod sources;
mod tables;
