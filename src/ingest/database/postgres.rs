//! A PostgreSQL server. No message here repeats the address or the password.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use postgres::config::{Host, SslMode};
use postgres::fallible_iterator::FallibleIterator;
use postgres::{Client, Config, NoTls};
use rustls::{ClientConfig, RootCertStore};
use rustls_pki_types::CertificateDer;
use rustls_pki_types::pem::PemObject;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::Dump;
use crate::domain::Invalid;
use crate::ingest::source::SourceSettings;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, PartialEq)]
pub struct Server {
    address: String,
    password: Option<Password>,
    ca_file: Option<PathBuf>,
}

/// Where the password is. It is fetched for each connection, so it can change without a reload.
#[derive(Debug, Clone, PartialEq)]
enum Password {
    Variable(String),
    File(PathBuf),
}

impl Server {
    pub fn new(address: &str, source: &SourceSettings, place: &str, folder: &Path) -> Result<Self, Invalid> {
        let refuse = |message: &str| Invalid::new(format!("{place}.postgres"), message);
        // Certificates are always checked in full, which is what these modes ask for.
        let address =
            address.replace("sslmode=verify-full", "sslmode=require").replace("sslmode=verify-ca", "sslmode=require");
        let config = address.parse::<Config>().ok();
        let config = config.filter(|config| !config.get_hosts().is_empty());
        let config =
            config.ok_or_else(|| refuse("must look like postgresql://user@host:5432/database, with no password"))?;
        // An unescaped `/` or `@` in a password makes parts of it parse as the host or the database.
        let before_host = address.split_once("://").and_then(|(_, rest)| rest.rsplit_once('@'));
        if config.get_password().is_some() || before_host.is_some_and(|(user, _)| user.contains(':')) {
            return Err(refuse(
                "must not hold a password, since every cycle stores this file; use `password_env` or `password_file`",
            ));
        }
        let password = match (&source.password_env, &source.password_file) {
            (Some(_), Some(_)) => {
                return Err(Invalid::new(place, "takes only one of `password_env` and `password_file`"));
            }
            (Some(name), None) if name.is_empty() || !name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_') => {
                return Err(Invalid::new(
                    format!("{place}.password_env"),
                    "must be the name of an environment variable",
                ));
            }
            (Some(name), None) => Some(Password::Variable(name.clone())),
            (None, path) => path.as_ref().map(|path| Password::File(folder.join(path))),
        };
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
            _ => config.ssl_mode(SslMode::Require).connect(self.tls()?),
        };
        client.context("cannot connect")
    }

    #[expect(deprecated, reason = "ring has no post-quantum key exchange, but aws-lc would add a large C build")]
    fn tls(&self) -> anyhow::Result<MakeRustlsConnect> {
        let certificates = match &self.ca_file {
            Some(path) => CertificateDer::pem_file_iter(path)
                .and_then(Iterator::collect)
                .with_context(|| format!("cannot read certificates from {}", path.display()))?,
            None => rustls_native_certs::load_native_certs().certs,
        };
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(certificates);
        ensure!(!roots.is_empty(), "there is no certificate to check the server against; set `ca_file`");
        Ok(MakeRustlsConnect::new(ClientConfig::builder().with_root_certificates(roots).with_no_client_auth()))
    }
}

fn is_local(host: &Host) -> bool {
    let Host::Tcp(name) = host else { return true };
    name == "localhost" || name.parse().is_ok_and(|ip: std::net::IpAddr| ip.is_loopback())
}

impl Password {
    fn read(&self) -> anyhow::Result<String> {
        match self {
            Self::Variable(name) => {
                std::env::var(name).map_err(|_| anyhow!("the variable that `password_env` names is not set"))
            }
            Self::File(path) => {
                let text = std::fs::read_to_string(path).context("cannot read the file that `password_file` names")?;
                Ok(text.trim_end_matches(['\r', '\n']).into())
            }
        }
    }
}

/// The server writes each row as JSON, which spares decoding its many types here.
fn copy_rows(mut client: Client, query: &str, timeout: Duration, dump: &mut Dump) -> anyhow::Result<()> {
    let mut transaction = client.build_transaction().read_only(true).start()?;
    transaction.batch_execute(&format!("SET LOCAL statement_timeout = {}", timeout.as_millis()))?;
    let wrapped = format!("SELECT row_to_json(source_row)::text FROM (\n{query}\n) AS source_row");
    let mut rows = transaction.query_raw(&wrapped, std::iter::empty::<i32>()).context("the query failed")?;
    while let Some(row) = rows.next().context("the query failed")? {
        dump.push(row.try_get(0)?)?;
    }
    Ok(())
}
