//! Rows of a real database as samples for the release test.

use super::{EXTENSION, Releases, folder, samples};
use crate::error::{Error, Result};
use crate::records::Records;
use crate::save::Opened;
use crate::schema::Schema;

impl Releases {
    /// Stores a `row` that any release has written as the sample `NAME.sav`, and its schema as
    /// `NAME.schema`. Both checks then cover it. The `records` must have learned its schema.
    ///
    /// # Errors
    ///
    /// Those of [`record`](Self::record) and of [`Records::to_save`]. Another row under the same name is refused.
    pub fn record_row<T: Schema + ?Sized>(
        &self,
        name: &str,
        records: &Records<T>,
        row: &[u8],
    ) -> Result<()> {
        let file = folder::file_for(&self.folder, name, EXTENSION)?;
        let save = records.to_save(row)?;
        let header = self.saves.open_bytes(&save)?.into_header();
        let mut schema = header.schema()?;
        schema.version = Some(header.version());
        self.record_in(&file, &schema).map_err(|error| error.in_file(&file))?;
        let file = file.with_extension(samples::EXTENSION);
        let payload = |opened: Opened<'_>| Ok(opened.verify(|_, error| error)?.payload.to_vec());
        let is_recorded: Result<bool> = self.record_save(&file, &save).and_then(|()| {
            let recorded = samples::read(&file)?;
            let [recorded, new] = [&recorded, &save].map(|it| self.saves.open_bytes(it));
            Ok(recorded.and_then(payload)? == new.and_then(payload)?)
        });
        let taken = || Error::invalid("another row has been recorded under this name");
        is_recorded
            .and_then(|it| it.then_some(()).ok_or_else(taken))
            .map_err(|it| it.in_file(&file))
    }
}
