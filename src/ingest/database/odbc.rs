//! SQL Server, Oracle or any other server with an ODBC driver. No message here repeats the password.

use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use anyhow::anyhow;

use super::dump::Dump;
use super::password::{NOT_IN_ADDRESS, Password};
use crate::domain::Invalid;
use crate::ingest::source::SourceSettings;

/// For connecting, beyond the query's own time.
const GRACE: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, PartialEq)]
pub struct Server {
    address: String,
    password: Option<Password>,
}

impl Server {
    pub fn new(address: &str, source: &SourceSettings, place: &str, folder: &Path) -> Result<Self, Invalid> {
        source.forbid(place, &["ca_file"], "is only for PostgreSQL; give the driver's own keys in `odbc`")?;
        let mut keys = address.split(';').filter_map(|pair| Some(pair.split_once('=')?.0.trim().to_lowercase()));
        if keys.any(|key| key == "pwd" || key == "password") {
            return Err(Invalid::new(format!("{place}.odbc"), NOT_IN_ADDRESS));
        }
        Ok(Self {
            address: address.trim().trim_end_matches(';').into(),
            password: Password::new(source, place, folder)?,
        })
    }

    pub fn fetch(&self, query: &str, timeout: Duration) -> anyhow::Result<Dump> {
        let password = self.password.as_ref().map(Password::read).transpose()?.filter(|secret| !secret.is_empty());
        let (address, secret, query) = (self.address.clone(), password.clone(), query.to_owned());
        // A driver may ignore the timeouts that it is given.
        let (finished, result) = mpsc::channel();
        std::thread::spawn(move || finished.send(driver::fetch(&address, secret.as_deref(), &query, timeout)).ok());
        let dump = result.recv_timeout(timeout + GRACE).map_err(|_| anyhow!("the server did not answer in time"))?;
        dump.map_err(|error| {
            let text = format!("{error:#}").replace('\n', " ");
            anyhow!(password.map_or(text.clone(), |secret| text.replace(&secret, "***")))
        })
    }
}

#[cfg(not(feature = "odbc"))]
mod driver {
    use super::{Dump, Duration};

    pub fn fetch(_: &str, _: Option<&str>, _: &str, _: Duration) -> anyhow::Result<Dump> {
        anyhow::bail!("this pavecast was built without ODBC; install unixodbc-dev, and build it with --features odbc")
    }
}

#[cfg(feature = "odbc")]
mod driver {
    use anyhow::Context;
    use odbc_api::{Connection, ConnectionOptions, Cursor, DataType, ResultSetMetadata};
    use serde_json::{Map, Value};

    use super::{Dump, Duration, GRACE};
    use crate::ingest::database::dump::check_names;

    pub fn fetch(address: &str, password: Option<&str>, query: &str, timeout: Duration) -> anyhow::Result<Dump> {
        let password = password.map(|secret| format!(";PWD={}", odbc_api::escape_attribute_value(secret)));
        let options = ConnectionOptions { login_timeout_sec: Some(GRACE.as_secs() as u32), ..Default::default() };
        let db = odbc_api::environment()?
            .connect_with_connection_string(&format!("{address}{}", password.unwrap_or_default()), options)
            .context("cannot connect")?;
        // ODBC has no read-only mode that drivers must honour, so whatever the query does is undone.
        db.set_autocommit(false)?;
        let dump = copy_rows(&db, query, timeout).context("the query failed");
        let undone = db.rollback();
        dump.and_then(|dump| Ok(undone.map(|()| dump)?))
    }

    fn copy_rows(db: &Connection, query: &str, timeout: Duration) -> anyhow::Result<Dump> {
        let seconds = timeout.as_secs_f64().ceil() as usize;
        let mut cursor = db.execute(query, (), Some(seconds))?.context("it must be a SELECT")?;
        let names: Vec<String> = cursor.column_names()?.collect::<Result<_, _>>()?;
        check_names(names.iter().map(String::as_str))?;
        let types = (1..).zip(&names).map(|(column, _)| cursor.col_data_type(column).map(is_number));
        let (numeric, mut dump, mut text) = (types.collect::<Result<Vec<_>, _>>()?, Dump::new()?, Vec::new());
        while let Some(mut row) = cursor.next_row()? {
            let mut object = Map::new();
            for ((column, name), &is_number) in (1..).zip(&names).zip(&numeric) {
                // Wide text does not depend on the locale.
                let filled = row.get_wide_text(column, &mut text)?.then(|| String::from_utf16_lossy(&text));
                object.insert(name.clone(), filled.map_or(Value::Null, |text| value(text, is_number)));
            }
            dump.push(&Value::Object(object).to_string())?;
        }
        Ok(dump)
    }

    fn is_number(kind: DataType) -> bool {
        use DataType::{Decimal, Double, Float, Numeric, Real};
        matches!(kind, Decimal { .. } | Double | Float { .. } | Numeric { .. } | Real)
    }

    /// A fraction goes in as a number, so that 1.250 is never taken for 1250. Oracle may write it with a comma.
    fn value(text: String, is_number: bool) -> Value {
        let fraction = text.replace(',', ".").parse::<f64>().ok().filter(|_| is_number && text.contains(['.', ',']));
        match fraction {
            Some(number) if number.fract() == 0.0 => number.to_string().into(),
            Some(number) => number.into(),
            None => text.into(),
        }
    }
}
