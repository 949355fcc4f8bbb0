//! Sets of input tables, stored once by their content.

use super::file::Store;
use super::rows::{Stored, row_bytes};
use crate::error::{Error, Result};
use crate::tables::columns;
use crate::tables::spec::TableSpec;
use crate::tables::table::{Table, Tables, hex};
use rusqlite::{OptionalExtension, params};
use sha2::{Digest, Sha256};
use std::sync::{Arc, Weak};

pub(super) struct Version {
    pub id: i64,
    pub spec: &'static TableSpec,
    pub hash: String,
    pub rows: i64,
}

impl Store {
    fn id_by_hash(&self, table: &str, hash: &str) -> Result<Option<i64>> {
        Ok(self
            .connection
            .query_row(&format!("SELECT id FROM {table} WHERE hash = ?"), [hash], |row| row.get(0))
            .optional()?)
    }

    pub(super) fn put_input(&self, tables: &Tables) -> Result<i64> {
        let hash = tables.hash();
        if let Some(id) = self.id_by_hash("inputs", &hash)? {
            return Ok(id);
        }
        self.connection.execute("INSERT INTO inputs (hash) VALUES (?)", [hash])?;
        let input = self.connection.last_insert_rowid();
        for table in tables.iter() {
            let version = self.id_by_hash("table_versions", table.hash())?.map_or_else(|| self.put_table(table), Ok)?;
            self.connection.execute("INSERT INTO input_tables (input, version) VALUES (?, ?)", [input, version])?;
        }
        Ok(input)
    }

    fn put_table(&self, table: &Arc<Table>) -> Result<i64> {
        let sql = "INSERT INTO table_versions (name, hash, rows) VALUES (?, ?, ?)";
        self.connection.execute(sql, params![table.spec.name, table.hash(), table.len() as i64])?;
        let version = self.connection.last_insert_rowid();
        self.insert_rows(&Stored::input(table.spec), version, 0, table.cells())?;
        self.cache.borrow_mut().insert(table.hash().into(), Arc::downgrade(table));
        Ok(version)
    }

    pub(super) fn versions(&self, input: i64) -> Result<Vec<Version>> {
        let sql = "SELECT id, name, hash, rows FROM input_tables JOIN table_versions ON id = version WHERE input = ?";
        let rows =
            self.select(sql, [input], |row| Ok((row.get(0)?, row.get::<_, String>(1)?, row.get(2)?, row.get(3)?)))?;
        let version = |(id, name, hash, rows): (_, String, _, _)| {
            let spec = columns::named(&name)
                .ok_or_else(|| Error::project_file(format!("the project has an unknown table {name}")))?;
            Ok(Version { id, spec, hash, rows })
        };
        rows.into_iter().map(version).collect()
    }

    fn read_table(&self, version: &Version) -> Result<Table> {
        Ok(Table::from_cells(version.spec, self.read_rows(&Stored::input(version.spec), version.id, version.rows)?))
    }

    /// The hash of the rows that are in the file now.
    pub(super) fn stored_hash(&self, version: &Version) -> Result<String> {
        let mut hasher = Sha256::new_with_prefix(version.spec.name);
        let mut bytes = Vec::new();
        self.visit_rows(&Stored::input(version.spec), version.id, |row| {
            row_bytes(row, version.spec.column_names(), &mut bytes).map(|()| hasher.update(&bytes))
        })?;
        Ok(hex(&hasher.finalize()))
    }

    fn cached_table(&self, version: Version) -> Result<Arc<Table>> {
        let cached = self.cache.borrow().get(&version.hash).and_then(Weak::upgrade);
        let table = cached.map_or_else(|| self.read_table(&version).map(Arc::new), Ok)?;
        self.cache.borrow_mut().insert(version.hash, Arc::downgrade(&table));
        Ok(table)
    }

    pub(super) fn table_of(&self, input: i64, spec: &'static TableSpec) -> Result<Arc<Table>> {
        let version = self.versions(input)?.into_iter().find(|version| version.spec.name == spec.name);
        version.map_or_else(|| Ok(Arc::new(Table::new(spec))), |version| self.cached_table(version))
    }

    pub(super) fn input(&self, input: i64) -> Result<Tables> {
        let mut tables = Tables::default();
        for version in self.versions(input)? {
            tables.put(self.cached_table(version)?);
        }
        Ok(tables)
    }
}
