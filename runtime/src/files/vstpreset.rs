//! VST3 preset files: a header that names the plugin, the chunks, and a list of where each chunk lies.

use anyhow::{Context, Result, ensure};
use std::io::{Read, Seek, SeekFrom};

pub const EXTENSION: &str = "vstpreset";
const MAGIC: &[u8; 4] = b"VST3";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = 48;
const LIST: &[u8; 4] = b"List";
const COMPONENT_STATE: &[u8; 4] = b"Comp";
const ENTRY_BYTES: usize = 20;
const MAX_LIST_BYTES: u64 = 1 << 16;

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

/// Goes to the state in a preset of either plugin, which a host may have written, and gives its length.
pub fn find_state(file: &mut (impl Read + Seek)) -> Result<u64> {
    let mut header = Vec::new();
    file.take(HEADER_BYTES as u64).read_to_end(&mut header)?;
    ensure!(header.starts_with(MAGIC), "it is not a VST3 preset");
    let is_ours = |id: &[u8]| {
        PluginKind::ALL.iter().any(|kind| id.eq_ignore_ascii_case(kind.class_id_text().as_bytes()))
    };
    ensure!(header.get(8..40).is_none_or(is_ours), "it is a preset of another plugin");
    component_state(file, &header).context("the preset is damaged or cut off")
}

fn component_state(file: &mut (impl Read + Seek), header: &[u8]) -> Option<u64> {
    let offset = |bytes: &[u8]| Some(u64::from_le_bytes(*bytes.first_chunk()?));
    let mut list = Vec::new();
    file.seek(SeekFrom::Start(offset(header.get(HEADER_BYTES - 8..)?)?)).ok()?;
    file.take(MAX_LIST_BYTES).read_to_end(&mut list).ok()?;
    let entries = list.strip_prefix(LIST)?.get(4..)?.as_chunks::<ENTRY_BYTES>().0;
    let entry = entries.iter().find(|entry| entry.starts_with(COMPONENT_STATE))?;
    let [start, length] = [offset(&entry[4..])?, offset(&entry[12..])?];
    let is_inside = start.checked_add(length)? <= file.seek(SeekFrom::End(0)).ok()?;
    file.seek(SeekFrom::Start(start)).ok().filter(|_| is_inside).map(|_| length)
}
