//! Child processes and temporary directories, none of which may outlive a run.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::Result;
use crate::error::During;

/// The seconds that a program may take, unless `SYSTOLE_TOOL_SECONDS` says otherwise.
const PATIENCE: u64 = 3600;

/// The children and files that must be cleared away when a signal comes.
pub struct Litter {
    children: Vec<u32>,
    directories: Vec<PathBuf>,
    /// Files, and then the directories that were made for them.
    pub unfinished: Vec<PathBuf>,
}

static LITTER: Mutex<Litter> =
    Mutex::new(Litter { children: Vec::new(), directories: Vec::new(), unfinished: Vec::new() });
static CATCHES_SIGNALS: AtomicBool = AtomicBool::new(false);

/// While this is held, a signal waits.
pub fn uninterrupted() -> MutexGuard<'static, Litter> {
    LITTER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, Ctrl-C, a hang-up or a request to terminate stops the outside programs that Systole
/// has started, removes its temporary files, and then ends this process. Only on Unix.
pub fn clean_up_on_signals() {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
        let Ok(mut signals) =
            signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP, SIGXFSZ])
        else {
            return;
        };
        CATCHES_SIGNALS.store(true, Ordering::Relaxed);
        std::thread::spawn(move || {
            // With the signal for a file that is too large caught, such a write fails like any
            // other.
            let Some(signal) = signals.forever().find(|signal| *signal != SIGXFSZ) else { return };
            let litter = uninterrupted();
            litter.children.iter().copied().for_each(kill);
            litter
                .directories
                .iter()
                .for_each(|directory| drop(std::fs::remove_dir_all(directory)));
            for path in &litter.unfinished {
                let _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir(path));
            }
            let _ = io::Write::write_all(&mut io::stderr(), b"systole: interrupted\n");
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        });
    }
}

/// Kills a child, and its own children if it leads a group.
fn kill(child: u32) {
    #[cfg(unix)]
    if let Some(child) = rustix::process::Pid::from_raw(child as i32) {
        use rustix::process::{Signal, kill_process, kill_process_group};
        let _ =
            kill_process_group(child, Signal::KILL).or_else(|_| kill_process(child, Signal::KILL));
    }
}

/// A directory that is removed when dropped.
pub struct Scratch(tempfile::TempDir);

pub fn scratch() -> Result<Scratch> {
    let mut litter = uninterrupted();
    let directory = tempfile::Builder::new()
        .prefix("systole")
        .tempdir()
        .during("cannot make a temporary directory")?;
    litter.directories.push(directory.path().into());
    Ok(Scratch(directory))
}

impl Scratch {
    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        uninterrupted().directories.retain(|directory| directory != self.path());
    }
}

/// A child that is killed when dropped, or when it keeps us waiting too long.
pub struct Process {
    pub child: Child,
    deadline: Arc<Mutex<Option<Instant>>>,
    patience: Duration,
    _temporary: Option<Scratch>,
}

impl Process {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        // In a group of its own it would miss the terminal's Ctrl-C, unless we pass that on.
        #[cfg(unix)]
        if CATCHES_SIGNALS.load(Ordering::Relaxed) {
            std::os::unix::process::CommandExt::process_group(command, 0);
        }
        let temporary = scratch().ok();
        command.envs(temporary.iter().map(|directory| ("TMPDIR", directory.path())));
        let mut litter = uninterrupted();
        let started = command.spawn().inspect(|child| litter.children.push(child.id()));
        drop(litter);
        let (child, deadline) = (started?, Arc::new(Mutex::new(None::<Instant>)));
        let (id, watched) = (child.id(), Arc::downgrade(&deadline));
        std::thread::spawn(move || {
            while let Some(deadline) = watched.upgrade() {
                if deadline.lock().is_ok_and(|deadline| {
                    deadline.is_some_and(|deadline| Instant::now() > deadline)
                }) {
                    return kill(id);
                }
                drop(deadline);
                std::thread::sleep(Duration::from_millis(200));
            }
        });
        let seconds =
            std::env::var("SYSTOLE_TOOL_SECONDS").ok().and_then(|text| text.parse::<u32>().ok());
        Ok(Self {
            child,
            deadline,
            patience: Duration::from_secs(seconds.map_or(PATIENCE, u64::from)),
            _temporary: temporary,
        })
    }

    /// Runs `wait`, which the child's death must end.
    pub fn watched<T>(&mut self, wait: impl FnOnce(&mut Child) -> io::Result<T>) -> io::Result<T> {
        let deadline = Instant::now() + self.patience;
        let set = |value: Option<Instant>| {
            *self.deadline.lock().unwrap_or_else(PoisonError::into_inner) = value
        };
        set(Some(deadline));
        let result = wait(&mut self.child);
        set(None);
        if Instant::now() <= deadline {
            return result;
        }
        let seconds = self.patience.as_secs();
        Err(io::Error::new(
            io::ErrorKind::TimedOut,
            format!("it was stopped after {seconds} seconds; SYSTOLE_TOOL_SECONDS sets that limit"),
        ))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let mut litter = uninterrupted();
        litter.children.retain(|child| *child != self.child.id());
        if matches!(self.child.try_wait(), Ok(None)) {
            kill(self.child.id());
            let _ = self.child.kill().and_then(|()| self.child.wait());
        }
    }
}
