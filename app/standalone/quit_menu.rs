//! winit's Quit item terminates the program on macOS, with no question about unsaved work.

use objc2::{MainThreadMarker, sel};
use objc2_app_kit::NSApplication;

/// Makes it close the window instead, which asks. Call it on the main thread, once the window is open.
#[expect(unsafe_code, reason = "a menu item's action is a raw selector")]
pub fn close_window_instead() {
    let Some(bar) =
        MainThreadMarker::new().and_then(|main| NSApplication::sharedApplication(main).mainMenu())
    else {
        return;
    };
    for menu in bar.itemArray().iter().filter_map(|title| title.submenu()) {
        for item in menu.itemArray().iter().filter(|item| item.action() == Some(sel!(terminate:))) {
            // SAFETY: every window answers `performClose:`, which takes its sender as `terminate:` does.
            unsafe { item.setAction(Some(sel!(performClose:))) };
        }
    }
}
