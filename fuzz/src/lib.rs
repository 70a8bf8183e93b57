//! Each of the program's readers, with sound input to start from. The seeded tests and libFuzzer share them.

mod readers;
mod seeds;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

pub struct Reader {
    pub name: &'static str,
    /// Gives whether it took the input, and panics if it finds a fault.
    pub read: fn(&[u8]) -> bool,
    pub seeds: fn() -> Vec<Vec<u8>>,
}

pub const READERS: &[Reader] = &[
    Reader { name: "patch_text", read: readers::patch_text, seeds: seeds::patches_and_pastes },
    Reader { name: "patch_sound", read: readers::patch_sound, seeds: seeds::patches },
    Reader { name: "tunings", read: readers::tunings, seeds: seeds::tunings },
    Reader { name: "midi_files", read: readers::midi_files, seeds: seeds::midi_files },
    Reader { name: "live_midi", read: readers::live_midi, seeds: seeds::live_midi },
    Reader { name: "sound_files", read: readers::sound_files, seeds: seeds::sound_files },
    Reader { name: "stored_sounds", read: readers::stored_sounds, seeds: seeds::stored_sounds },
    Reader { name: "osc_packets", read: readers::osc_packets, seeds: seeds::osc_packets },
    Reader { name: "typed_values", read: readers::typed_values, seeds: seeds::typed_values },
    Reader { name: "formulas", read: readers::formulas, seeds: seeds::formulas },
    Reader { name: "recovery_files", read: readers::recovery_files, seeds: seeds::recovery_files },
    Reader { name: "presets", read: readers::presets, seeds: seeds::presets },
];

pub fn reader(name: &str) -> &'static Reader {
    READERS.iter().find(|reader| reader.name == name).unwrap_or_else(|| panic!("there is no reader {name:?}"))
}
