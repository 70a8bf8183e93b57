//! For tests that load the plugin's own library, and need a process and a display to themselves.

use crate::sandbox::Sandbox;
use crate::servers::Display;
use clack_host::prelude::PluginEntry;
use std::path::PathBuf;

const INNER: &str = "EIGENPATCH_TEST_DISPLAY";

/// Cargo builds it beside this program.
pub fn library() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name("libeigenpatch_plugin.so")
}

#[expect(unsafe_code)]
pub fn load_library() -> PluginEntry {
    // SAFETY: it is this project's own plugin.
    unsafe { PluginEntry::load(library()) }.unwrap()
}

/// Runs the calling test again in a new process, and there runs `test`.
pub fn in_own_process(test: impl FnOnce(&Display)) {
    if let Ok(name) = std::env::var(INNER) {
        return test(&Display::named(name));
    }
    let sandbox = Sandbox::new();
    let display = Display::start();
    let arguments = format!("--exact {} --nocapture", std::thread::current().name().unwrap());
    let mut command = sandbox.command(std::env::current_exe().unwrap().to_str().unwrap(), &arguments);
    let output = command
        .env(INNER, &display.name)
        .env("DISPLAY", &display.name)
        .env_remove("ICED_BACKEND")
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    println!("{said}");
    assert!(output.status.success() && said.contains("1 passed"));
}

#[derive(Debug)]
pub struct Resources {
    pub threads: usize,
    pub files: usize,
    /// Of the heap that is in use, which leaves out what the allocator only keeps.
    pub kilobytes: isize,
}

impl Resources {
    pub fn now() -> Self {
        let count = |folder| std::fs::read_dir(folder).unwrap().count();
        #[expect(unsafe_code)]
        // SAFETY: it takes no argument, and only reads the allocator's counts.
        let heap = unsafe { libc::mallinfo2() };
        Self {
            threads: count("/proc/self/task"),
            files: count("/proc/self/fd"),
            kilobytes: (heap.uordblks + heap.hblkhd) as isize / 1024,
        }
    }

    /// A thread that has been joined may still be listed for a moment.
    pub fn assert_no_leak_since(before: &Self, what: &str, max_kilobytes: isize) {
        let now = crate::servers::wait_for("the threads to end", || {
            Some(Self::now()).filter(|now| now.threads <= before.threads)
        });
        println!("{what}: from {before:?} to {now:?}");
        assert!(now.files == before.files && now.kilobytes - before.kilobytes < max_kilobytes);
    }
}
