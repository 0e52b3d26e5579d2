//! The load that this thread is in, for code that serde calls and that can be handed nothing.

#[cfg(feature = "std")]
pub use with_threads::stored_version;
#[cfg(feature = "std")]
pub(crate) use with_threads::*;

#[cfg(feature = "std")]
mod with_threads {
    use core::cell::Cell;
    use core::marker::PhantomData;

    #[cfg(feature = "serde")]
    use crate::loading::findings::Findings;
    use crate::loading::options::Options;

    std::thread_local! {
        static OPTIONS: Cell<Option<Options>> = const { Cell::new(None) };
    }

    /// In a load, the version of the game that wrote the data at hand. Outside one it is `None`.
    ///
    /// With serde's `deserialize_with`, it converts a value at any depth, inside a slot map too.
    /// [The manual](crate::manual::serde#converting-a-value) has the recipe.
    ///
    /// ```
    /// use serial::migrate::stored_version;
    /// use serial::{Deserialize, Failed, Reader, Schema, save::Options};
    ///
    /// struct Age(Option<u32>);
    ///
    /// impl Schema for Age {
    ///     type Wire = ();
    /// }
    ///
    /// impl<'de> Deserialize<'de> for Age {
    ///     fn deserialize(_: &mut Reader<'de, '_>) -> Result<Self, Failed> {
    ///         Ok(Self(stored_version()))
    ///     }
    /// }
    ///
    /// let save = Options::new().version(3).to_vec(&())?;
    /// assert_eq!(Options::new().version(5).from_bytes::<Age>(&save)?.value.0, Some(3));
    /// assert_eq!(stored_version(), None);
    /// # Ok::<(), serial::Error>(())
    /// ```
    pub fn stored_version() -> Option<u32> {
        #[cfg(feature = "serde")]
        if options().is_none() {
            return SEEDED.try_with(|all| all.borrow().last()?.1).ok().flatten();
        }
        options()?.stored_version
    }

    #[cfg(feature = "serde")]
    std::thread_local! {
        /// The versions of the live [`Seeded`], oldest first, each after its number.
        static SEEDED: core::cell::RefCell<alloc::vec::Vec<(u64, Option<u32>)>> = Default::default();
    }

    /// Gives the stored version to a seed's code before and after its calls of a deserializer, until
    /// it is dropped. Several may be dropped in any order.
    #[cfg(feature = "serde")]
    pub(crate) struct Seeded(Option<u64>, PhantomData<*const ()>);

    #[cfg(feature = "serde")]
    impl Seeded {
        pub(crate) fn new(version: Option<u32>) -> Self {
            let number = SEEDED.try_with(|all| {
                let number = all.borrow().last().map_or(0, |last| last.0 + 1);
                all.borrow_mut().push((number, version));
                number
            });
            Self(number.ok(), PhantomData)
        }
    }

    #[cfg(feature = "serde")]
    impl Drop for Seeded {
        fn drop(&mut self) {
            _ = SEEDED.try_with(|all| all.borrow_mut().retain(|it| Some(it.0) != self.0));
        }
    }

    pub(crate) fn options() -> Option<Options> {
        OPTIONS.get()
    }

    /// Says that the rest of this load has data of another version than its save.
    #[cfg(feature = "save")]
    pub(crate) fn set_stored_version(version: u32) {
        OPTIONS.set(options().map(|options| options.stored_version(version)));
    }

    /// Other options for this thread, until it is dropped.
    pub(crate) struct Interlude {
        outer: Option<Options>,
        thread: PhantomData<*const ()>,
    }

    impl Interlude {
        #[inline]
        pub(crate) fn of(options: Options) -> Self {
            Self { outer: OPTIONS.replace(Some(options)), thread: PhantomData }
        }

        /// For a part of the data that another version wrote.
        #[cfg(feature = "serde")]
        pub(crate) fn of_version(stored_version: Option<u32>) -> Self {
            Self::of(Options { stored_version, ..options().unwrap_or_default() })
        }
    }

    #[cfg(feature = "serde")]
    impl Interlude {
        /// For data that this build has written in the course of the load.
        pub(crate) fn of_today() -> Self {
            Self::of_version(options().and_then(|it| it.current_version))
        }
    }

    impl Drop for Interlude {
        #[inline]
        fn drop(&mut self) {
            OPTIONS.set(self.outer);
        }
    }

    /// One load, until it is dropped. Another may start inside it.
    pub(crate) struct Load {
        _options: Interlude,
        #[cfg(feature = "serde")]
        _findings: Findings,
    }

    impl Load {
        pub(crate) fn start(options: Options) -> Self {
            Self {
                _options: Interlude::of(options),
                #[cfg(feature = "serde")]
                _findings: Findings::start(),
            }
        }
    }
}

/// Without `std` a thread has no state.
#[cfg(not(feature = "std"))]
pub(crate) struct Load;

#[cfg(not(feature = "std"))]
impl Load {
    pub(crate) fn start(_: super::options::Options) -> Self {
        Self
    }
}

#[cfg(all(feature = "save", not(feature = "std")))]
pub(crate) fn set_stored_version(_: u32) {}
