//! Turns a panic into an error, without disturbing the screen.

use crate::error::{Error, Result};
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static LAST: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Keeps panics from printing. Every thread's work runs under `caught`, which reports them properly.
pub fn silence() {
    std::panic::set_hook(Box::new(|panic| LAST.set(Some(panic.to_string().replace('\n', " ")))));
}

pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let thrown =
            payload.downcast_ref::<String>().cloned().or(payload.downcast_ref::<&str>().map(|text| text.to_string()));
        let message = format!("internal error: {}", LAST.take().or(thrown).unwrap_or_default());
        Error::internal(message).help("this is a fault in railcap; please report it")
    })
}
