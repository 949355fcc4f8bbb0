//! Interrupts and hang-ups as a flag, so that a job can keep its best result.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// A second Ctrl-C ends the process at once.
    pub fn watch() -> Self {
        let raised = Arc::new(AtomicBool::new(false));
        let pressed = Arc::new(AtomicBool::new(false));
        flag::register_conditional_shutdown(SIGINT, 130, pressed.clone()).and(flag::register(SIGINT, pressed)).ok();
        // `nohup` asks for hang-ups to be ignored.
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let ignored =
            status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
        let hang_up = (ignored.unwrap_or(0) & 1 == 0).then_some(SIGHUP);
        for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up) {
            flag::register(signal, raised.clone()).ok();
        }
        Self(raised)
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Makes a write past the file size limit fail as on a full disk, instead of killing the process.
pub fn survive_file_size_limit() {
    flag::register(SIGXFSZ, Arc::default()).ok();
}
