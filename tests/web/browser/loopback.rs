//! Small servers of the tests' own: a reverse proxy, and a base map.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

/// A request, read as far as its body.
struct Request {
    method: String,
    path: String,
    headers: Vec<String>,
    client: BufReader<TcpStream>,
}

impl Request {
    fn read(stream: TcpStream) -> Option<Self> {
        let mut client = BufReader::new(stream);
        let mut head = (&mut client).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
        let (first, headers) = (head.next()?, head.collect());
        let mut words = first.split(' ').map(String::from);
        Some(Self { method: words.next()?, path: words.next()?, headers, client })
    }

    fn answer(mut self, status: &str, media_type: &str, body: &str) -> io::Result<()> {
        let headers = format!("Content-Type: {media_type}\r\nContent-Length: {}\r\nConnection: close", body.len());
        write!(self.client.get_mut(), "HTTP/1.1 {status}\r\n{headers}\r\n\r\n{body}")
    }
}

/// Takes one request a connection, for as long as the tests run. Gives its address.
fn serve(handle: impl Fn(Request) -> io::Result<()> + Clone + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let handle = handle.clone();
            thread::spawn(move || Request::read(stream).map(handle));
        }
    });
    address
}

/// Passes on what lies under `prefix`, without it and with the daemon's own `Host`, as nginx does.
pub fn proxy(prefix: &'static str, daemon: String) -> String {
    serve(move |mut request| {
        let Some(rest) = request.path.strip_prefix(prefix) else {
            return request.answer("404 Not Found", "text/plain", "");
        };
        let mut upstream = TcpStream::connect(&daemon)?;
        let is_kept =
            |line: &&String| !["host:", "connection:"].iter().any(|name| line.to_lowercase().starts_with(name));
        let headers: String = request.headers.iter().filter(is_kept).map(|line| line.clone() + "\r\n").collect();
        let line = format!("{} /{} HTTP/1.1", request.method, rest.trim_start_matches('/'));
        write!(upstream, "{line}\r\nHost: {daemon}\r\nConnection: close\r\n{headers}\r\n")?;
        let (mut back, mut onward) = (request.client.get_ref().try_clone()?, upstream.try_clone()?);
        thread::spawn(move || io::copy(&mut request.client, &mut onward));
        io::copy(&mut upstream, &mut back)?;
        back.shutdown(Shutdown::Both)
    })
}

pub struct Tiles {
    address: String,
    is_failing: Arc<AtomicBool>,
}

impl Tiles {
    pub const CREDIT: &str = "Tiles by <b>nobody</b>";

    pub fn start() -> Self {
        let tile = "<svg xmlns='http://www.w3.org/2000/svg' width='256' height='256'><circle r='99'/></svg>";
        let is_failing = Arc::new(AtomicBool::new(false));
        let fails = is_failing.clone();
        let address = serve(move |request| match fails.load(Ordering::SeqCst) {
            true => request.answer("503 Unavailable", "text/plain", ""),
            false => request.answer("200 OK", "image/svg+xml", tile),
        });
        Self { address, is_failing }
    }

    pub fn fail(&self) {
        self.is_failing.store(true, Ordering::SeqCst);
    }

    /// Names it in a site's settings.
    pub fn serve(&self, site: &crate::common::Site) {
        let text = std::fs::read_to_string(site.path("pavecast.toml")).unwrap();
        let url = format!("http://{}/{{z}}/{{x}}/{{y}}.svg", self.address);
        let server = format!("[server]\ntiles = '{url}'\ntiles_credit = '{}'", Self::CREDIT);
        site.write("pavecast.toml", text.replace("[server]", &server));
    }
}
