//! Decides which server certificates to accept.

use std::sync::{Arc, LazyLock};

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{
    WebPkiSupportedAlgorithms, aws_lc_rs, verify_tls12_signature, verify_tls13_signature,
    verify_tls13_signature_with_raw_key,
};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{
    CertificateDer, PrivateKeyDer, ServerName, SubjectPublicKeyInfoDer, UnixTime,
};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};
use tokio_postgres_rustls::MakeRustlsConnect;
use x509_cert::der::{Decode, Encode};

use super::ConnectError;
use super::target::{Mode, Target};

const VERSION_1: &str = "the server's certificate is of X.509 version 1, whose issuer and name cannot be checked; \
                         issue it again with a subject alternative name";

static SYSTEM_ROOTS: LazyLock<Arc<RootCertStore>> =
    LazyLock::new(|| store_of(rustls_native_certs::load_native_certs().certs));

/// Files are read for each connection, so renewed certificates need no restart.
pub fn connector(target: &Target) -> Result<MakeRustlsConnect, ConnectError> {
    let provider = Arc::new(aws_lc_rs::default_provider());
    let listed = match &target.root_certificates {
        Some(path) if target.mode != Mode::Disable => certificates("sslrootcert", path)?,
        _ => Vec::new(),
    };
    let check_name = target.mode == Mode::VerifyFull;
    let roots = if listed.is_empty() {
        check_name.then(|| SYSTEM_ROOTS.clone())
    } else {
        Some(store_of(listed.clone()))
    };
    let verifier = Verifier {
        roots,
        listed,
        check_name,
        algorithms: provider.signature_verification_algorithms,
    };
    let failed = |cause: Error| ConnectError(format!("cannot set up TLS: {cause}"));
    let builder =
        ClientConfig::builder_with_provider(provider).with_protocol_versions(&target.tls_versions);
    let builder =
        builder.map_err(failed)?.dangerous().with_custom_certificate_verifier(Arc::new(verifier));
    let mut config = match &target.client_certificate_and_key {
        Some((certificate, key)) if target.mode != Mode::Disable => {
            let key = PrivateKeyDer::from_pem_file(key)
                .map_err(|cause| unreadable("sslkey", key, &cause))?;
            builder
                .with_client_auth_cert(certificates("sslcert", certificate)?, key)
                .map_err(failed)?
        }
        _ => builder.with_no_client_auth(),
    };
    config.enable_sni = target.sends_host_name;
    config.alpn_protocols = vec![b"postgresql".to_vec()];
    Ok(MakeRustlsConnect::new(config))
}

fn certificates(parameter: &str, path: &str) -> Result<Vec<CertificateDer<'static>>, ConnectError> {
    match CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(found) if found.is_empty() => {
            Err(unreadable(parameter, path, &"it holds no PEM certificate"))
        }
        found => found.map_err(|cause| unreadable(parameter, path, &cause)),
    }
}

fn unreadable(parameter: &str, path: &str, cause: &dyn std::fmt::Display) -> ConnectError {
    ConnectError(format!("cannot read {parameter} {path}: {cause}"))
}

fn store_of(certificates: Vec<CertificateDer<'static>>) -> Arc<RootCertStore> {
    let mut store = RootCertStore::empty();
    store.add_parsable_certificates(certificates);
    Arc::new(store)
}

/// Older OpenSSL makes a certificate of X.509 version 1 unless it is asked for an extension, and
/// webpki reads only version 3. The key is all that encryption needs.
fn key_of_version_1(certificate: &CertificateDer<'_>) -> Option<SubjectPublicKeyInfoDer<'static>> {
    let contents = x509_cert::Certificate::from_der(certificate).ok()?.tbs_certificate;
    (contents.version == x509_cert::Version::V1)
        .then_some(contents.subject_public_key_info.to_der().ok()?.into())
}

#[derive(Debug)]
struct Verifier {
    /// If this is `None`, the connection is encrypted but the server is not identified.
    roots: Option<Arc<RootCertStore>>,
    listed: Vec<CertificateDer<'static>>,
    check_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if let Some(roots) = &self.roots {
            // A self-signed certificate serves as its own root in libpq, but webpki refuses an
            // authority as a server.
            let is_listed = self.listed.iter().any(|listed| listed.as_ref() == presented.as_ref());
            if key_of_version_1(presented).is_some() {
                let is_enough = is_listed && !self.check_name;
                return is_enough
                    .then(ServerCertVerified::assertion)
                    .ok_or_else(|| Error::General(VERSION_1.into()));
            }
            let parsed = ParsedCertificate::try_from(presented)?;
            if !is_listed {
                verify_server_cert_signed_by_trust_anchor(
                    &parsed,
                    roots,
                    intermediates,
                    now,
                    self.algorithms.all,
                )?;
            }
            if self.check_name {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(key) = key_of_version_1(certificate) else {
            return verify_tls12_signature(message, certificate, signature, &self.algorithms);
        };
        // rustls has no such function for a bare key. In TLS 1.2 a scheme can stand for several
        // algorithms.
        let key = webpki::RawPublicKeyEntity::try_from(&key)
            .map_err(|_| CertificateError::BadEncoding)?;
        let of_scheme =
            self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signature.scheme);
        let mut algorithms = of_scheme.flat_map(|(_, algorithms)| algorithms.iter());
        let is_valid = algorithms.any(|algorithm| {
            key.verify_signature(*algorithm, message, signature.signature()).is_ok()
        });
        is_valid
            .then(HandshakeSignatureValid::assertion)
            .ok_or(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        match key_of_version_1(certificate) {
            Some(key) => {
                verify_tls13_signature_with_raw_key(message, &key, signature, &self.algorithms)
            }
            None => verify_tls13_signature(message, certificate, signature, &self.algorithms),
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
