//! The node's words, its costs and its presets.

use super::figure::FieldVisualizer;
use super::node::PsiField;
use super::*;
use eigenpatch_graph::spec::Settings;

pub static SPEC: NodeSpec = NodeSpec::new::<PsiField>("psi_field", "ψ field", Family::Physics, PORTS)
    .summary("A quantum wave on a plane, heard along a line or a circle. Throw it at two slits, and the fringes are the waveform.")
    .explanation(
        "The cloud of the ψ oscillator, with room to move in two directions. You hear only what lies along \
         one path, and one trip along that path is one cycle of the sound. Where the wave meets itself, \
         behind slits or between walls, it makes stripes, and stripes across the path are overtones. Moving \
         the path changes the tone at once, and leaves the wave alone.",
    )
    .synonyms("psi schrodinger schroedinger quantum 2d plane double slit billiard stadium vco")
    .random()
    // Three grids of complex numbers, and two more for the momentum readout.
    .memory(|settings, _| Ok(40.0 * cells(settings) + 170.0 * settings.count(POINTS) as f64))
    .fixed_memory(16 * MAX_POINTS * MAX_POINTS)
    .load(|settings, _| 4e-7 * cells(settings))
    .picture(PictureKind::Square)
    .figure::<FieldVisualizer>()
    .sketch(Sketch::Figure("Press, pull and let go to throw a packet. Drag the wall, a slit, the path or its end."))
    .presets(presets! {
        "Free packet": ;
        "Two slits": arena = "open", center_x = "0.3", width = "0.06", momentum_x = "1", speed = "25", barrier = "8", barrier_at = "0.45", slits = "2", path_x = "0.6", path_angle = "0.25";
        "Grating": arena = "box", center_x = "0.25", width = "0.09", momentum_x = "1.3", speed = "25", barrier = "8", barrier_at = "0.45", slits = "5", slit_spacing = "0.08", path_x = "0.55", path_angle = "0.25";
        "Orbit": path = "circle", center_x = "0.25", width = "0.035", momentum_y = "0.7", well_x = "2", well_y = "2.3", speed = "80", path_size = "0.5";
        "Whispering gallery": arena = "disc", path = "circle", center_y = "0.1", width = "0.03", momentum_x = "1.2", path_size = "0.85";
        "Stadium": arena = "stadium", center_x = "0.3", center_y = "0.45", width = "0.04", momentum_x = "0.6", momentum_y = "0.35", speed = "30";
        "Measured": arena = "box", path = "circle", center_x = "0.35", width = "0.02", speed = "30", path_size = "0.4", aperture = "0.025";
    });

fn cells(settings: &Settings) -> f64 {
    settings.count(POINTS).next_power_of_two().pow(2) as f64
}
