//! Drawing, and the pieces that several parts show. None of it knows the patch.

pub mod dial;
pub mod figure;
pub mod format;
pub mod fuzzy;
pub mod key_filter;
pub mod paint;
pub mod pictures;
pub mod scroll;
pub mod slider;
pub mod style;
pub mod surface;
