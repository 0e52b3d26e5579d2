//! The browser's `localStorage`.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::time::Duration;
use std::io;
use std::time::SystemTime;

use super::Storage;
use super::text::{from_text, to_text};

/// The browser's `localStorage`, which [`Slots::for_game`](crate::save::Slots::for_game) uses on the web.
///
/// Each call fails where there is none: outside a browser, in a web worker, or if the player has
/// blocked the site's data.
#[derive(Clone, Debug)]
pub struct LocalStorage {
    prefix: String,
}

impl LocalStorage {
    /// The items whose keys start with `game` and a slash. Games on one site share its storage, so
    /// choose a name that no other has.
    pub fn new(game: &str) -> Self {
        Self { prefix: format!("{game}/") }
    }

    fn item(&self, key: &str) -> String {
        format!("{}{key}", self.prefix)
    }
}

impl Storage for LocalStorage {
    fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        // Other text is a damaged save and no failure, so that a backup loads and a write keeps it.
        let bytes = |text: String| from_text(&text).unwrap_or_else(|| text.into_bytes());
        Ok(js::get_item(&self.item(key))?.map(bytes))
    }

    fn set(&self, key: &str, value: &[u8]) -> io::Result<()> {
        Ok(js::set_item(&self.item(key), &to_text(value))?)
    }

    fn remove(&self, key: &str) -> io::Result<()> {
        Ok(js::remove_item(&self.item(key))?)
    }

    fn keys(&self, _: &str) -> io::Result<Vec<String>> {
        let own = |item: &String| item.strip_prefix(&self.prefix).map(String::from);
        Ok(js::items()?.iter().filter_map(own).collect())
    }

    fn now(&self) -> Option<SystemTime> {
        SystemTime::UNIX_EPOCH.checked_add(Duration::from_millis(js::now() as u64))
    }
}

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
mod js {
    use alloc::format;
    use alloc::string::String;
    use alloc::vec::Vec;
    use std::io::{self, ErrorKind};

    use wasm_bindgen::prelude::*;

    // Even to name `localStorage` may throw, so each call does that inside its `catch`.
    #[wasm_bindgen]
    extern "C" {
        pub(super) type Exception;

        #[wasm_bindgen(method, getter)]
        fn name(this: &Exception) -> Option<String>;

        #[wasm_bindgen(method, getter)]
        fn message(this: &Exception) -> Option<String>;

        #[wasm_bindgen(catch, js_namespace = localStorage, js_name = getItem)]
        pub(super) fn get_item(key: &str) -> Result<Option<String>, Exception>;

        #[wasm_bindgen(catch, js_namespace = localStorage, js_name = setItem)]
        pub(super) fn set_item(key: &str, text: &str) -> Result<(), Exception>;

        #[wasm_bindgen(catch, js_namespace = localStorage, js_name = removeItem)]
        pub(super) fn remove_item(key: &str) -> Result<(), Exception>;

        #[wasm_bindgen(catch, js_namespace = localStorage, js_name = valueOf)]
        fn storage() -> Result<JsValue, Exception>;

        #[wasm_bindgen(js_namespace = Object)]
        fn keys(object: &JsValue) -> Vec<String>;

        #[wasm_bindgen(js_namespace = Date)]
        pub(super) fn now() -> f64;
    }

    /// In one call, since another tab may change their order between two.
    pub(super) fn items() -> Result<Vec<String>, Exception> {
        Ok(keys(&storage()?))
    }

    impl From<Exception> for io::Error {
        fn from(exception: Exception) -> Self {
            let (kind, what) = match exception.name().as_deref() {
                Some("QuotaExceededError") => (ErrorKind::StorageFull, "is full"),
                Some("SecurityError") => (ErrorKind::PermissionDenied, "is blocked"),
                _ => (ErrorKind::Unsupported, "is not available"),
            };
            let message = exception.message().unwrap_or_default();
            Self::new(kind, format!("the browser's storage {what}: {message}"))
        }
    }
}

/// So that a game can have the feature on for all of its targets.
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
mod js {
    use alloc::string::String;
    use alloc::vec::Vec;
    use std::io;

    pub(super) struct NoBrowser;

    pub(super) fn get_item(_: &str) -> Result<Option<String>, NoBrowser> {
        Err(NoBrowser)
    }

    pub(super) fn set_item(_: &str, _: &str) -> Result<(), NoBrowser> {
        Err(NoBrowser)
    }

    pub(super) fn remove_item(_: &str) -> Result<(), NoBrowser> {
        Err(NoBrowser)
    }

    pub(super) fn items() -> Result<Vec<String>, NoBrowser> {
        Err(NoBrowser)
    }

    pub(super) fn now() -> f64 {
        0.0
    }

    impl From<NoBrowser> for io::Error {
        fn from(_: NoBrowser) -> Self {
            let why = "only a browser has `LocalStorage`; `Slots::for_game` works on each system";
            Self::new(io::ErrorKind::Unsupported, why)
        }
    }
}
