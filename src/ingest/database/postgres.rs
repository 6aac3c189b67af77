//! A PostgreSQL server. No message here repeats the address or the password.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context, anyhow};
use postgres::config::{Host, SslMode};
use postgres::fallible_iterator::FallibleIterator;
use postgres::{Client, Config, NoTls};

use super::dump::{Dump, check_names};
use super::password::{NOT_IN_ADDRESS, Password};
use super::tls;
use crate::domain::Invalid;
use crate::ingest::source::SourceSettings;

/// Keys of psql's that this client lacks. Only these are named in a message, since any other could be part of a password.
const LIBPQ_KEYS: &str = "sslrootcert sslcert sslkey sslpassword sslcrl sslcompression sslsni gssencmode krbsrvname gsslib \
                          passfile service requirepeer require_auth client_encoding fallback_application_name";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, PartialEq)]
pub struct Server {
    address: String,
    password: Option<Password>,
    ca_file: Option<PathBuf>,
}

impl Server {
    pub fn new(address: &str, source: &SourceSettings, place: &str, folder: &Path) -> Result<Self, Invalid> {
        let refuse = |message: &str| Invalid::new(format!("{place}.postgres"), message);
        // Certificates are always checked in full, which is what these modes ask for.
        let address =
            address.replace("sslmode=verify-full", "sslmode=require").replace("sslmode=verify-ca", "sslmode=require");
        let address = address.replace("sslmode=allow", "sslmode=prefer");
        let is_used = |key: &&str| address.split(['?', '&', ' ']).any(|pair| pair.split('=').next() == Some(key));
        if let Some(key) = LIBPQ_KEYS.split(' ').find(is_used) {
            let instead = if key == "sslrootcert" { "give that file as `ca_file`" } else { "leave it out" };
            return Err(refuse(&format!("has the key {key}, which is not supported; {instead}")));
        }
        let config = address.parse::<Config>().ok();
        let config = config.filter(|config| !config.get_hosts().is_empty());
        let config =
            config.ok_or_else(|| refuse("must look like postgresql://user@host:5432/database, with no password"))?;
        // An unescaped `/` or `@` in a password makes parts of it parse as the host or the database.
        let before_host = address.split_once("://").and_then(|(_, rest)| rest.rsplit_once('@'));
        if config.get_password().is_some() || before_host.is_some_and(|(user, _)| user.contains(':')) {
            return Err(refuse(NOT_IN_ADDRESS));
        }
        let password = Password::new(source, place, folder)?;
        Ok(Self { address, password, ca_file: source.ca_file.as_ref().map(|path| folder.join(path)) })
    }

    pub fn fetch(&self, query: &str, timeout: Duration, mut dump: Dump) -> anyhow::Result<Dump> {
        // The client's own timeouts do not cover a server that accepts a connection and then says nothing.
        let (server, query) = (self.clone(), query.to_owned());
        let ((connected, connection), (finished, result)) = (mpsc::channel(), mpsc::channel());
        std::thread::spawn(move || {
            let client = server.connect(timeout);
            connected.send(()).ok();
            finished.send(client.and_then(|client| copy_rows(client, &query, timeout, &mut dump)).map(|()| dump)).ok();
        });
        let grace = Duration::from_secs(2);
        let silent = |_| anyhow!("the server did not answer in time");
        connection.recv_timeout(timeout.min(CONNECT_TIMEOUT) + grace).map_err(silent)?;
        result.recv_timeout(timeout + grace).map_err(silent)?
    }

    fn connect(&self, timeout: Duration) -> anyhow::Result<Client> {
        let mut config: Config = self.address.parse()?;
        config.connect_timeout(timeout.min(CONNECT_TIMEOUT)).tcp_user_timeout(timeout).keepalives_idle(CONNECT_TIMEOUT);
        config.application_name("pavecast");
        if let Some(password) = &self.password {
            config.password(password.read()?);
        }
        // Falling back to plain text would let anyone on the way ask for it, so TLS is all or nothing.
        let local = config.get_hostaddrs().iter().all(|ip| ip.is_loopback()) && config.get_hosts().iter().all(is_local);
        let client = match config.get_ssl_mode() {
            SslMode::Disable => config.connect(NoTls),
            SslMode::Prefer if local && self.ca_file.is_none() => config.connect(NoTls),
            _ => config.ssl_mode(SslMode::Require).connect(tls::connector(self.ca_file.as_deref())?),
        };
        client.map_err(tls::explained).context("cannot connect")
    }
}

fn is_local(host: &Host) -> bool {
    let Host::Tcp(name) = host else { return true };
    name == "localhost" || name.parse().is_ok_and(|ip: std::net::IpAddr| ip.is_loopback())
}

/// The server writes each row as JSON, which spares decoding its many types here.
fn copy_rows(mut client: Client, query: &str, timeout: Duration, dump: &mut Dump) -> anyhow::Result<()> {
    let mut transaction = client.build_transaction().read_only(true).start()?;
    transaction.batch_execute(&format!("SET LOCAL statement_timeout = {}", timeout.as_millis()))?;
    let statement = transaction.prepare(query).context("the query failed")?;
    check_names(statement.columns().iter().map(|column| column.name()))?;
    let wrapped = format!("SELECT row_to_json(source_row)::text FROM (\n{query}\n) AS source_row");
    let mut rows = transaction.query_raw(&wrapped, std::iter::empty::<i32>()).context("the query failed")?;
    while let Some(row) = rows.next().context("the query failed")? {
        dump.push(row.try_get(0)?)?;
    }
    Ok(())
}
