//! The numbers that stand for each choice in a group's outline.

pub(super) mod step {
    pub(crate) const END: u8 = 0;
    pub(crate) const ROW: u8 = 1;
    pub(crate) const OPTIONAL: u8 = 2;
    pub(crate) const ARRAY: u8 = 3;
    pub(crate) const LIST: u8 = 4;
    pub(crate) const NUMBER: u8 = 5;
    pub(crate) const TEXT: u8 = 6;
    pub(crate) const TIMES: u8 = 7;
    pub(crate) const REPEAT: u8 = 8;
    pub(crate) const CHOICE: u8 = 9;
    pub(crate) const HIDDEN: u8 = 10;
    pub(crate) const THEN: u8 = 11;
}

/// In place of the width of a table's first column: its rows are one plane.
pub(super) const WHOLE_ROWS: u8 = 0;

/// The low two bits of a column's first byte. The rest are the count of its planes.
pub(super) mod method {
    pub(crate) const OFFSET: u8 = 0;
    pub(crate) const ABOVE: u8 = 1;
    pub(crate) const BESIDE: u8 = 2;
    pub(crate) const DICTIONARY: u8 = 3;
}

/// The parts of a plane's first byte.
pub(super) mod plane {
    pub(crate) const WIDTH: u8 = 0x0f;
    pub(crate) const PALETTE: u8 = 0x10;
    pub(crate) const HOME: u8 = 0xe0;

    pub(crate) const SHARED: u8 = 0x00;
    pub(crate) const RAW: u8 = 0x20;
    pub(crate) const COMPRESSED: u8 = 0x40;
}
