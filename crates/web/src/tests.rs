//! The server over real sockets, with no browser.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::mpsc::{self, Receiver};

use ctxd_display::{Hub, Options, Rotation};
use ctxd_input::{Action, Input};
use ctxd_pixels::{Bitmap, Damage, Size};
use tungstenite::{ClientRequestBuilder, Message, WebSocket};

use super::*;

const SIZE: Size = Size::new(64, 32);
const PATIENCE: Duration = Duration::from_secs(60);

struct Rig {
    hub: Arc<Hub>,
    address: SocketAddr,
    inputs: Receiver<Input>,
}

impl Rig {
    fn start(options: Options, token: Option<&str>) -> Self {
        let (sender, inputs) = mpsc::channel();
        let hub =
            Hub::new(Bitmap::filled(SIZE, [0, 0, 0, 255]), move |input| drop(sender.send(input)));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let server =
            runtime.block_on(Server::bind("127.0.0.1:0", token.map(Vec::from), None)).unwrap();
        let (address, feed) = (server.address(), hub.subscribe(options));
        std::thread::spawn(move || runtime.block_on(server.run(feed)));
        Self { hub, address, inputs }
    }

    fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    /// The whole response, as text.
    fn get(&self, path: &str, headers: &str) -> String {
        let (mut stream, mut response) = (self.connect(), Vec::new());
        stream.write_all(format!("GET {path} HTTP/1.1\r\n{headers}\r\n\r\n").as_bytes()).unwrap();
        stream.read_to_end(&mut response).unwrap();
        String::from_utf8_lossy(&response).into()
    }

    fn status(&self, path: &str, headers: &str) -> u16 {
        self.get(path, headers)[9..12].parse().unwrap()
    }

    fn request(&self) -> ClientRequestBuilder {
        ClientRequestBuilder::new(format!("ws://{}/live", self.address).parse().unwrap())
            .with_sub_protocol("ctxd")
    }

    fn open(&self, request: ClientRequestBuilder) -> Page {
        Page(tungstenite::client(request, self.connect()).unwrap().0)
    }

    /// A viewer that has taken the first frame and not yet answered it.
    fn viewer(&self) -> Page {
        let mut page = self.open(self.request());
        page.frame();
        page
    }

    fn paint_corner(&self, red: u8) {
        self.hub.update(&Damage::all(SIZE), |picture| picture.pixels_mut()[0] = [red, 0, 0, 255]);
    }

    fn input(&self) -> Input {
        self.inputs.recv_timeout(PATIENCE).unwrap()
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        self.hub.stop();
    }
}

struct Page(WebSocket<TcpStream>);

impl Page {
    fn send(&mut self, json: &str) {
        self.0.send(json.into()).unwrap();
    }

    fn frame(&mut self) -> Vec<u8> {
        std::iter::repeat_with(|| self.0.read().unwrap())
            .find(Message::is_binary)
            .unwrap()
            .into_data()
            .into()
    }

    /// The red of the top left pixel, from a frame that holds one cell and no more.
    fn corner(&mut self) -> u8 {
        let frame = self.frame();
        assert_eq!(
            (&frame[5..13], frame.len()),
            (&[0, 0, 0, 0, 0, 16, 0, 16][..], 13 + 16 * 16 * 3)
        );
        frame[13]
    }

    /// The close code, if that is the first message.
    fn refusal(&mut self) -> Option<u16> {
        match self.0.read().unwrap() {
            Message::Close(frame) => frame.map(|frame| frame.code.into()),
            _ => None,
        }
    }
}

#[test]
fn a_foreign_host_or_origin_gets_nothing() {
    let rig = Rig::start(Options::default(), None);
    for path in ["/", "/frame.png"] {
        assert_eq!(rig.status(path, "Host: localhost:9999"), 200);
        assert_eq!(rig.status(path, "Host: localhost:9999\r\nOrigin: http://localhost:9999"), 200);
    }
    for path in ["/", "/frame.png", "/live", "/other"] {
        assert_eq!(rig.status(path, "Host: other.example"), 403);
        assert_eq!(rig.status(path, "Host: other.example\r\nOrigin: http://other.example"), 403);
        assert_eq!(rig.status(path, "Accept: */*"), 403);
        for origin in ["http://other.example", "http://localhost:1", "null", ""] {
            assert_eq!(rig.status(path, &format!("Host: localhost:9999\r\nOrigin: {origin}")), 403);
        }
    }
    let foreign = rig.request().with_header("Origin", "http://other.example");
    assert!(tungstenite::client(foreign, rig.connect()).unwrap_err().to_string().contains("403"));
    assert!(
        rig.get("/", "Host: localhost").contains("content-security-policy: default-src 'none'")
    );
}

#[test]
fn a_token_guards_the_picture_and_the_input() {
    let rig = Rig::start(Options::default(), Some("abc"));
    assert_eq!(rig.status("/", "Host: localhost"), 200);
    assert_eq!(rig.status("/frame.png", "Host: localhost"), 401);
    assert_eq!(rig.status("/frame.png", "Host: localhost\r\nAuthorization: Bearer abd"), 401);
    assert_eq!(rig.status("/frame.png", "Host: localhost\r\nAuthorization: Bearer abc"), 200);
    assert_eq!(rig.open(rig.request()).refusal(), Some(4401));
    assert_eq!(rig.open(rig.request().with_sub_protocol("token.6162")).refusal(), Some(4401));
    assert_eq!(
        rig.open(rig.request().with_sub_protocol("token.616263")).frame()[..4],
        [0, 64, 0, 32]
    );
}

#[test]
fn a_slow_viewer_skips_frames_and_delays_no_other() {
    let rig = Rig::start(Options::default(), None);
    let (mut slow, mut fast) = (rig.viewer(), rig.viewer());
    for red in 1..=20 {
        rig.paint_corner(red);
        fast.send(r#"{"type":"shown"}"#);
        assert_eq!(fast.corner(), red);
    }
    slow.send(r#"{"type":"shown"}"#);
    assert_eq!(slow.corner(), 20);

    rig.paint_corner(99);
    rig.hub.stop();
    assert_eq!(slow.corner(), 99);
}

#[test]
fn input_is_turned_back_and_a_leaving_viewer_lets_go() {
    let rig = Rig::start(Options { rotation: Rotation::Quarter, ..Options::default() }, None);
    let mut page = rig.open(rig.request());
    assert_eq!(page.frame()[..4], [0, 32, 0, 64]);
    page.send(r#"{"type":"release","x":1,"y":1,"button":1}"#);
    page.send(r#"{"type":"press","x":1,"y":1,"button":0,"touch":false}"#);
    page.send(r#"{"type":"key","name":"a\npp 1 1 1"}"#);
    page.send(r#"{"type":"key","name":"shift-tab"}"#);
    page.send(r#"{"type":"wheel","x":31,"y":0,"dx":0,"dy":1e30}"#);
    page.send(r#"{"type":"press","x":30,"y":5,"button":3,"touch":true}"#);
    page.send(r#"{"type":"motion","x":30,"y":6}"#);
    assert_eq!(rig.input(), Input::Key("shift-tab".into()));
    assert_eq!(rig.input(), Input::Wheel { x: 0, y: 0, dx: 0.0, dy: 10_000.0 });
    assert_eq!(
        rig.input(),
        Input::Pointer { action: Action::Press, x: 5, y: 1, button: 3, touch: true }
    );
    assert_eq!(
        rig.input(),
        Input::Pointer { action: Action::Move, x: 6, y: 1, button: 3, touch: true }
    );
    drop(page);
    assert_eq!(
        rig.input(),
        Input::Pointer { action: Action::Release, x: 6, y: 1, button: 3, touch: true }
    );
    assert_eq!(rig.input(), Input::Leave);
}

#[test]
fn viewers_and_their_messages_are_bounded() {
    let rig = Rig::start(Options::default(), None);
    let mut pages: Vec<_> = (0..MAX_VIEWERS).map(|_| rig.viewer()).collect();
    assert_eq!(rig.open(rig.request()).refusal(), Some(4429));

    pages[0].send(&format!(r#"{{"type":"shown"{}}}"#, " ".repeat(wire::MAX_MESSAGE)));
    let error = pages[0].0.read().unwrap_err();
    assert!(
        !matches!(&error, tungstenite::Error::Io(error) if error.kind() == std::io::ErrorKind::WouldBlock)
    );
    assert_eq!(rig.open(rig.request()).refusal(), None);
}

#[test]
fn a_viewer_that_pings_is_answered_and_made_to_wait_if_it_never_reads() {
    let rig = Rig::start(Options::default(), None);
    let (mut page, ping) = (rig.viewer(), || Message::Ping(vec![7; 125].into()));
    page.0.send(ping()).unwrap();
    assert_eq!(page.0.read().unwrap(), Message::Pong(vec![7; 125].into()));
    page.0.get_ref().set_write_timeout(Some(Duration::from_millis(300))).unwrap();
    let more_than_the_kernel_holds = (64 << 20) / 125;
    assert!((0..more_than_the_kernel_holds).any(|_| page.0.write(ping()).is_err()));
}
