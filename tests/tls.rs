//! TLS ports, with ctxd's tools, OpenSSL and Python at the other end.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::*;

const PAINT_RED: &str = "rgb 1 0 0 paint";

/// A folder for certificates, or `None` after saying that the test is skipped.
fn folder() -> Option<Scratch> {
    installed("openssl").then(Scratch::new)
}

/// A daemon with a TLS input and a TLS web display.
fn serve(options: &str) -> Daemon {
    let (input, web) = (format!("127.0.0.1:0,{options}"), format!("web:127.0.0.1:0,{options}"));
    Daemon::start(&["--size", "64x64", "--listen", &input, "--display", &web])
}

fn url(daemon: &Daemon) -> String {
    format!("tls://{}", daemon.address())
}

fn send(daemon: &Daemon, ca: &str) -> Outcome {
    run(&["send", "-", "--to", &url(daemon), "--ca", ca], PAINT_RED)
}

#[track_caller]
fn assert_fails(outcome: Outcome, cause: &str) {
    assert!(outcome.code != 0 && outcome.stderr.contains(cause), "{cause}: {outcome:?}");
}

/// Runs until the daemon hangs up.
fn s_client(address: &str, ca: &str, flags: &[&str], input: &str) -> Outcome {
    let mut command = Command::new("openssl");
    command.args(["s_client", "-quiet", "-verify_return_error", "-verify_ip", "127.0.0.1"]);
    Outcome::of(command.args(["-connect", address, "-CAfile", ca]).args(flags), input.as_bytes())
}

fn get(daemon: &Daemon, ca: &str, host: &str) -> Outcome {
    s_client(&daemon.web_address(), ca, &[], &format!("GET / HTTP/1.1\r\nHost: {host}\r\n\r\n"))
}

#[test]
fn the_tools_draw_over_tls_and_still_need_the_token() {
    let Some(folder) = folder() else { return };
    let own = Certificate::new(folder.root(), "own");
    let token = folder.write("token", "sesame");
    let daemon = serve(&format!("{},token-file={token}", own.options()));
    assert_fails(send(&daemon, &own.cert), "needs its token");
    assert_ne!(daemon.screenshot().rgb(0, 0), RED);

    let by_name = url(&daemon).replace("127.0.0.1", "localhost");
    let flags = ["--to", &by_name, "--ca", &own.cert, "--token-file", &token];
    // Many records, and more than the sockets hold.
    let long = " ".repeat(8 << 20) + PAINT_RED;
    run(&[&["send", "-", "--format", "ctx"], &flags[..]].concat(), long).ok();
    let before = daemon.screenshot();
    assert_eq!(before.rgb(0, 0), RED);
    run(&[&["notify", "Hello", "--for", "2m"], &flags[..]].concat(), "").ok();
    assert_ne!(daemon.screenshot(), before);
    assert!(daemon.ctl(&["status"]).text().contains(&format!("tls {}", daemon.address())));
}

#[test]
fn openssl_draws_and_gets_the_page_with_either_version() {
    let Some(folder) = folder() else { return };
    let own = Certificate::new(folder.root(), "own");
    let daemon = serve(&own.options());
    for (version, color, pixel) in [("-tls1_2", "0 1 0", GREEN), ("-tls1_3", "0 0 1", BLUE)] {
        let (ours, its) = std::os::unix::net::UnixStream::pair().unwrap();
        let its = std::os::fd::OwnedFd::from(its);
        let mut command = Command::new("openssl");
        command.args(["s_client", "-quiet", "-verify_return_error", version, "-CAfile", &own.cert]);
        command.args(["-connect", &daemon.address()]).stderr(Stdio::null());
        let _openssl =
            KillOnDrop(command.stdin(its.try_clone().unwrap()).stdout(its).spawn().unwrap());
        drop(command);
        let mut client = Peer::new(ours);
        assert_eq!(client.show(format!("startFrame rgb {color} paint done\n")), "");
        assert_eq!(daemon.screenshot().rgb(0, 0), pixel);

        let request = "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n";
        let page = s_client(&daemon.web_address(), &own.cert, &[version], request).ok().text();
        assert!(page.starts_with("HTTP/1.1 200") && page.contains("</html>"), "{page}");
    }
}

#[test]
fn python_may_write_and_close_at_once_and_fetches_the_picture() {
    const SCRIPT: &str = r#"
import http.client, socket, ssl, sys
context = ssl.create_default_context(cafile=sys.argv[1])
host, port = sys.argv[3].split(":")
if sys.argv[2] == "draw":
    with context.wrap_socket(socket.create_connection((host, port)), server_hostname=host) as tls:
        tls.sendall(b"color { bounds: 0 0 64 64; " + b" " * 1_000_000 + b"color: red; }")
else:
    web = http.client.HTTPSConnection(host, int(port), context=context)
    web.request("GET", "/frame.png")
    sys.stdout.buffer.write(web.getresponse().read())
"#;
    let Some(folder) = folder().filter(|_| installed("python3")) else { return };
    let own = Certificate::new(folder.root(), "own");
    let daemon = serve(&own.options());
    let python = |job, address: &str| {
        Outcome::of(Command::new("python3").args(["-c", SCRIPT, &own.cert, job, address]), b"").ok()
    };
    python("draw", &daemon.address());
    daemon.wait_for_pixel(0, 0, RED);
    assert_eq!(Picture::decode(&python("get", &daemon.web_address()).stdout), daemon.screenshot());
}

#[test]
fn a_chain_leads_to_its_authority_and_to_no_other() {
    let Some(folder) = folder() else { return };
    let root = Certificate::new(folder.root(), "root");
    let middle = Certificate::issued(folder.root(), "middle", "root", true);
    let own = Certificate::issued(folder.root(), "own", "middle", false);
    let read = |path: &String| std::fs::read_to_string(path).unwrap();
    // One file for everything, as an editor on Windows would save it.
    let all = [&own.cert, &middle.cert, &own.key].map(read).concat().replace('\n', "\r\n");
    let all = folder.write("all.pem", format!("\u{feff}{all}"));
    let daemon = serve(&format!("cert={all},key={all}"));
    for ca in [&root.cert, &middle.cert, &own.cert] {
        send(&daemon, ca).ok();
    }
    let with_system = |authorities: &str| {
        let mut command = ctxd();
        command.env("SSL_CERT_FILE", authorities).env_remove("SSL_CERT_DIR");
        Outcome::of(command.args(["send", "-", "--to", &url(&daemon)]), PAINT_RED.as_bytes())
    };
    with_system(&root.cert).ok();

    let elsewhere = Scratch::new();
    for name in ["stranger", "root", "middle", "own"] {
        let stranger = Certificate::new(elsewhere.root(), name);
        assert_fails(send(&daemon, &stranger.cert), "is not trusted; give it");
        assert_fails(with_system(&stranger.cert), "is not trusted; give it");
    }
    daemon.wait_for_log("it does not trust the certificate");
}

#[test]
fn rsa_and_ed25519_keys_work() {
    let Some(folder) = folder() else { return };
    for kind in ["rsa:2048", "ed25519"] {
        let arguments = format!("-newkey {kind} -nodes -addext subjectAltName=IP:127.0.0.1");
        let own = Certificate::request(folder.root(), "own", &arguments);
        send(&serve(&own.options()), &own.cert).ok();
    }
}

#[test]
fn a_wrong_name_or_date_is_refused_and_named() {
    let Some(folder) = folder() else { return };
    let root = folder.root();
    for (own, cause, logged) in [
        (
            Certificate::named(root, "other", "DNS:panel.example,IP:192.0.2.7"),
            "is not for the name 127.0.0.1: it is for panel.example, 192.0.2.7\n",
            "or for another name",
        ),
        (
            Certificate::request(root, "127.0.0.1", "-newkey ed25519 -nodes"),
            "it has no subjectAltName",
            "or for another name",
        ),
        (
            Certificate::dated(root, "old", 2001, 2002),
            "the certificate expired",
            "old.pem: the certificate expired",
        ),
        (
            Certificate::dated(root, "early", 2201, 2202),
            "is not valid for another",
            "early.pem: the certificate is not valid for another",
        ),
    ] {
        let daemon = serve(&own.options());
        assert_fails(send(&daemon, &own.cert), cause);
        assert_ne!(daemon.screenshot().rgb(0, 0), RED);
        daemon.wait_for_log(logged);
    }
}

#[test]
fn plain_text_on_a_tls_port_is_told_so() {
    let Some(folder) = folder() else { return };
    let daemon = serve(&Certificate::new(folder.root(), "own").options());
    for tool in [["send", "-"], ["notify", "Hello"]] {
        let outcome = run(&[&tool[..], &["--to", &daemon.address()]].concat(), PAINT_RED);
        assert_fails(outcome, "this port speaks TLS");
    }
    assert_ne!(daemon.screenshot().rgb(0, 0), RED);
    assert_eq!(daemon.log().matches("it sent plain text to a TLS port").count(), 1);

    let mut browser = Peer::new(TcpStream::connect(daemon.web_address()).unwrap());
    browser.send("GET /frame.png HTTP/1.1\r\nHost: localhost\r\n\r\n");
    let answer = browser.finish();
    assert!(answer.starts_with("HTTP/1.1 400") && answer.contains("https://"), "{answer}");
}

#[test]
fn tls_to_a_plain_port_is_told_so_and_a_ca_never_goes_unused() {
    let Some(folder) = folder() else { return };
    let (own, daemon) = (Certificate::new(folder.root(), "own"), Daemon::start(&[]));
    assert_fails(send(&daemon, &own.cert), "speak TLS");
    daemon.wait_for_log("only with cert=PATH,key=PATH");
    assert_fails(send(&daemon, &own.key), "own.key holds no certificate");
    let plain = run(&["send", "-", "--to", &daemon.address(), "--ca", &own.cert], PAINT_RED);
    assert_fails(plain, "--ca needs --to tls://");
    assert_ne!(daemon.screenshot().rgb(0, 0), RED);
}

#[test]
fn files_that_cannot_be_used_stop_the_daemon_with_the_cause() {
    let Some(folder) = folder() else { return };
    let own = Certificate::new(folder.root(), "own");
    Certificate::new(folder.root(), "other");
    openssl(folder.root(), "pkey -in own.key -aes128 -passout pass:word -out locked.key");
    openssl(folder.root(), "genpkey -algorithm ed448 -out odd.key");
    openssl(folder.root(), "x509 -in own.pem -outform der -out own.der");
    folder.write("cut.pem", &std::fs::read(own.cert).unwrap()[..200]);
    folder.write("huge.pem", vec![b'\n'; 5 << 20]);
    for (options, cause) in [
        ("cert=own.pem,key=other.key", "other.key does not match the first certificate in own.pem"),
        ("cert=own.pem,key=locked.key", "has a passphrase"),
        ("cert=own.pem,key=odd.key", "odd.key is not P-256"),
        ("cert=own.pem,key=own.pem", "own.pem holds no private key"),
        ("cert=own.der,key=own.key", "own.der holds no certificate"),
        ("cert=cut.pem,key=own.key", "cut.pem is not valid PEM"),
        ("cert=huge.pem,key=own.key", "larger than 4 MiB"),
        ("cert=none.pem,key=own.key", "cannot read the certificate file none.pem"),
        ("cert=own.pem", "needs both cert=PATH and key=PATH"),
        ("cert,key=own.key", "cert: it needs the path"),
    ] {
        for arguments in [
            format!("--listen=127.0.0.1:0,{options} --display=png:a.png"),
            format!("--socket=s --display=web:127.0.0.1:0,{options}"),
        ] {
            assert_fails(fail_to_start(folder.root(), &arguments), cause);
        }
    }
    // It is refused before anything is bound.
    let exposed = "--listen=0.0.0.0:0,cert=own.pem,key=own.key --display=png:a.png";
    assert_fails(fail_to_start(folder.root(), exposed), "token-file=");
}

fn fail_to_start(folder: &Path, arguments: &str) -> Outcome {
    Outcome::of(ctxd().current_dir(folder).arg("--control=control").args(arguments.split(' ')), b"")
}

#[test]
fn a_renewed_certificate_is_used_once_both_files_have_changed() {
    let Some(folder) = folder() else { return };
    let [old, new, live] = ["old", "new", "live"].map(|name| Certificate::new(folder.root(), name));
    std::fs::copy(&old.cert, &live.cert).unwrap();
    std::fs::copy(&old.key, &live.key).unwrap();
    let daemon = serve(&live.options());
    let expect = |served: &Certificate, other: &Certificate| {
        send(&daemon, &served.cert).ok();
        get(&daemon, &served.cert, "localhost").ok();
        assert_fails(send(&daemon, &other.cert), "is not trusted");
    };
    let stream = TcpStream::connect(daemon.address()).unwrap();
    let trust = ctxd_tls::Trust::new(Some(old.cert.as_ref())).unwrap();
    let mut early = Peer::new(trust.connect(stream, "localhost").unwrap());

    std::fs::copy(&new.cert, &live.cert).unwrap();
    expect(&old, &new);
    assert_eq!(daemon.log().matches("does not match").count(), 2, "once for each port");
    std::fs::remove_file(&live.key).unwrap();
    expect(&old, &new);
    std::os::unix::fs::symlink(&new.key, &live.key).unwrap();
    expect(&new, &old);
    assert_eq!(early.show(""), "");
}

#[test]
fn the_page_answers_to_the_names_in_its_certificate() {
    let Some(folder) = folder() else { return };
    let own = Certificate::named(folder.root(), "own", "DNS:panel.example,IP:127.0.0.1");
    let daemon = serve(&own.options());
    for (host, status) in [("Panel.example:7080", "200"), ("other.example", "403")] {
        assert_eq!(&get(&daemon, &own.cert, host).text()[9..12], status, "{host}");
    }
}

#[test]
fn stalled_handshakes_keep_nobody_out_and_are_dropped() {
    let Some(folder) = folder() else { return };
    let own = Certificate::new(folder.root(), "own");
    let daemon = serve(&own.options());
    let stall = |address: &str, start: &[u8]| {
        let mut stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        stream.write_all(start).unwrap();
        stream
    };
    let starts: [&[u8]; 2] = [b"", b"\x16\x03\x01\x02\x00\x01"];
    let mut last = Vec::new();
    for (address, count) in [(daemon.address(), 300), (daemon.web_address(), 150)] {
        let mut stalled: Vec<_> = (0..count).map(|n| stall(&address, starts[n % 2])).collect();
        send(&daemon, &own.cert).ok();
        assert!(get(&daemon, &own.cert, "localhost").text().starts_with("HTTP/1.1 200"));
        last.extend(stalled.drain(count - 2..));
    }
    assert_eq!(daemon.log().matches("dropped for a newer one").count(), 2);
    for mut stream in last {
        assert_eq!(stream.read(&mut [0]).unwrap(), 0);
    }
    daemon.wait_for_log("the handshake did not finish within 10 s");
}

#[test]
fn a_watcher_says_why_it_does_not_go_back_to_a_daemon() {
    let Some(folder) = folder() else { return };
    let [own, other] = ["own", "other"].map(|name| Certificate::new(folder.root(), name));
    let first = serve(&own.options());
    let (address, file) = (first.address(), folder.write("red.ctx", PAINT_RED));
    let mut command = ctxd();
    command.args(["send", &file, "--watch", "--to", &url(&first), "--ca", &own.cert]);
    let log = std::fs::File::create(folder.path("log")).unwrap();
    let _watcher = KillOnDrop(command.stdout(Stdio::null()).stderr(log).spawn().unwrap());
    // It sends a second version only once the first has been acknowledged.
    first.wait_for_pixel(0, 0, RED);
    folder.write("red.ctx", "rgb 0 1 0 paint # green");
    first.wait_for_pixel(0, 0, GREEN);
    drop(first);

    let second = Daemon::start(&["--listen", &format!("{address},{}", other.options())]);
    let read_log = || std::fs::read_to_string(folder.path("log")).unwrap();
    wait_for("the cause", || read_log().contains("is not trusted").then_some(()));
    std::fs::copy(&own.cert, &other.cert).unwrap();
    std::fs::copy(&own.key, &other.key).unwrap();
    second.wait_for_pixel(0, 0, GREEN);
}
