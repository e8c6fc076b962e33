import subprocess

import ctxd
from support import RED, DaemonTest, wait_for

SECURE = "cert=cert.pem,key=key.pem,token-file=token"


class Tls(DaemonTest):
    def certificate(self, names: str) -> None:
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
        command += f" -subj /CN=ctxd -addext subjectAltName={names} -keyout key.pem -out cert.pem"
        subprocess.run(command.split(), cwd=self.folder, capture_output=True, check=True)
        token_file = self.write("token", "a long enough secret")
        self.options = {"ca": self.folder / "cert.pem", "token_file": token_file}

    def test_it_draws_notifies_and_reports_the_end(self) -> None:
        self.certificate("IP:127.0.0.1")
        self.start("--listen", f"0,{SECURE}")
        screen = self.connect(f"tls://127.0.0.1:{self.daemon.port}", **self.options)
        screen.show("rgb 1 0 0 paint" + " " * 100_000)
        self.assertEqual(self.daemon.pixel(100, 20), RED)
        screen.notify("A notice that is as wide as the screen", duration=600)
        wait_for("the notice", lambda: self.daemon.pixel(100, 20) != RED)
        self.daemon.kill()
        self.assertRaises(ctxd.Disconnected, screen.show, "paint")

    def test_each_failure_names_its_cause(self) -> None:
        self.certificate("DNS:another.example")
        plain = f"127.0.0.1:{self.start('--listen', '0').port}"
        self.assertRaisesRegex(ctxd.Error, "does not speak TLS", self.connect, f"tls://{plain}")
        self.daemon.kill()
        secure = f"127.0.0.1:{self.start('--listen', f'0,{SECURE}').port}"
        with self.assertRaisesRegex(ctxd.Error, "not trusted: self.signed"):
            self.connect(f"tls://{secure}", reconnect=True)
        with self.assertRaisesRegex(ctxd.Error, "not valid for '127.0.0.1'"):
            self.connect(f"tls://{secure}", **self.options)
        with self.assertRaisesRegex(ctxd.Refused, "TLS"):
            self.connect(secure)
