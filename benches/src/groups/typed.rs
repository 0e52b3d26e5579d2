//! A type that has only serde's derives.

use std::rc::Rc;

use harness::rivals::Calls;
use harness::roster::{self, Roster};
use harness::{Role, Row, SizeRow, Suite, decoder, encoded, encoder};
use serial::Typed;

use crate::subject::Serial;

pub fn add(suite: &mut Suite) {
    suite.time("roster/encode".to_owned(), |scale| {
        let row = Row::new(encoder::<Serial, _>(&Rc::new(Typed(roster::generate(scale)?))));
        Ok(row.beside(roster::rivals(Calls::Encode, scale)?).compare(Role::Peer, Some(1.3)))
    });
    suite.time("roster/decode".to_owned(), |scale| {
        let row = Row::new(decoder::<Serial, _>(&Typed(roster::generate(scale)?)));
        Ok(row.beside(roster::rivals(Calls::Decode, scale)?).compare(Role::Peer, Some(1.15)))
    });
    suite.size("roster/size".to_owned(), |scale| {
        let len = encoded::<Serial, Typed<Roster>>(&Typed(roster::generate(scale)?)).len();
        Ok(SizeRow::new(len, &roster::rivals(Calls::Encode, scale)?).at_most(1.0, &["bincode"], 0))
    });
}
