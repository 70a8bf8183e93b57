//! Which of the engine's sixteen MIDI ports each device plays on.

use eigenpatch_graph::Event;

#[derive(Default)]
struct Slot {
    /// Of the device that had it last.
    name: Option<String>,
    users: usize,
}

#[derive(Default)]
pub struct PortNumbers([Slot; Event::PORTS as usize]);

impl PortNumbers {
    pub fn reserve(&mut self, count: u8) {
        for slot in self.0.iter_mut().take(count.into()) {
            slot.users += 1;
        }
    }

    /// A device that comes back gets its old port, with its zones and tunings. Past sixteen, ports are shared.
    /// Also gives whether the port must be reset of what another device left.
    pub fn take(&mut self, name: &str) -> (u8, bool) {
        let rank = |slot: &Slot| (slot.users, slot.name.as_deref() != Some(name), slot.name.is_some());
        let number = (0..self.0.len()).min_by_key(|&number| rank(&self.0[number])).unwrap_or(0);
        let slot = &mut self.0[number];
        let is_stale = slot.name.replace(name.to_owned()).is_some_and(|old| old != name) && slot.users == 0;
        slot.users += 1;
        (number as u8, is_stale)
    }

    pub fn give_back(&mut self, number: u8) {
        self.0[usize::from(number)].users -= 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn devices_keep_apart_from_a_score_and_get_their_ports_back() {
        let mut ports = PortNumbers::default();
        ports.reserve(13);
        assert_eq!([ports.take("a"), ports.take("a")], [(13, false), (14, false)]);
        ports.give_back(13);
        assert_eq!([ports.take("b"), ports.take("a")], [(15, false), (13, false)]);
        ports.give_back(14);
        assert_eq!(ports.take("c"), (14, true));
    }
}
