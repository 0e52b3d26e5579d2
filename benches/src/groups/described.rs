//! Serde types that describe themselves, and loads of serde types that have changed.

use std::hint::black_box;
use std::rc::Rc;

use harness::rivals::Calls;
use harness::roster::{self, NextRoster, Roster};
use harness::shifting::{Building, Effect, Goal, Record};
use harness::{Contender, Library, Role, Row, SizeRow, Suite, decoder, encoded, encoder};
use serial::save::{Compression, Options};
use serial::{Described, DeserializeOwned, Serialize, Typed};

use crate::subject::Serial;

const FIRST: Options = Options::new().version(1).compression(Compression::None);

pub fn add(suite: &mut Suite) {
    suite.time("roster/described-encode".to_owned(), |scale| {
        let roster = roster::generate(scale)?;
        let typed = encoder::<Serial, _>(&Rc::new(Typed(roster.clone())));
        let row = Row::new(encoder::<Serial, _>(&Rc::new(Described(roster))));
        let row = row
            .beside([typed.recast("Typed", Role::Reference)])
            .compare(Role::Reference, Some(1.0));
        Ok(row.beside(roster::rivals(Calls::Encode, scale)?).compare(Role::Peer, None))
    });
    suite.time("roster/described-decode".to_owned(), |scale| {
        let roster = roster::generate(scale)?;
        let typed = decoder::<Serial, _>(&Typed(roster.clone()));
        let row = Row::new(decoder::<Serial, _>(&Described(roster)));
        let row = row
            .beside([typed.recast("Typed", Role::Reference)])
            .compare(Role::Reference, Some(1.15));
        Ok(row.beside(roster::rivals(Calls::Decode, scale)?).compare(Role::Peer, None))
    });
    suite.size("roster/described-size".to_owned(), |scale| {
        let len = encoded::<Serial, _>(&Described(roster::generate(scale)?)).len();
        Ok(SizeRow::new(len, &roster::rivals(Calls::Encode, scale)?).at_most(1.0, &["bincode"], 0))
    });
    suite.time("roster/described-migrate".to_owned(), |scale| {
        Ok(migration(&Described(roster::generate(scale)?), |Described(next)| next))
    });
    suite.time("roster/typed-migrate".to_owned(), |scale| {
        Ok(migration(&Typed::<Roster>(roster::generate(scale)?), |Typed(next)| next))
    });
    shifting::<Goal>(suite);
    shifting::<Building>(suite);
    shifting::<Box<dyn Effect>>(suite);
}

/// Times loading a save of `old` into the next release's types, beside loading it unchanged.
fn migration<Old, Next>(old: &Old, unwrap: fn(Next) -> NextRoster) -> Row
where
    Old: Serialize + DeserializeOwned + 'static,
    Next: DeserializeOwned + 'static,
{
    let (save, second) = (FIRST.to_vec(old).expect("the roster saves"), FIRST.version(2));
    let next = unwrap(second.from_bytes(&save).expect("the roster migrates").value);
    assert!(next.has_default_charges());

    let migrated = Contender::reading(Serial::NAME, Role::Serial, &save, move |save| {
        assert!(black_box(&second.from_bytes::<Next>(save)).is_ok());
    });
    let unchanged = Contender::reading("unchanged", Role::Reference, &save, |save| {
        assert!(black_box(&FIRST.from_bytes::<Old>(save)).is_ok());
    });
    Row::new(migrated).beside([unchanged]).compare(Role::Reference, Some(2.0))
}

fn shifting<R: Record>(suite: &mut Suite) {
    suite.time(format!("{}/described-encode", R::NAME), |scale| {
        let row = Row::new(encoder::<Serial, _>(&Rc::new(Described(R::generate(scale)))));
        Ok(row
            .beside([R::rival_encoder(&R::generate(scale).into())])
            .compare(Role::Peer, Some(1.0)))
    });
    suite.time(format!("{}/described-decode", R::NAME), |scale| {
        let row = Row::new(decoder::<Serial, _>(&Described(R::generate(scale))));
        Ok(row
            .beside([R::rival_decoder(&R::generate(scale).into())])
            .compare(Role::Peer, Some(0.9)))
    });
    suite.size(format!("{}/described-size", R::NAME), |scale| {
        let len = encoded::<Serial, _>(&Described(R::generate(scale))).len();
        Ok(SizeRow::new(len, &[R::rival_encoder(&R::generate(scale).into())]))
    });
}
