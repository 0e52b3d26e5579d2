//! Binary serialization for games.
