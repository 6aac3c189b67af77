//! SQLite and PostgreSQL as sources.

use std::path::PathBuf;
use std::process::Command;

use super::daemon::Daemon;
use super::{PCI, Site, listed, query, site, take};

const SECRET: &str = "correct-horse-9";

fn sqlite_source(sql: &str) -> String {
    format!("[[source]]\nname = \"pms\"\nsqlite = \"pms.db\"\ntimeout_seconds = 2\nquery = \"{sql}\"\n")
}

fn failures(site: &Site) -> String {
    query(site, "SELECT source || ': ' || error FROM failures").join("\n")
}

#[test]
fn sqlite_gives_new_and_corrected_rows_and_an_outage_shows() {
    let site = site(&sqlite_source("SELECT id AS section_id, day AS date, pci FROM surveys;"));
    take(&site);
    assert!(site.ok(&["status"]).contains("database:pms"));
    let pms = rusqlite::Connection::open(site.path("pms.db")).unwrap();
    let after = |sql: &str| {
        pms.execute_batch(sql).unwrap();
        take(&site);
        listed(&site, "condition")
    };
    let first = "CREATE TABLE surveys (id, day, pci); INSERT INTO surveys VALUES ('0101', '2020-05-06', 62.5)";
    assert_eq!(after(first), ["0101,2020-05-06,62.5"]);
    assert_eq!(failures(&site), "");
    assert_eq!(after("INSERT INTO surveys VALUES (7, 2021, 80)"), ["0101,2020-05-06,62.5", "7,2021-07-01,80.0"]);
    let corrected = ["0101,2020-05-06,62.5", "7,2021-07-01,81.0"];
    assert_eq!(after("UPDATE surveys SET pci = 81 WHERE id = 7"), corrected);
    assert_eq!(after("INSERT INTO surveys SELECT * FROM surveys"), corrected);
    assert_eq!(after("DELETE FROM surveys"), corrected);
    assert_eq!(query(&site, "SELECT records || '' FROM import_history"), ["1", "1", "1"]);
}

#[test]
fn a_query_can_neither_write_nor_run_for_ever() {
    let endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n";
    for (sql, cause) in [("DELETE FROM surveys RETURNING id", "must be a SELECT"), (endless, "timeout_seconds")] {
        let site = site(&sqlite_source(sql));
        rusqlite::Connection::open(site.path("pms.db")).unwrap().execute_batch("CREATE TABLE surveys (id)").unwrap();
        let message = site.fails(&["check", "database:pms"]);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_password_in_the_configuration_is_refused_and_not_repeated() {
    let settings = [
        format!("postgres = \"postgresql://me:{SECRET}@localhost/pms\""),
        format!("postgres = \"postgresql://me:1/{SECRET}@localhost/pms\""),
        format!("postgres = \"postgresql://me@localhost/pms?password={SECRET}\""),
        format!("postgres = \"host=localhost password={SECRET}\""),
        format!("postgres = \"host=localhost\"\npassword = \"{SECRET}\""),
        format!("postgres = \"host=localhost\"\npassword_env = \"{SECRET}\""),
        format!("postgres = \"host=localhost\"\npassword = {SECRET}"),
    ];
    for setting in settings {
        let site = site(&format!("[[source]]\nname = \"pms\"\nquery = \"SELECT 1\"\n{setting}"));
        let message = site.fails(&["run", "--once"]);
        assert!(!message.contains(SECRET) && !site.path("pavecast.db").exists(), "{message}");
    }
}

#[test]
fn a_server_that_never_answers_is_an_outage() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("postgresql://me@{}/pms", silent.local_addr().unwrap());
    let site = site(&format!(
        "[[source]]\nname = \"pms\"\nquery = \"SELECT 1\"\npostgres = \"{address}\"\ntimeout_seconds = 0.2"
    ));
    take(&site);
    assert!(failures(&site).contains("did not answer"), "{}", failures(&site));
}

/// The scratch server that .ci/postgres starts. Over TCP it takes only TLS and a password.
struct Server {
    folder: PathBuf,
    port: u16,
}

impl Server {
    fn from_environment() -> Self {
        let variable = |name| std::env::var(name).expect("run this test through .ci/postgres");
        Self { folder: variable("PAVECAST_TEST_PG").into(), port: variable("PAVECAST_TEST_PG_PORT").parse().unwrap() }
    }

    fn sql(&self, sql: &str) {
        let mut config = postgres::Config::new();
        config.host_path(&self.folder).port(self.port).user("postgres");
        config.connect(postgres::NoTls).unwrap().batch_execute(sql).unwrap();
    }

    fn control(&self, action: &str) {
        assert!(Command::new(self.folder.join("control")).arg(action).status().unwrap().success());
    }

    fn settings(&self, authority: &str, password: &str, query: &str) -> String {
        format!(
            "[server]\nlisten = \"127.0.0.1:0\"\n[[source]]\nname = \"pms\"\npoll_seconds = 0.2\n{password}\n\
             postgres = \"postgresql://reader@localhost:{}/postgres\"\nca_file = '{}'\nquery = \"{query}\"\n",
            self.port,
            self.folder.join(authority).display()
        )
    }
}

#[test]
#[ignore = "needs the server that .ci/postgres starts"]
fn postgres_gives_new_and_corrected_rows_across_a_restart() {
    const QUERY: &str = "SELECT id AS section_id, day AS date, pci, 0.5 AS length_km FROM surveys";
    let server = Server::from_environment();
    server.sql(&format!(
        "CREATE ROLE reader LOGIN PASSWORD '{SECRET}'; CREATE TABLE surveys (id text, day date, pci numeric(5, 2));
         CREATE SEQUENCE counter; GRANT ALL ON surveys, counter TO reader;
         INSERT INTO surveys VALUES ('0101', '2020-05-06', 62.5)"
    ));
    let site = site(&server.settings("authority.crt", "password_env = \"PMS_PASSWORD\"", QUERY));
    let mut command = site.command(&["run"]);
    command.env("PMS_PASSWORD", SECRET).env("PAVECAST_LOG", "pavecast=trace");
    let mut daemon = Daemon::spawn(command).ready();
    let expect = |daemon: &mut Daemon, rows: &[&str]| {
        daemon.wait("the rows", |_| (listed(&site, "condition") == rows && failures(&site).is_empty()).then_some(()));
    };
    expect(&mut daemon, &["0101,2020-05-06,62.5"]);
    server.sql("INSERT INTO surveys VALUES ('0102', '2021-01-02', 80)");
    expect(&mut daemon, &["0101,2020-05-06,62.5", "0102,2021-01-02,80.0"]);
    server.sql("UPDATE surveys SET pci = 26.5 WHERE id = '0101'");
    expect(&mut daemon, &["0101,2020-05-06,26.5", "0102,2021-01-02,80.0"]);

    server.control("stop");
    daemon.wait("the outage", |_| site.ok(&["status"]).contains("cannot connect").then_some(()));
    server.control("start");
    server.sql("UPDATE surveys SET pci = 79 WHERE id = '0102'");
    expect(&mut daemon, &["0101,2020-05-06,26.5", "0102,2021-01-02,79.0"]);
    daemon.wait_for_cycle(1);
    assert!(!daemon.stop().contains(SECRET));
    let store = std::fs::read(site.path("pavecast.db")).unwrap();
    assert!(!store.windows(SECRET.len()).any(|bytes| bytes == SECRET.as_bytes()));

    site.write("right", format!("{SECRET}\n"));
    site.write("wrong", "guess");
    let configure = |authority, password, query| {
        let settings = server.settings(authority, &format!("password_file = \"{password}\""), query);
        site.write("pavecast.toml", format!("{PCI}{settings}"));
    };
    configure("authority.crt", "right", QUERY);
    assert_eq!(site.json(&["check"])[0]["counts"]["condition"], 2);
    let refusals = [
        ("authority.crt", "wrong", QUERY, "password authentication failed"),
        ("stranger.crt", "right", QUERY, "certificate"),
        ("authority.crt", "right", "SELECT nextval('counter')", "read-only"),
    ];
    for (authority, password, query, cause) in refusals {
        configure(authority, password, query);
        let message = site.fails(&["check"]);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_sqlite_source_is_read_without_a_lock_or_a_file_beside_it() {
    for journal in ["wal", "delete"] {
        let site = site(&sqlite_source("SELECT * FROM surveys"));
        let open = || rusqlite::Connection::open(site.path("pms.db")).unwrap();
        let sql = "CREATE TABLE surveys (section_id, date, pci); INSERT INTO surveys VALUES ('A', 2025, 48)";
        open().execute_batch(&format!("PRAGMA journal_mode = {journal}; {sql}")).unwrap();
        take(&site);
        assert!(!site.path("pms.db-wal").exists() && !site.path("pms.db-shm").exists(), "{journal}");
        // The owner has one row that may be only in the WAL, and is in the middle of writing another.
        let owner = open();
        let sql =
            "INSERT INTO surveys VALUES ('B', 2025, 50); BEGIN EXCLUSIVE; INSERT INTO surveys VALUES ('C', 2025, 1)";
        owner.execute_batch(sql).unwrap();
        take(&site);
        assert_eq!(listed(&site, "condition"), ["A,2025-07-01,48.0", "B,2025-07-01,50.0"], "{journal}");
        owner.execute_batch("COMMIT").unwrap();
    }
}

#[test]
fn a_key_that_the_client_lacks_is_named_and_an_odbc_address_holds_no_password() {
    let cases = [
        ("postgres = 'host=localhost sslrootcert=a.crt'", "give that file as `ca_file`"),
        ("postgres = 'postgresql://localhost/roads?gssencmode=disable'", "the key gssencmode"),
        ("odbc = 'DSN=pms; Pwd=x'", "must not hold a password"),
    ];
    for (address, cause) in cases {
        let message = site(&format!("[[source]]\nname = 'pms'\nquery = 'SELECT 1'\n{address}")).fails(&["check"]);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
#[ignore = "needs the server that .ci/postgres starts"]
fn postgres_columns_are_what_the_query_says_and_a_pinned_certificate_is_trusted() {
    let server = Server::from_environment();
    let with = |trusted: &str, query: &str| {
        let site = site(&server.settings(trusted, "password_file = 'secret'", query).replace("reader@", "mapper@"));
        site.write("secret", SECRET);
        site
    };
    server.sql(&format!("CREATE ROLE mapper LOGIN PASSWORD '{SECRET}'"));
    let twice = "SELECT 'A' section_id, date '2025-06-01' date, 48 pci, date '2012-03-01' date";
    assert!(with("authority.crt", twice).fails(&["check"]).contains("two columns named date"));

    // The shape is as PostGIS writes a long line in Web Mercator.
    let line = "json_build_object('type', 'LineString', 'crs', json_build_object('properties', json_build_object('name', \
                'EPSG:3857')), 'coordinates', (SELECT json_agg(array[i / 7.0, 1e6]) FROM generate_series(1, 4000) i))";
    let row =
        "'A' section_id, date '2025-06-01' date, 70 pci, json_build_object('pci', 20) attributes, array[1] records";
    let site = with("server.crt", &format!("SELECT {row}, {line} geom"));
    take(&site);
    assert_eq!(listed(&site, "condition"), ["A,2025-06-01,70.0"]);
    assert_eq!(query(&site, "SELECT field FROM records WHERE field = 'geometry'").len(), 1);
}

#[test]
#[cfg(feature = "odbc")]
#[ignore = "needs the server that .ci/postgres starts"]
fn postgres_through_odbc_gives_its_rows_and_keeps_no_change() {
    let server = Server::from_environment();
    server.sql(&format!(
        "CREATE ROLE driver LOGIN PASSWORD '{SECRET}'; CREATE TABLE roads (section_id text, date date, aadt numeric(9, 3));
         GRANT ALL ON roads TO driver; INSERT INTO roads VALUES ('Éloi 01', '2020-05-06', 1.250)"
    ));
    let address =
        format!("Driver=PostgreSQL Unicode;Server=localhost;Port={};Database=postgres;Uid=driver", server.port);
    let with = |password: &str, query: &str| {
        let source = format!("odbc = '{address};SSLmode=require'\npassword_file = 'secret'\nquery = '{query}'");
        let site = site(&format!("[[source]]\nname = 'pms'\n{source}"));
        site.write("secret", password);
        site
    };
    for query in ["DELETE FROM roads RETURNING *", "SELECT * FROM roads"] {
        let site = with(SECRET, query);
        take(&site);
        assert_eq!(listed(&site, "traffic"), ["Éloi 01,2020-05-06,1.25"], "{}", failures(&site));
    }
    let message = with("a wrong guess", "SELECT 1").fails(&["check"]);
    assert!(message.contains("cannot connect") && !message.contains("guess"), "{message}");
    assert!(with(SECRET, "SELECT date, date FROM roads").fails(&["check"]).contains("two columns named date"));
}
