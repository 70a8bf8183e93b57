//! Nodes that play other instruments. Where they send to is the user's choice, and never the patch's.

pub mod midi_cc_out;
pub mod midi_clock_out;
pub mod midi_out;
pub mod osc_out;

use eigenpatch_graph::node::Setting;

const CHANNEL_SETTING: Setting = Setting::count("channel", "The MIDI channel that it sends on.", 1, 16);
