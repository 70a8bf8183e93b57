//! Pictures of any size, which are drawn off the audio thread from state that it hands over.
//!
//! A node's [`Visualizer`] turns that state into a [`Figure`], and an editor paints any figure alike.

mod drag;
mod geometry;
mod shapes;
mod source;
mod visualizer;

pub use drag::{Drag, DragValues, Draggable};
pub use geometry::{Area, Place, Point};
pub use shapes::{Align, Colour, Figure, Ink, Mesh, Palette, Places, Raster, Shape, Texture, Vertex};
pub use source::FigureSource;
pub(crate) use source::{Capture, OpenFigure, PrepareFigure, prepare};
pub use visualizer::{Inputs, Sheet, ViewOption, Visualizer};
