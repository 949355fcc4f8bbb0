//! The real terminal: taking it over, reading it, and always giving it back.

use crate::signals::Interrupt;
use crate::{Error, Result};
use crossterm::event::{self, Event, KeyEventKind};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{clipboard, cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::{Frame, Terminal};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::io::{self, BufWriter, IsTerminal, Stdout, stdin, stdout};
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, Once, PoisonError};

type Listener = Box<dyn Fn(Event) -> bool + Send>;

/// Whoever has the screen now. One thread reads for all of them, because a read cannot be called back.
static LISTENER: Mutex<Option<Listener>> = Mutex::new(None);

pub fn has_terminal() -> bool {
    stdin().is_terminal() && stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub struct Tty {
    /// ratatui's own drop prints an error if the terminal is gone, and that would panic.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    interrupt: Arc<Interrupt>,
}

impl Tty {
    pub fn enter(listener: impl Fn(Event) -> bool + Send + 'static) -> Result<Self> {
        let failed = |error: io::Error| Error::system(format!("cannot use the terminal: {error}"));
        let terminal =
            Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, stdout()))).map_err(failed)?;
        let screen = Self { terminal: ManuallyDrop::new(terminal), interrupt: Arc::new(Interrupt::watch()) };
        enable_raw_mode().map_err(failed)?;
        execute!(stdout(), EnterAlternateScreen, crossterm::terminal::Clear(crossterm::terminal::ClearType::All))
            .map_err(failed)?;
        *LISTENER.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(listener));
        static READER: Once = Once::new();
        // Nobody joins this thread: after a hang-up crossterm may never return.
        READER.call_once(|| drop(std::thread::spawn(read_events)));
        Ok(screen)
    }

    pub fn draw(&mut self, render: impl FnOnce(&mut Frame)) -> io::Result<()> {
        self.terminal.draw(render).map(drop)
    }

    pub fn is_gone(&self) -> bool {
        let input = stdin();
        let mut watched = [PollFd::new(&input, PollFlags::empty())];
        self.interrupt.is_raised() || poll(&mut watched, Some(&Timespec::default())).is_ok_and(|ready| ready > 0)
    }

    /// OSC 52, which reaches the user's clipboard over SSH.
    pub fn copy(&mut self, text: &str) {
        execute!(stdout(), clipboard::CopyToClipboard::to_clipboard_from(text)).ok();
    }
}

fn read_events() {
    while let Ok(event) = event::read() {
        if !matches!(event, Event::Key(key) if key.kind == KeyEventKind::Release) {
            LISTENER.lock().unwrap_or_else(PoisonError::into_inner).as_ref().map(|listener| listener(event));
        }
    }
}

impl Drop for Tty {
    fn drop(&mut self) {
        execute!(stdout(), LeaveAlternateScreen, cursor::Show).ok();
        disable_raw_mode().ok();
    }
}
