//! The plugin's window under Xvfb, and what it and the plugin leave behind.

use super::host::*;
use super::process::{Resources, in_own_process, load_library};
use crate::sandbox::peak;
use crate::servers::{Display, wait_for};
use crate::window::{UNFINISHED, table_ports};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_host::events::spaces::CoreEventSpace;
use std::sync::atomic::Ordering::SeqCst;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, WindowClass};
use x11rb::rust_connection::RustConnection;

/// The first of the panel's sliders, in the inspector of a window of 1200 × 660.
const FIRST_SLIDER: (usize, usize) = (1060, 301);

/// A host's window, at the top left of the screen.
struct Parent {
    id: u32,
    _connection: RustConnection,
}

impl Parent {
    fn new() -> Self {
        let (connection, screen) = x11rb::connect(None).unwrap();
        let id = connection.generate_id().unwrap();
        let root = connection.setup().roots[screen].root;
        let (width, height) = (Display::SIZE.0 as u16, Display::SIZE.1 as u16);
        connection
            .create_window(
                0,
                id,
                root,
                0,
                0,
                width,
                height,
                0,
                WindowClass::INPUT_OUTPUT,
                0,
                &CreateWindowAux::new(),
            )
            .unwrap();
        connection.map_window(id).unwrap().check().unwrap();
        Self { id, _connection: connection }
    }
}

#[expect(unsafe_code)]
fn open(host: &mut Host, parent: &Parent, scale: f64) -> GuiSize {
    let gui = host.extension::<PluginGui>();
    let plugin = host.instance.plugin_handle();
    gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
    gui.set_scale(&plugin, scale).unwrap();
    // SAFETY: each test keeps its parent until the window is closed.
    unsafe { gui.set_parent(&plugin, Window::from_x11_handle(parent.id.into())) }.unwrap();
    gui.show(&plugin).unwrap();
    gui.get_size(&plugin).unwrap()
}

fn close(host: &mut Host) {
    host.extension::<PluginGui>().destroy(&host.instance.plugin_handle());
}

/// Plays on, as a host would, until something holds.
fn until(host: &mut Host, what: &str, holds: impl Fn(&mut Host, f32) -> bool) {
    wait_for(what, || {
        host.idle();
        let [left, _] = host.play(4800, &Track::default());
        holds(host, peak(&left)).then_some(())
    });
}

fn with_panel() -> String {
    UNFINISHED.replace(
        "nodes: {",
        r#"panel: [(slot: 7, port: "out.gain", label: "Level", range: (0, 1))], nodes: {"#,
    )
}

#[test]
fn a_patch_is_wired_played_and_turned_in_the_window_and_closing_loses_nothing() {
    in_own_process(|display| {
        let parent = Parent::new();
        let mut host = Host::of(&load_library(), INSTRUMENT);
        host.load(with_panel());
        host.activate(48_000.0);
        open(&mut host, &parent, 1.0);
        let (from, to) = table_ports(display);
        host.idle();
        assert_eq!(host.calls().dirty_marks.load(SeqCst), 0);

        display
            .xdotool(&format!("mousemove {from} mousedown 1 sleep 0.1 mousemove {to} sleep 0.1 mouseup 1"));
        until(&mut host, "the project to be marked", |host, _| host.calls().dirty_marks.load(SeqCst) > 0);
        assert!(host.saved_text().contains("psi.table"));
        display.xdotool("keydown h");
        until(&mut host, "the key to sound", |_, peak| peak > 0.1);
        display.xdotool("keyup h key Escape");
        until(&mut host, "the key to end", |_, peak| peak == 0.0);

        let (x, y) = FIRST_SLIDER;
        display.xdotool(&format!("mousemove {x} {y} mousedown 1 sleep 0.1 mousemove {} {y}", x + 20));
        until(&mut host, "the turn", |host, _| host.received.len() == 2);
        display.xdotool(&format!("mousemove {} {y} sleep 0.1 mouseup 1", x + 40));
        until(&mut host, "the gesture's end", |host, _| host.received.len() == 4);
        let position = host.position(7);
        let told = host.received.iter().map(|event| match event.as_core_event() {
            Some(CoreEventSpace::ParamGestureBegin(_)) => "begin",
            Some(CoreEventSpace::ParamValue(change)) if change.value() == position => "last",
            Some(CoreEventSpace::ParamValue(change)) if (0.5..position).contains(&change.value()) => {
                "between"
            }
            Some(CoreEventSpace::ParamGestureEnd(_)) => "end",
            _ => "other",
        });
        assert_eq!(Vec::from_iter(told), ["begin", "between", "last", "end"]);

        let slider = || display.pixels()[y * Display::SIZE.0..][x - 60..x + 120].to_vec();
        let before = slider();
        host.hear_cues(500, vec![automate(0, 7, 0.25), on(0, address(60, None), 1.0)]);
        wait_for("automation to move the slider", || (slider() != before).then_some(()));

        let size = GuiSize { width: 1000, height: 600 };
        host.extension::<PluginGui>().set_size(&host.instance.plugin_handle(), size).unwrap();
        display.xdotool("key ctrl+a key ctrl+c sleep 0.3");
        close(&mut host);
        assert!(peak(&host.play(4800, &Track::default())[0]) > 0.05);
        assert_eq!(open(&mut host, &parent, 1.25), GuiSize { width: 1250, height: 750 });
        table_ports(display);
        // The turn was one step, and the automation none.
        display.xdotool("mousemove 600 600 click 1 key ctrl+z key ctrl+z");
        until(&mut host, "the wire to be undone", |host, _| !host.saved_text().contains("psi.table"));
        display.xdotool("key ctrl+v");
        until(&mut host, "the paste", |host, _| host.saved_text().contains("psi_2.table"));
        assert_eq!(host.position(7), 0.25);
        assert!(host.saved_text().contains("window:Some((1000,600))"));
        close(&mut host);
    });
}

#[test]
fn a_knob_of_the_perform_view_is_a_parameter_in_a_small_window_that_opens_again_on_that_view() {
    in_own_process(|display| {
        let parent = Parent::new();
        let mut host = Host::of(&load_library(), INSTRUMENT);
        host.load(with_panel());
        host.activate(48_000.0);
        open(&mut host, &parent, 1.0);
        table_ports(display);
        let size = GuiSize { width: 900, height: 600 };
        host.extension::<PluginGui>().set_size(&host.instance.plugin_handle(), size).unwrap();
        display.xdotool("mousemove 450 400 click 1 key F3");
        for _ in 0..2 {
            let before = host.position(7);
            // Until the view is there, the drag only draws a box on the canvas.
            until(&mut host, "the knob to turn", |host, _| {
                display.xdotool(
                    "mousemove 68 490 mousedown 1 sleep 0.1 mousemove 68 500 sleep 0.1 mouseup 1 sleep 0.5",
                );
                host.position(7) < before
            });
            close(&mut host);
            open(&mut host, &parent, 1.0);
        }
        close(&mut host);
    });
}

#[test]
fn two_hundred_windows_leave_no_thread_no_file_and_only_their_keymaps() {
    in_own_process(|display| {
        let parent = Parent::new();
        let mut host = Host::of(&load_library(), INSTRUMENT);
        host.load(UNFINISHED);
        host.activate(48_000.0);
        let mut open_and_close = |is_awaited: bool| {
            open(&mut host, &parent, 1.0);
            if is_awaited {
                table_ports(display);
            }
            std::thread::sleep(std::time::Duration::from_millis(40));
            host.play(2000, &Track::default());
            close(&mut host);
            host.idle();
        };
        // The first loads the fonts and X11's libraries, which stay.
        open_and_close(true);
        std::thread::sleep(std::time::Duration::from_millis(200));
        let before = Resources::now();
        for count in 1..=200 {
            open_and_close(count % 10 == 0);
        }
        // baseview never frees a window's keymap, of 71 kB.
        Resources::assert_no_leak_since(&before, "200 windows", 200 * 100);
    });
}

#[test]
fn two_hundred_loads_leave_no_thread_no_file_and_next_to_no_memory() {
    in_own_process(|_| {
        let load_and_play = |id| {
            let mut host = Host::of(&load_library(), id);
            host.activate(48_000.0);
            host.hear_cues(1000, vec![on(0, address(60, None), 1.0)]);
        };
        let unloaded = Resources::now();
        load_and_play(INSTRUMENT);
        let before = Resources { kilobytes: Resources::now().kilobytes, ..unloaded };
        for id in [INSTRUMENT, EFFECT].repeat(100) {
            load_and_play(id);
        }
        Resources::assert_no_leak_since(&before, "200 loads", 200);
    });
}

#[test]
fn the_gamepad_is_off_until_it_is_asked_for_and_its_librarys_thread_is_used_again() {
    in_own_process(|_| {
        let entry = load_library();
        let mut host = Host::of(&entry, INSTRUMENT);
        let off = host.saved_text();
        let with_gamepad = format!("// Eigenpatch plugin: (uses_gamepad: true)\n{off}");
        let mut switch_on_and_off = || {
            host.load(&with_gamepad);
            assert!(host.saved_text().contains("uses_gamepad:true"));
            host.load(&off);
            assert_eq!(host.saved_text(), off);
        };
        switch_on_and_off();
        std::thread::sleep(std::time::Duration::from_millis(200));
        let before = Resources::now();
        for _ in 0..10 {
            switch_on_and_off();
        }
        Resources::assert_no_leak_since(&before, "10 uses of the gamepad", 200);
    });
}
