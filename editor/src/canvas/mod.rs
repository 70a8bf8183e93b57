//! The canvas: where the nodes and wires lie, what is selected, and the view onto them.
//! It changes no patch itself, but returns requests.

mod cables;
mod camera;
mod draw;
mod draw_card;
mod gesture;
mod hover;
mod placing;
mod room;
mod scene;
mod state;
mod update;
mod wiring;

pub use state::Canvas;
