//! The derive macros of `game-serial`.
