//! Slots elsewhere than in a folder that the game names.

use std::io;
use std::path::PathBuf;

use super::{Slots, file_name};
use crate::error::{Error, Result};
use crate::save::file::{Place, Store};
use crate::save::{Options, Storage};

impl Slots {
    /// The slots in a key-value store, with backups and kept files as on a disk.
    ///
    /// The paths that it reports, as in a [`Kept`](crate::save::Kept), are keys. Pass them only to
    /// [`restore`](Self::restore) and [`file_bytes`](Self::file_bytes). To bring in a save from
    /// elsewhere, [`import`](Self::import) its bytes.
    pub fn in_storage(storage: impl Storage + 'static, options: Options) -> Self {
        let place = Place::Store(Store::new(storage));
        Self { place, folder: PathBuf::new(), options }
    }

    /// The slots of the game `name`, in the place that this system has for them.
    ///
    /// | System | Place |
    /// |---|---|
    /// | Windows | `%APPDATA%\NAME\saves` |
    /// | macOS, iOS | `~/Library/Application Support/NAME/saves` |
    /// | Linux and the like | `$XDG_DATA_HOME/NAME/saves`, by default in `~/.local/share` |
    /// | The web, with the feature `web` | The keys of `localStorage` that start with `NAME/` |
    ///
    /// # Errors
    ///
    /// [`InvalidValue`](crate::ErrorKind::InvalidValue) unless the name is 1 to 64 bytes of letters,
    /// digits, `-` and `_`, with any spaces and dots between them. [`Io`](crate::ErrorKind::Io) if the player has no home folder, and on any other
    /// system. On Android, give [`new`](Self::new) the activity's `internal_data_path`.
    pub fn for_game(name: &str, options: Options) -> Result<Self> {
        let name = file_name::folder_name(name)?;
        #[cfg(feature = "web")]
        if cfg!(all(target_family = "wasm", target_os = "unknown")) {
            return Ok(Self::in_storage(crate::save::LocalStorage::new(name), options));
        }
        let data = data_folder().map_err(|error| Error::io("find a place for saves", error))?;
        Ok(Self::new(data.join(name).join("saves"), options))
    }
}

#[cfg(all(any(unix, windows), not(any(target_os = "android", target_os = "emscripten"))))]
fn data_folder() -> io::Result<PathBuf> {
    use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};

    Ok(choose_native_strategy().map_err(io::Error::other)?.data_dir())
}

#[cfg(not(all(any(unix, windows), not(any(target_os = "android", target_os = "emscripten")))))]
fn data_folder() -> io::Result<PathBuf> {
    let why = "this system has no such folder; turn on the feature `web` for a browser, or call \
               `Slots::new` or `Slots::in_storage`";
    Err(io::Error::new(io::ErrorKind::Unsupported, why))
}
