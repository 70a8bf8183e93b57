//! Words on the canvas.

use eigenpatch_graph::node::*;

ports! {
    inputs {}
    settings {
        _TEXT = Setting::text("text", "What the note says.");
    }
    outputs {}
}

pub static SPEC: NodeSpec = NodeSpec::new::<Inert>("text", "Note", Family::Seeing, PORTS)
    .summary("A note on the canvas, for whoever opens the patch. It makes no sound.")
    .explanation("Say what to try, or why something is wired as it is. It is saved with the patch.")
    .synonyms("comment note label annotation");
