//! Paints any node's figure: its rasters pixel by pixel, and its shapes over them.

mod mesh;
mod pixmap;
mod shapes;
mod texture;
mod view;

pub use pixmap::Pixmap;
pub use view::FigureView;
