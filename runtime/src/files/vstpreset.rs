//! VST3 preset files: a header that names the plugin, the chunks, and a list of where each chunk lies.

use anyhow::{Context, Result, ensure};

pub const EXTENSION: &str = "vstpreset";
const MAGIC: &[u8; 4] = b"VST3";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = 48;
const LIST: &[u8; 4] = b"List";
const COMPONENT_STATE: &[u8; 4] = b"Comp";
const ENTRY_BYTES: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PluginKind {
    Instrument,
    Effect,
}

impl PluginKind {
    pub const ALL: [Self; 2] = [Self::Instrument, Self::Effect];

    /// Saved projects depend on these.
    pub const fn class_id(self) -> u128 {
        match self {
            Self::Instrument => 0x6A1F_3C52_9D47_4E08_B3A6_51C2_7E94_D0B1,
            Self::Effect => 0x2E8B_74D9_05C3_4F6A_9172_C84D_3BE6_A5F2,
        }
    }

    fn class_id_text(self) -> String {
        format!("{:032X}", self.class_id())
    }
}

pub fn write(kind: PluginKind, state: &[u8]) -> Vec<u8> {
    let offset = |bytes: usize| (bytes as u64).to_le_bytes();
    [
        &MAGIC[..],
        &VERSION.to_le_bytes(),
        kind.class_id_text().as_bytes(),
        &offset(HEADER_BYTES + state.len()),
        state,
        LIST,
        &1u32.to_le_bytes(),
        COMPONENT_STATE,
        &offset(HEADER_BYTES),
        &offset(state.len()),
    ]
    .concat()
}

/// The state in a preset of either plugin, which a host may have written.
pub fn read(file: &[u8]) -> Result<&[u8]> {
    ensure!(file.starts_with(MAGIC), "it is not a VST3 preset");
    let is_ours = |id: &[u8]| {
        PluginKind::ALL.iter().any(|kind| id.eq_ignore_ascii_case(kind.class_id_text().as_bytes()))
    };
    ensure!(file.get(8..40).is_none_or(is_ours), "it is a preset of another plugin");
    component_state(file).context("the preset is damaged or cut off")
}

fn component_state(file: &[u8]) -> Option<&[u8]> {
    let offset = |bytes: &[u8]| usize::try_from(u64::from_le_bytes(*bytes.first_chunk()?)).ok();
    let list = file.get(offset(file.get(HEADER_BYTES - 8..)?)?..)?.strip_prefix(LIST)?;
    let entry = list
        .get(4..)?
        .as_chunks::<ENTRY_BYTES>()
        .0
        .iter()
        .find(|entry| entry.starts_with(COMPONENT_STATE))?;
    file.get(offset(&entry[4..])?..)?.get(..offset(&entry[12..])?)
}
