//! The rows that any workload can have, before their targets are set.

use std::rc::Rc;

use harness::rivals::{Calls, Rivals};
use harness::{Contender, Generated, Row, Scale, SizeRow, Suite, decoder, encoded, encoder};

use crate::subject::{self, Owned, Serial};

/// Some data, as serial and as the peers see it.
#[derive(Clone)]
pub struct Workload<T> {
    pub name: &'static str,
    pub generator: fn(Scale) -> Generated<T>,
    pub rivals: Rivals,
}

/// The [`Workload`] of a module in `workloads`.
macro_rules! workload {
    ($name:ident) => {
        $crate::workload::Workload {
            name: stringify!($name),
            generator: $crate::workloads::$name::generate,
            rivals: harness::rivals::$name,
        }
    };
}

/// A workload's value at one scale.
pub struct Sample<T> {
    pub value: Rc<T>,
    pub scale: Scale,
    workload: Workload<T>,
}

impl<T: Owned> Workload<T> {
    /// Adds the row `name/operation`, with `clone()` beside what `build` gives.
    pub fn time(
        &self,
        suite: &mut Suite,
        operation: &str,
        build: impl Fn(&Sample<T>) -> Generated<Row> + 'static,
    ) {
        let workload = self.clone();
        suite.time(format!("{}/{operation}", self.name), move |scale| {
            let value = scale.generate(workload.generator)?;
            let sample = Sample { value, scale, workload: workload.clone() };
            Ok(build(&sample)?.beside([Contender::cloning(&sample.value)]))
        });
    }

    /// Adds the row `name/size`, with the ceilings that `expect` sets.
    pub fn size(&self, suite: &mut Suite, expect: impl Fn(SizeRow) -> SizeRow + 'static) {
        let Self { name, generator, rivals } = *self;
        suite.size(format!("{name}/size"), move |scale| {
            let serial = encoded::<Serial, T>(&generator(scale)?).len();
            Ok(expect(SizeRow::new(serial, &rivals(Calls::Encode, scale)?)))
        });
    }
}

impl<T: Owned> Sample<T> {
    /// Encoding into a slice and into a `Buffer`, which must not allocate.
    pub fn encode(&self) -> Generated<Row> {
        Ok(Row::new(encoder::<Serial, T>(&self.value))
            .beside([subject::to_buffer(&self.value)])
            .beside((self.workload.rivals)(Calls::Encode, self.scale)?)
            .beside([Contender::memcpy_in(&self.bytes())])
            .allocation_free())
    }

    pub fn decode(&self) -> Generated<Row> {
        Ok(Row::new(decoder::<Serial, T>(&self.value))
            .beside((self.workload.rivals)(Calls::Decode, self.scale)?)
            .beside([Contender::memcpy_out_to_vec(&self.bytes())]))
    }

    pub fn in_place(&self) -> Generated<Row> {
        let serial = subject::in_place(&*self.value, self.tenth()?);
        self.decoding(serial, Calls::Decode)
    }

    /// One of serial's ways to decode into memory that it reuses, beside the peers' `calls`. It must
    /// not allocate.
    pub fn decoding(&self, serial: Contender, calls: Calls) -> Generated<Row> {
        Ok(Row::new(serial)
            .beside((self.workload.rivals)(calls, self.scale)?)
            .beside([Contender::memcpy_out(&self.bytes())])
            .allocation_free())
    }

    /// The workload's value at a tenth of this scale.
    pub fn tenth(&self) -> Generated<T> {
        (self.workload.generator)(self.scale.times(0.1))
    }

    /// The value as serial encodes it.
    pub fn bytes(&self) -> Vec<u8> {
        encoded::<Serial, T>(&self.value).to_vec()
    }
}
