//! Checks a PostgreSQL server's certificate.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::{ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, ServerName, UnixTime};
use tokio_postgres_rustls::MakeRustlsConnect;

#[expect(deprecated, reason = "ring has no post-quantum key exchange, but aws-lc would add a large C build")]
pub fn connector(ca_file: Option<&Path>) -> anyhow::Result<MakeRustlsConnect> {
    let certificates: Vec<CertificateDer> = match ca_file {
        Some(path) => CertificateDer::pem_file_iter(path)
            .and_then(Iterator::collect)
            .with_context(|| format!("cannot read certificates from {}", path.display()))?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates.iter().cloned());
    ensure!(!roots.is_empty(), "there is no certificate to check the server against; set `ca_file`");
    let verifier = Verifier {
        pinned: if ca_file.is_some() { certificates } else { Vec::new() },
        by_authority: WebPkiServerVerifier::builder(roots.into()).build()?,
    };
    let config = ClientConfig::builder().dangerous().with_custom_certificate_verifier(Arc::new(verifier));
    Ok(MakeRustlsConnect::new(config.with_no_client_auth()))
}

/// The recipe in PostgreSQL's manual for a root and a server makes a certificate that rustls cannot read.
pub fn explained(error: postgres::Error) -> anyhow::Error {
    let error = anyhow::Error::from(error);
    let text = format!("{error:#}");
    if !["UnsupportedCertVersion", "not valid for any names"].iter().any(|sign| text.contains(sign)) {
        return error;
    }
    error.context(
        "the server's certificate must be of version 3, with its host as a subjectAltName; reissue it with \
         `openssl x509 -req -extfile FILE`, where FILE holds subjectAltName=DNS:your.host",
    )
}

/// Also accepts a server whose certificate is itself in `ca_file`, as a self-signed one is. The handshake still
/// proves that it holds the key.
#[derive(Debug)]
struct Verifier {
    pinned: Vec<CertificateDer<'static>>,
    by_authority: Arc<WebPkiServerVerifier>,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer,
        chain: &[CertificateDer],
        name: &ServerName,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if self.pinned.iter().any(|pinned| pinned.as_ref() == own.as_ref()) {
            return Ok(ServerCertVerified::assertion());
        }
        self.by_authority.verify_server_cert(own, chain, name, ocsp, now)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.by_authority.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.by_authority.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.by_authority.supported_verify_schemes()
    }
}
