//! What a packet says: OSC, or the plain text of Pure Data's `netsend -u`.

use eigenpatch_graph::patch::Port;
use rosc::{OscPacket, OscType};

const MAX_ADDRESS: usize = 256;
const MAX_NUMBERS: usize = 16;
/// The decoder recurses into each bundle and array.
const MAX_NESTED: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub struct OscMessage {
    /// It starts with a slash.
    pub address: String,
    /// All finite.
    pub numbers: Vec<f32>,
}

impl OscMessage {
    /// The input that `/NODE/INPUT` names, whether or not the patch has it.
    pub fn port(&self) -> Option<Port> {
        let (path, name) = self.address.strip_prefix('/')?.rsplit_once('/')?;
        Some(Port::new(&path.into(), name))
    }
}

/// `None` stands for each piece of junk.
pub fn read(packet: &[u8]) -> Vec<Option<OscMessage>> {
    let count = |pattern: &[u8]| packet.windows(pattern.len()).filter(|window| *window == pattern).count();
    let mut messages = Vec::new();
    if !packet.contains(&0) {
        let lines = str::from_utf8(packet).unwrap_or_default().split([';', '\n']);
        messages.extend(lines.filter(|line| !line.trim().is_empty()).map(of_text));
    } else if count(b"#bundle\0") + count(b"[[") <= MAX_NESTED
        && count(b"[") <= 16 * MAX_NESTED
        && let Ok((_, packet)) = rosc::decoder::decode_udp(packet)
    {
        gather(packet, &mut messages);
    }
    if messages.is_empty() { vec![None] } else { messages }
}

/// A bundle's time is not waited for, since senders' clocks seldom agree with ours.
fn gather(packet: OscPacket, messages: &mut Vec<Option<OscMessage>>) {
    let number = |argument: &OscType| match *argument {
        OscType::Float(number) => Some(number),
        OscType::Double(number) => Some(number as f32),
        OscType::Int(number) => Some(number as f32),
        OscType::Long(number) => Some(number as f32),
        OscType::Bool(on) => Some(on.into()),
        _ => None,
    };
    match packet {
        OscPacket::Bundle(bundle) => bundle.content.into_iter().for_each(|packet| gather(packet, messages)),
        OscPacket::Message(message) => {
            let numbers: Vec<f32> = message.args.iter().filter_map(number).collect();
            // OSC's "impulse" is a tap, as a message with no argument is.
            let is_understood =
                !numbers.is_empty() || message.args.iter().all(|argument| *argument == OscType::Inf);
            messages.push(checked(message.addr, numbers).filter(|_| is_understood));
        }
    }
}

/// The words before the first number make the address: `drum strike 1` is `/drum/strike`.
fn of_text(line: &str) -> Option<OscMessage> {
    let mut words: Vec<&str> = line.split_whitespace().collect();
    if matches!(words[..], ["list" | "float", _, ..]) {
        words.remove(0);
    }
    let is_tap = words.pop_if(|word| *word == "bang").is_some();
    let (path, numbers) =
        words.split_at(words.iter().position(|word| word.parse::<f32>().is_ok()).unwrap_or(words.len()));
    let numbers: Vec<f32> = numbers.iter().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let is_understood = is_tap || !numbers.is_empty() || matches!(path, [only] if only.starts_with('/'));
    checked(format!("/{}", path.join("/").trim_start_matches('/')), numbers).filter(|_| is_understood)
}

fn checked(address: String, mut numbers: Vec<f32>) -> Option<OscMessage> {
    numbers.truncate(MAX_NUMBERS);
    let is_valid = address.len() <= MAX_ADDRESS
        && !address.contains(char::is_control)
        && numbers.iter().all(|number| number.is_finite());
    is_valid.then_some(OscMessage { address, numbers })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(address: &str, numbers: &[f32]) -> Option<OscMessage> {
        Some(OscMessage { address: address.to_owned(), numbers: numbers.to_vec() })
    }

    fn bundle(inner: &[u8]) -> Vec<u8> {
        [b"#bundle\0\0\0\0\0\0\0\0\x01".as_slice(), &(inner.len() as u32).to_be_bytes(), inner].concat()
    }

    #[test]
    fn osc_and_pure_datas_text_are_both_read() {
        let packet = b"/xy\0,fsi\0\0\0\0\x3f\0\0\0a\0\0\0\0\0\0\x07";
        assert_eq!(read(packet), [message("/xy", &[0.5, 7.0])]);
        assert_eq!(read(&bundle(&bundle(packet))), read(packet));
        assert_eq!(
            read(b"drum strike 1;\n/far 1.5 -2;\nlist far 3;\n120;\ndrum strike bang;\n"),
            [
                message("/drum/strike", &[1.0]),
                message("/far", &[1.5, -2.0]),
                message("/far", &[3.0]),
                message("/", &[120.0]),
                message("/drum/strike", &[])
            ]
        );
    }

    #[test]
    fn junk_is_only_counted() {
        let deep = (0..3000).fold(b"/a\0\0,\0\0\0".to_vec(), |inner, _| bundle(&inner));
        for junk in [
            &b""[..],
            b"\0",
            b"hello there",
            b"far nan;",
            b"far 1 x;",
            b"\xff\xfe",
            b"/a\0\0,f\0\0\x7f\x80\0\0",
            b"/a\0\0,f\0\0",
            &deep,
        ] {
            assert_eq!(read(junk), [None]);
        }
    }
}
