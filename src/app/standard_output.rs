//! Writes results to standard output.

use std::io::{self, Write};
use std::ops::ControlFlow;

use crate::app::failure::Failure;

/// A reader that has stopped listening is no failure.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    print_part(bytes.as_ref()).map(drop)
}

/// [`print`] that says whether anyone is listening for more.
pub fn print_part(bytes: &[u8]) -> Result<ControlFlow<()>, Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Ok(()) => Ok(ControlFlow::Continue(())),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(ControlFlow::Break(())),
        Err(error) => Err(Failure::io("write", "standard output".as_ref(), &error)),
    }
}
