//! A CLAP host. Outside an offline bounce, it fails if the plugin touches the heap while it processes.

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::log::{HostLog, HostLogImpl, LogSeverity};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamInfoBuffer,
    ParamRescanFlags, PluginParams,
};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_host::events::Match;
use clack_host::events::event_types::{
    MidiEvent, NoteOffEvent, NoteOnEvent, ParamValueEvent, TransportEvent,
};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use std::ffi::CStr;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

pub const INSTRUMENT: &CStr = c"org.eigenpatch.instrument";
pub const EFFECT: &CStr = c"org.eigenpatch.effect";
pub const LATENCY: usize = 64;

/// What the plugin has asked of its host.
#[derive(Default)]
pub struct Calls {
    pub wants_callback: AtomicBool,
    pub dirty_marks: AtomicUsize,
    pub rescans: AtomicUsize,
    pub log: Mutex<Vec<String>>,
    pub wanted_size: Mutex<Option<GuiSize>>,
}

pub struct MainCalls<'a>(&'a Calls);

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Calls;
    type MainThread<'a> = MainCalls<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Calls) {
        builder.register::<HostLog>().register::<HostParams>().register::<HostState>().register::<HostGui>();
    }
}

impl SharedHandler<'_> for Calls {
    fn request_restart(&self) {}

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, SeqCst);
    }
}

impl HostLogImpl for Calls {
    fn log(&self, _: LogSeverity, message: &str) {
        self.log.lock().unwrap().push(message.to_owned());
    }
}

impl HostParamsImplShared for Calls {
    fn request_flush(&self) {}
}

impl HostGuiImpl for Calls {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.wanted_size.lock().unwrap() = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl<'a> MainThreadHandler<'a> for MainCalls<'a> {}

impl HostParamsImplMainThread for MainCalls<'_> {
    fn rescan(&self, flags: ParamRescanFlags) {
        assert!(!flags.requires_restart());
        self.0.rescans.fetch_add(1, SeqCst);
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostStateImpl for MainCalls<'_> {
    fn mark_dirty(&self) {
        self.0.dirty_marks.fetch_add(1, SeqCst);
    }
}

/// Makes an event, given its time in a buffer.
pub type Cue = (usize, Box<dyn Fn(u32, &mut EventBuffer)>);

pub fn cue<E: AsRef<UnknownEvent>>(frame: usize, event: impl Fn(u32) -> E + 'static) -> Cue {
    (frame, Box::new(move |time, events| events.push(&event(time))))
}

pub fn address(key: u16, id: Option<u32>) -> Pckn {
    Pckn::new(0u16, 0u16, key, id.map_or(Match::All, Match::Specific))
}

pub fn on(frame: usize, note: Pckn, velocity: f64) -> Cue {
    cue(frame, move |time| NoteOnEvent::new(time, note, velocity))
}

pub fn off(frame: usize, note: Pckn) -> Cue {
    cue(frame, move |time| NoteOffEvent::new(time, note, 0.0))
}

pub fn midi(frame: usize, bytes: [u8; 3]) -> Cue {
    cue(frame, move |time| MidiEvent::new(time, 0, bytes))
}

pub fn automate(frame: usize, slot: u32, position: f64) -> Cue {
    cue(frame, move |time| ParamValueEvent::new(time, ClapId::new(slot), Pckn::match_all(), position))
}

/// What a track gives the plugin. Frames count from the start of [`Host::play`].
#[derive(Default)]
pub struct Track<'a> {
    /// In order.
    pub cues: Vec<Cue>,
    /// Used in turn. With none, each has 500 frames.
    pub buffers: &'a [usize],
    pub input: Option<&'a [Vec<f32>]>,
    pub transport: Option<&'a dyn Fn(usize) -> TransportEvent>,
}

pub struct Host {
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    pub instance: PluginInstance<Handlers>,
    is_offline: bool,
    ports: [AudioPorts; 2],
    /// All that the plugin has sent.
    pub received: EventBuffer,
}

pub fn linked_entry() -> PluginEntry {
    PluginEntry::load_from_clack::<eigenpatch_plugin::Bundle>(c"Eigenpatch.clap").unwrap()
}

/// A patch in which `left` and `right` are heard.
pub fn patch_of(fields: &str, nodes: &str, left: &str, right: &str) -> String {
    format!(
        r#"Patch(version: 1, {fields} nodes: {{{nodes}, "out": (kind: "output")}},
            wires: [(from: "{left}", to: "out.left"), (from: "{right}", to: "out.right")])"#
    )
}

impl Host {
    pub fn of(entry: &PluginEntry, id: &CStr) -> Self {
        Self::known_as(&HostInfo::new("Tests", "Eigenpatch", "", "1").unwrap(), entry, id)
    }

    pub fn known_as(info: &HostInfo, entry: &PluginEntry, id: &CStr) -> Self {
        let instance =
            PluginInstance::new(|_| Calls::default(), |calls| MainCalls(calls), entry, id, info).unwrap();
        let ports = [(); 2].map(|()| AudioPorts::with_capacity(2, 1));
        Self {
            processor: None,
            instance,
            is_offline: false,
            ports,
            received: EventBuffer::with_capacity(4096),
        }
    }

    pub fn new(id: &CStr) -> Self {
        Self::of(&linked_entry(), id)
    }

    /// The instrument, active at 48 kHz.
    pub fn playing(state: &str) -> Self {
        let mut host = Self::new(INSTRUMENT);
        host.load(state);
        host.activate(48_000.0);
        assert_eq!(host.take_log(), [""; 0]);
        host
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance.plugin_shared_handle().get_extension().unwrap()
    }

    pub fn calls(&self) -> &Calls {
        self.instance.access_shared_handler(|calls| calls)
    }

    pub fn take_log(&self) -> Vec<String> {
        std::mem::take(&mut self.calls().log.lock().unwrap())
    }

    pub fn try_activate(&mut self, sample_rate: f64) -> bool {
        self.deactivate();
        let config = PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count: 1024 };
        let stopped = self.instance.activate(|_, _| (), config).ok();
        self.processor = stopped.and_then(|stopped| stopped.start_processing().ok());
        self.processor.is_some()
    }

    pub fn activate(&mut self, sample_rate: f64) {
        assert!(self.try_activate(sample_rate), "{:?}", self.take_log());
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn processor(&mut self) -> &mut StartedPluginAudioProcessor<Handlers> {
        self.processor.as_mut().unwrap()
    }

    pub fn set_offline(&mut self, is_offline: bool) {
        self.is_offline = is_offline;
        let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        self.extension::<PluginRender>().set(&self.instance.plugin_handle(), mode).unwrap();
    }

    pub fn try_load(&mut self, state: impl AsRef<[u8]>) -> bool {
        self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut state.as_ref()).is_ok()
    }

    pub fn load(&mut self, state: impl AsRef<[u8]>) {
        assert!(self.try_load(state), "{:?}", self.take_log());
    }

    pub fn save(&mut self) -> Vec<u8> {
        let mut state = Vec::new();
        self.extension::<PluginState>().save(&self.instance.plugin_handle(), &mut state).unwrap();
        state
    }

    pub fn saved_text(&mut self) -> String {
        String::from_utf8(self.save()).unwrap()
    }

    pub fn position(&mut self, slot: u32) -> f64 {
        self.extension::<PluginParams>().get_value(&self.instance.plugin_handle(), ClapId::new(slot)).unwrap()
    }

    pub fn name(&mut self, slot: u32) -> String {
        let mut buffer = ParamInfoBuffer::new();
        let info = self
            .extension::<PluginParams>()
            .get_info(&self.instance.plugin_handle(), slot - 1, &mut buffer)
            .unwrap();
        assert_eq!((info.id.get(), info.min_value, info.max_value), (slot, 0.0, 1.0));
        String::from_utf8(info.name.to_vec()).unwrap()
    }

    /// Sets a parameter with no sound, whether the plugin is active or not.
    pub fn flush(&mut self, slot: u32, position: f64) {
        let mut events = EventBuffer::new();
        automate(0, slot, position).1(0, &mut events);
        let params = self.extension::<PluginParams>();
        let output = &mut self.received.as_output();
        match &mut self.processor {
            Some(processor) => {
                params.flush_active(&mut processor.plugin_handle(), &events.as_input(), output)
            }
            None => {
                params.flush(&mut self.instance.inactive_plugin_handle().unwrap(), &events.as_input(), output)
            }
        }
    }

    pub fn idle(&mut self) {
        if self.calls().wants_callback.swap(false, SeqCst) {
            self.instance.call_on_main_thread_callback();
        }
    }

    /// One buffer. If it `has_input`, that is what `sides` hold at first.
    pub fn process(
        &mut self,
        sides: [&mut [f32]; 2],
        has_input: bool,
        events: &EventBuffer,
        transport: Option<&TransportEvent>,
    ) {
        let Self { processor, ports: [input_ports, output_ports], received, is_offline, .. } = self;
        let mut copies = has_input.then(|| sides.each_ref().map(|side| side.to_vec()));
        let inputs = input_ports.with_input_buffers(copies.iter_mut().map(|sides| AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(sides.iter_mut().map(InputChannel::variable)),
        }));
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(sides),
        }]);
        let processor = processor.as_mut().unwrap();
        let mut process = || {
            processor.process(
                &inputs,
                &mut outputs,
                &events.as_input(),
                &mut received.as_output(),
                None,
                transport,
            )
        };
        if *is_offline { process() } else { assert_no_alloc::assert_no_alloc(process) }.unwrap();
        assert_eq!(assert_no_alloc::violation_count(), 0, "the audio thread touched the heap");
    }

    /// Left and right, as they come out.
    pub fn play(&mut self, frames: usize, track: &Track) -> [Vec<f32>; 2] {
        let mut sound = [0, 1].map(|side| track.input.map_or(Vec::new(), |input| input[side].clone()));
        for side in &mut sound {
            side.resize(frames, if track.input.is_some() { 0.0 } else { f32::NAN });
        }
        let mut lengths = track.buffers.iter().copied().cycle();
        let mut cues = track.cues.iter().peekable();
        let mut events = EventBuffer::new();
        let mut start = 0;
        while start < frames {
            let end = frames.min(start + lengths.next().unwrap_or(500));
            events.clear();
            while let Some((frame, push)) = cues.next_if(|(frame, _)| *frame < end) {
                push((frame - start) as u32, &mut events);
            }
            let transport = track.transport.map(|transport| transport(start));
            self.process(
                sound.each_mut().map(|side| &mut side[start..end]),
                track.input.is_some(),
                &events,
                transport.as_ref(),
            );
            start = end;
        }
        assert!(sound.iter().flatten().all(|sample| sample.is_finite()));
        sound
    }

    /// The same with the latency taken off.
    pub fn hear(&mut self, frames: usize, track: &Track) -> [Vec<f32>; 2] {
        self.play(frames + LATENCY, track).map(|mut side| side.split_off(LATENCY))
    }

    pub fn hear_cues(&mut self, frames: usize, cues: Vec<Cue>) -> [Vec<f32>; 2] {
        self.hear(frames, &Track { cues, ..Track::default() })
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}

/// The frames at which a gate rises or falls.
pub fn edges(gate: &[f32]) -> Vec<usize> {
    (0..gate.len()).filter(|&frame| (gate[frame] > 0.5) != (frame > 0 && gate[frame - 1] > 0.5)).collect()
}
