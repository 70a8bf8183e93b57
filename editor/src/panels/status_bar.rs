//! The bottom line: help on what the pointer is over, what has just happened, and the state of the sound.

use crate::action::Action;
use crate::host::HostStatus;
use crate::notice::Notice;
use crate::request::Request;
use crate::widgets::style;
use eigenpatch_runtime::Runtime;
use iced::widget::{button, container, row, text};
use iced::{Element, Fill};
use std::time::{Duration, Instant};

const NOTICE_TIME: Duration = Duration::from_secs(4);
/// After `NOTICE_TIME`, a hint covers it.
const WARNING_TIME: Duration = Duration::from_secs(12);

#[derive(Default)]
pub struct StatusBar {
    pub hint: String,
    notice: Option<(Notice, Instant)>,
    status: String,
    is_audible: bool,
}

impl StatusBar {
    pub fn show(&mut self, notice: Notice) {
        self.notice = Some((notice, Instant::now()));
    }

    pub fn clear_notice(&mut self) {
        self.notice = None;
    }

    #[cfg(test)]
    pub fn notice(&self) -> &str {
        self.notice.as_ref().map_or("", |(notice, _)| &notice.text)
    }

    /// It takes the meters' peaks since the last call.
    pub fn refresh(&mut self, runtime: &Runtime, host: HostStatus) {
        self.notice.take_if(|(notice, since)| {
            since.elapsed() > if notice.is_warning { WARNING_TIME } else { NOTICE_TIME }
        });
        let meters = runtime.meters();
        let devices = runtime.bus().devices();
        let count =
            |count: usize, one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
        let ports = devices.midi_ports.iter().filter(|(_, is_open)| *is_open).count();
        let parts = [
            meters.take_overload().map(|peak| format!("Limiting by {:.1} dB", 20.0 * peak.log10())),
            Some(host.output),
            Some(format!("load {:.0}%", 100.0 * meters.recent_load.take())),
            host.is_audible.then(|| count(meters.dropouts() as usize, "dropout", "dropouts")),
            (!devices.gamepads.is_empty()).then(|| count(devices.gamepads.len(), "gamepad", "gamepads")),
            (ports > 0).then(|| format!("{ports} MIDI")),
            host.osc_port.map(|port| format!("OSC {port}")),
            (devices.osc_dropped > 0).then(|| format!("{} dropped", devices.osc_dropped)),
        ];
        self.status = parts.into_iter().flatten().collect::<Vec<_>>().join(" · ");
        self.is_audible = host.is_audible;
    }

    /// A `fault` of the sound is shown for just as long as it lasts.
    pub fn view<'a>(&'a self, fault: Option<&'a str>) -> Element<'a, Request> {
        let (words, colour) = match &self.notice {
            Some((notice, since)) if self.hint.is_empty() || since.elapsed() < NOTICE_TIME => {
                (notice.text.as_str(), if notice.is_warning { style::WARNING } else { style::TEXT })
            }
            _ => fault.map_or((self.hint.as_str(), style::DIM), |fault| (fault, style::WARNING)),
        };
        let words = container(text(words).size(12).color(colour).wrapping(text::Wrapping::None))
            .width(Fill)
            .clip(true);
        let status =
            text(&self.status).size(12).color(if self.is_audible { style::DIM } else { style::WARNING });
        let status =
            button(status).padding(0).style(style::quiet_button).on_press(Request::Do(Action::Settings));
        container(row![words, status].spacing(24)).center_y(26).padding([0, 16]).style(style::panel).into()
    }
}
