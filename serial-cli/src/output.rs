//! Standard output, which takes data, and standard error, which takes messages.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use anstream::AutoStream;
use anstyle::{AnsiColor, Style};
use serial_cli::text::Printable;
use serial_cli::{Error, Fault, Result};

pub const GOOD: Style = AnsiColor::Green.on_default();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default();
pub const BAD: Style = AnsiColor::Red.on_default();
pub const ACCENT: Style = AnsiColor::Cyan.on_default();
pub const FAINT: Style = Style::new().dimmed();

/// For text with styles, which are dropped unless colour is wanted.
pub fn styled() -> BufWriter<AutoStream<StdoutLock<'static>>> {
    BufWriter::new(anstream::stdout().lock())
}

pub fn raw() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Prints the whole of a short output.
pub fn print(text: impl Display) -> Result<()> {
    let mut out = styled();
    write!(out, "{text}")?;
    Ok(out.flush()?)
}

/// For output that is binary.
pub fn refuse_terminal() -> Result<()> {
    if io::stdout().is_terminal() {
        return Err(Error::new("the output is binary; send it to a file or a pipe"));
    }
    Ok(())
}

pub fn binary(bytes: &[u8]) -> Result<()> {
    refuse_terminal()?;
    let mut out = raw();
    out.write_all(bytes)?;
    Ok(out.flush()?)
}

/// For a command whose exit code is its answer, which holds whether or not anyone reads on.
pub fn even_if_closed(outcome: Result<()>) -> Result<()> {
    outcome.or_else(|error| if error.fault() == Fault::Unwanted { Ok(()) } else { Err(error) })
}

pub fn note(message: impl Display) {
    // There is nowhere left to report a failure.
    let _ = writeln!(anstream::stderr(), "{message}");
}

pub fn complain(error: &Error) {
    let style = BAD.bold();
    note(format_args!("{style}error:{style:#} {error}"));
}

pub fn warn(message: impl Display) {
    let style = DOUBTFUL.bold();
    note(format_args!("{style}warning:{style:#} {}", Printable(message)));
}

/// Whether the output goes to a file, and so not to the screen, directly or through a pager.
pub fn is_file() -> bool {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    #[cfg(not(any(unix, windows)))]
    let handle = Err::<File, _>(io::Error::from(io::ErrorKind::Unsupported));
    handle.and_then(|handle| File::from(handle).metadata()).is_ok_and(|file| file.is_file())
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}
