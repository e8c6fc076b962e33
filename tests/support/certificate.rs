//! Certificates for one test, made by the `openssl` command.

use std::path::Path;
use std::process::Command;

use super::Outcome;

const LOOPBACK: &str = "subjectAltName=DNS:localhost,IP:127.0.0.1";
const NEW_KEY: &str = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";

/// The paths of a certificate and its key.
pub struct Certificate {
    pub cert: String,
    pub key: String,
}

impl Certificate {
    /// Self-signed as in the manual, for localhost and 127.0.0.1.
    pub fn new(folder: &Path, name: &str) -> Self {
        Self::request(folder, name, &format!("{NEW_KEY} -addext {LOOPBACK}"))
    }

    /// Self-signed, with these arguments to `openssl req`.
    pub fn request(folder: &Path, name: &str, arguments: &str) -> Self {
        let files = format!("-keyout {name}.key -out {name}.pem");
        openssl(folder, &format!("req -x509 -days 2 -subj /CN={name} {files} {arguments}"));
        let path = |extension| format!("{}/{name}.{extension}", folder.display());
        Self { cert: path("pem"), key: path("key") }
    }

    /// Self-signed, for these subject alternative names.
    pub fn named(folder: &Path, name: &str, names: &str) -> Self {
        Self::request(folder, name, &format!("{NEW_KEY} -addext subjectAltName={names}"))
    }

    /// For loopback, from the certificate called `issuer` in the same folder.
    pub fn issued(folder: &Path, name: &str, issuer: &str, is_authority: bool) -> Self {
        let kind = format!("-addext basicConstraints=critical,CA:{is_authority}");
        let issuer = format!("-CA {issuer}.pem -CAkey {issuer}.key");
        Self::request(folder, name, &format!("{NEW_KEY} -addext {LOOPBACK} {kind} {issuer}"))
    }

    /// As [`Self::new`], but valid from the start of one year to the start of another.
    pub fn dated(folder: &Path, name: &str, from: u32, until: u32) -> Self {
        let certificate = Self::new(folder, name);
        // Before OpenSSL 3.4, only `ca` takes dates.
        let settings = format!(
            "[ca]\ndefault_ca=it\n[it]\ndatabase={name}.index\nnew_certs_dir=.\ndefault_md=sha256\n\
             serial={name}.serial\npolicy=names\nx509_extensions=more\n[names]\nCN=supplied\n\
             [more]\n{LOOPBACK}\nbasicConstraints=critical,CA:true\n"
        );
        std::fs::write(folder.join(format!("{name}.cnf")), settings).unwrap();
        std::fs::write(folder.join(format!("{name}.index")), "").unwrap();
        openssl(folder, &format!("req -new -key {name}.key -subj /CN={name} -out {name}.csr"));
        let dates = format!("-startdate {from}0101000000Z -enddate {until}0101000000Z");
        let files =
            format!("-config {name}.cnf -keyfile {name}.key -in {name}.csr -out {name}.pem");
        openssl(folder, &format!("ca -batch -selfsign -rand_serial {dates} {files}"));
        certificate
    }

    /// As an input or a web display takes it.
    pub fn options(&self) -> String {
        format!("cert={},key={}", self.cert, self.key)
    }
}

/// Runs `openssl ARGUMENTS` in `folder`.
#[track_caller]
pub fn openssl(folder: &Path, arguments: &str) -> Outcome {
    Outcome::of(Command::new("openssl").current_dir(folder).args(arguments.split(' ')), b"").ok()
}
