//! Sound cards, through cpal. `io` runs the runtime's processor on a `driver`, and finds a lost `output` again.

mod capture;
mod device_list;
mod driver;
mod io;
mod jack;
mod output;
mod priority;
mod search;
mod stream_config;

pub use device_list::{DeviceList, describe_devices};
pub use io::{AudioIo, DeviceEvent};
