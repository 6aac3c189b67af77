//! The Host check, the token and the headers. Nothing here listens beyond loopback.

use crate::daemon::Daemon;
use crate::network::{config, empty_site};
use crate::server::{Server, TOKEN};

#[test]
fn loopback_refuses_a_foreign_host_on_every_route() {
    let site = empty_site();
    site.write("pavecast.toml", config("").replace("[server]", "[server]\nallowed_hosts = ['roads.example']"));
    let server = Server::start(site, |_| ());
    for path in ["/", "/healthz", "/metrics", "/api/v1/status", "/nothing"] {
        server.send("GET", path, &[("Host", "other.example")], "").refused(403, "Host");
    }
    for host in ["localhost:8750", "roads.example"] {
        assert_eq!(server.send("GET", "/api/v1/status", &[("Host", host)], "").status, 200, "{host}");
    }
}

#[test]
fn another_address_without_a_token_does_not_start() {
    let site = empty_site();
    // An address set aside for documentation, which no machine could bind even if the check let it by.
    site.write("pavecast.toml", config("").replace("127.0.0.1:0", "192.0.2.1:0"));
    let mut command = site.command(&["run"]);
    command.env_remove("PAVECAST_TOKEN");
    Daemon::spawn(command).wait_for_log("needs a token");
}

#[test]
fn a_token_from_the_environment_or_a_file_guards_all_the_data() {
    let from_environment = Server::start(empty_site(), |command| _ = command.env("PAVECAST_TOKEN", TOKEN));
    let site = empty_site();
    site.write("token", format!("{TOKEN}\n"));
    site.write("pavecast.toml", config("").replace("[server]", "[server]\ntoken_file = 'token'"));
    let bearer = format!("Bearer {TOKEN}");

    for server in [from_environment, Server::start(site, |_| ())] {
        let document = server.send("GET", "/api/v1/openapi.json", &[("Authorization", &bearer)], "").json();
        for path in document["paths"].as_object().unwrap().keys().filter(|path| *path != "/healthz") {
            let path = path.replace(['{', '}'], "");
            server.get(&path).refused(401, "Bearer");
            server.send("GET", &path, &[("Authorization", &bearer[..bearer.len() - 1])], "").refused(401, "Bearer");
        }
        assert_eq!(["/", "/page/main.js", "/healthz"].map(|path| server.get(path).status), [200; 3]);
        assert!(!server.daemon.stop().contains(TOKEN));
    }
}

#[test]
fn a_token_is_refused_in_the_configuration() {
    let site = empty_site();
    site.write("pavecast.toml", config("").replace("[server]", &format!("[server]\ntoken = '{TOKEN}'")));
    assert!(site.fails(&["status"]).contains("token_file"));
}

#[test]
fn every_file_of_the_page_is_served_under_a_strict_policy() {
    let server = Server::start(empty_site(), |_| ());
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src/web/page");
    let mut waiting = vec![root.clone()];
    while let Some(path) = waiting.pop() {
        let url = match path.strip_prefix(&root).unwrap().to_str().unwrap() {
            _ if path.is_dir() => {
                waiting.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
                continue;
            }
            "mod.rs" => continue,
            "index.html" => "/".into(),
            name => format!("/page/{name}"),
        };
        let reply = server.get(&url);
        assert_eq!(reply.text(), std::fs::read_to_string(&path).unwrap(), "{url}");
        let policy = reply.header("content-security-policy");
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"), "{policy}");
    }
}
