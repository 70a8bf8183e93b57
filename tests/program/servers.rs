//! Real servers with no hardware. A missing one fails the test: `make test` installs them.

use crate::sandbox::{NO_JACK, Sandbox, Sound};
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// A child process that is terminated when it is dropped.
pub struct ChildProcess(pub Child);

impl ChildProcess {
    pub fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap_or_else(|error| {
            panic!("cannot run {:?} ({error}); `make test` installs it", command.get_program())
        }))
    }

    /// Asks it to end, as Ctrl-C does, so that a server clears up after itself.
    pub fn interrupt(&mut self) {
        if self.0.try_wait().unwrap().is_none() {
            Command::new("sh").args(["-c", &format!("kill -TERM {}", self.0.id())]).status().unwrap();
        }
    }

    /// Reads its standard error up to the end of a line that holds `words`, and gives that line.
    pub fn wait_for_stderr(&mut self, words: &str) -> String {
        let mut pipe = self.0.stderr.take().expect("its standard error is piped");
        let words = words.to_owned();
        let (report, found) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            // A byte at a time, so that nothing after the line is taken.
            let lines = BufReader::with_capacity(1, &mut pipe).lines();
            let line = lines.map_while(Result::ok).find(|line| line.contains(&words));
            report.send((line, pipe))
        });
        let (line, pipe) = wait_for("a line", || found.try_recv().ok());
        self.0.stderr = Some(pipe);
        line.expect("it ended without saying so")
    }

    pub fn cpu_seconds(&self) -> f32 {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", self.0.id())).unwrap();
        status.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f32>().unwrap() / 100.0).sum()
    }

    /// Its exit status, and its standard error if that was piped.
    pub fn finish(&mut self) -> (Option<i32>, String) {
        let status = wait_for("the process to end", || self.0.try_wait().unwrap());
        let mut said = String::new();
        if let Some(pipe) = &mut self.0.stderr {
            drop(pipe.read_to_string(&mut said));
        }
        (status.code(), said)
    }
}

impl Drop for ChildProcess {
    fn drop(&mut self) {
        self.interrupt();
        if poll(Duration::from_secs(5), || self.0.try_wait().unwrap()).is_none() {
            drop((self.0.kill(), self.0.wait()));
        }
    }
}

fn poll<T>(timeout: Duration, mut look: impl FnMut() -> Option<T>) -> Option<T> {
    let began = Instant::now();
    while began.elapsed() < timeout {
        match look() {
            Some(found) => return Some(found),
            None => std::thread::sleep(Duration::from_millis(50)),
        }
    }
    None
}

/// The limit is there only to end a test that has failed.
#[track_caller]
pub fn wait_for<T>(what: &str, look: impl FnMut() -> Option<T>) -> T {
    poll(Duration::from_secs(60), look).unwrap_or_else(|| panic!("gave up waiting for {what}"))
}

/// JACK has room for eight names, and one that died badly is freed only by a server of the same name.
/// So every test uses one name, and they take turns, across checkouts too.
const NAME: &str = "eigenpatch-test";

pub struct Jack<'a> {
    sandbox: &'a Sandbox,
    pub server: ChildProcess,
    _lock: File,
}

impl<'a> Jack<'a> {
    pub fn start(sandbox: &'a Sandbox) -> Self {
        let lock = std::env::temp_dir().join("eigenpatch-jack.lock");
        let lock_file = File::open(&lock).or_else(|_| File::create(&lock)).unwrap();
        lock_file.lock().unwrap();
        sandbox.jack_name.set(NAME);
        Self { sandbox, server: Self::serve(sandbox, 48_000), _lock: lock_file }
    }

    pub fn stop(&mut self) {
        self.server.interrupt();
        self.server.finish();
    }

    pub fn restart(&mut self, rate: u32) {
        self.server = Self::serve(self.sandbox, rate);
    }

    fn serve(sandbox: &Sandbox, rate: u32) -> ChildProcess {
        // In synchronous mode the recording is whole even when the machine is late.
        let arguments = format!("-n {NAME} -r -S -t 5000 -d dummy -r {rate} -p 1024");
        let server = ChildProcess::start(
            sandbox.command("jackd", &arguments).stdout(Stdio::null()).stderr(Stdio::null()),
        );
        wait_for("the JACK server", || {
            ports(sandbox).iter().any(|port| port.contains("playback")).then_some(())
        });
        server
    }

    /// To the program's port that ends in `ours`.
    pub fn connect(&self, from: &str, ours: &str) {
        wait_for("the two ports", || {
            let to = ports(self.sandbox)
                .into_iter()
                .find(|port| port.starts_with("eigenpatch_in:") && port.ends_with(ours))?;
            self.sandbox
                .command("jack_connect", &format!("{from} {to}"))
                .output()
                .unwrap()
                .status
                .success()
                .then_some(())
        });
    }

    /// The program's outputs, once they are all there.
    fn our_ports(&self, count: usize) -> String {
        let ours = || {
            ports(self.sandbox)
                .into_iter()
                .filter(|port| port.starts_with("eigenpatch_out:out_"))
                .collect::<Vec<_>>()
        };
        wait_for("the program's ports", || Some(ours()).filter(|ports| ports.len() == count)).join(" ")
    }

    pub fn record(&self, seconds: u32) -> Sound {
        self.record_channels(2, seconds)
    }

    pub fn record_channels(&self, count: usize, seconds: u32) -> Sound {
        let arguments = format!("-f heard.wav -d {seconds} -b 32 -B 262144 {}", self.our_ports(count));
        assert_eq!(
            ChildProcess::start(self.sandbox.command("jack_rec", &arguments).stdout(Stdio::null()))
                .finish()
                .0,
            Some(0)
        );
        self.sandbox.sound("heard.wav")
    }
}

fn ports(sandbox: &Sandbox) -> Vec<String> {
    let listing = sandbox.command("jack_lsp", "").output().expect("`make test` installs jack_lsp");
    String::from_utf8_lossy(&listing.stdout).lines().map(str::to_owned).collect()
}

impl Drop for Jack<'_> {
    fn drop(&mut self) {
        self.sandbox.jack_name.set(NO_JACK);
    }
}

pub struct Display {
    pub name: String,
    _server: Option<ChildProcess>,
}

impl Display {
    /// A first window fits on this as it is. On a smaller screen it shrinks and moves some time after it is
    /// first drawn, and a click aimed from a screenshot would miss.
    pub const SIZE: (usize, usize) = (1500, 1000);

    pub fn start() -> Self {
        let screen = format!("{}x{}x24", Self::SIZE.0, Self::SIZE.1);
        let mut command = Command::new("Xvfb");
        let mut server = ChildProcess::start(
            command
                .args(["-displayfd", "1", "-noreset", "-screen", "0", &screen])
                .stdout(Stdio::piped())
                .stderr(Stdio::null()),
        );
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().expect("Xvfb starts").unwrap();
        Self { name: format!(":{number}"), _server: Some(server) }
    }

    /// One that another process has started.
    pub fn named(name: String) -> Self {
        Self { name, _server: None }
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        String::from_utf8(self.run("xdotool", arguments)).unwrap()
    }

    /// Red, green and blue, row by row.
    pub fn pixels(&self) -> Vec<[u8; 3]> {
        self.run("import", "-silent -window root -depth 8 rgb:-").as_chunks().0.to_vec()
    }

    fn run(&self, program: &str, arguments: &str) -> Vec<u8> {
        let output =
            Command::new(program).args(arguments.split_whitespace()).env("DISPLAY", &self.name).output();
        output
            .unwrap_or_else(|error| panic!("cannot run {program} ({error}); `make test` installs it"))
            .stdout
    }
}
