//! A chunk as three releases have it. A real game has only the last, beside its old rows.

pub mod first {
    use serial::save::Options;
    use serial::{Deserialize, Serialize};

    pub const OPTIONS: Options = Options::new().version(1);

    #[derive(Serialize, Deserialize)]
    pub struct Chunk {
        pub blocks: Vec<u8>,
        pub gold: u16,
    }
}

/// It has more kinds of block, and counts visits.
pub mod second {
    use serial::save::Options;
    use serial::{Deserialize, Serialize};

    pub const OPTIONS: Options = Options::new().version(2);

    #[derive(Serialize, Deserialize)]
    pub struct Chunk {
        pub blocks: Vec<u16>,
        pub gold: u16,
        #[serial(default)]
        pub visits: u32,
    }
}

/// It counts treasure in coins, of which a piece of gold is worth 100.
pub mod third {
    use serial::save::Options;
    use serial::{Deserialize, Serialize};

    pub const OPTIONS: Options = Options::new().version(3);

    #[derive(Serialize, Deserialize, Debug)]
    pub struct Chunk {
        pub blocks: Vec<u16>,
        #[serial(alias = "gold", upgrade(before = 3, with = |gold: u32| gold * 100))]
        pub coins: u32,
        #[serial(default)]
        pub visits: u32,
    }
}
