//! Rows of a real database as samples for the release test.

use super::{EXTENSION, Releases, folder, samples};
use crate::error::Result;
use crate::records::Records;
use crate::schema::Schema;

impl Releases {
    /// Stores a `row` that any release has written as the sample `NAME.sav`, and its schema as
    /// `NAME.schema`. Both checks then cover it. The `records` must have learned its schema.
    ///
    /// # Errors
    ///
    /// Those of [`record`](Self::record) and of [`Records::to_save`].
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
        self.record_save(&file, &save).map_err(|error| error.in_file(&file))
    }
}
