//! Keeps the newest picture that the daemon takes on show, or else the bridge's own interface.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use ctxd_bind::{Document, Files, LinkError, LoadError, Presenter};
use ctxd_protocol::ctx::Dialect;
use ctxd_protocol::escape::Control;

use crate::packet::Message;
use crate::{Content, Tools};

/// A picture that has ended this many connections is taken for their cause.
const MAX_ATTEMPTS: u8 = 3;

struct Picture {
    message: Message,
    is_text: bool,
    has_shown: bool,
    attempts: u8,
}

pub struct Pictures {
    pub presenter: Presenter,
    interface: Option<PathBuf>,
    /// Oldest first. A topic has at most two: one that has shown, and a newer one that may be refused.
    pictures: Vec<Picture>,
    /// One for each topic, oldest first.
    sheets: Vec<Message>,
    is_stale: bool,
    /// Whether what was last sent may have changed the connection, so that the next needs a new one.
    pub has_side_effects: bool,
}

impl Pictures {
    pub fn new(presenter: Presenter, interface: Option<PathBuf>) -> Self {
        Self {
            presenter,
            interface,
            pictures: Vec::new(),
            sheets: Vec::new(),
            is_stale: false,
            has_side_effects: false,
        }
    }

    /// An empty payload withdraws the topic's picture.
    pub fn draw(&mut self, message: Message, is_text: bool) {
        let is_withdrawal = message.payload.is_empty();
        let is_own = |picture: &Picture| picture.message.topic == message.topic;
        self.is_stale |= !is_withdrawal || self.pictures.last().is_some_and(is_own);
        self.pictures.retain(|it| !is_own(it) || (it.has_shown && !is_withdrawal));
        if !is_withdrawal {
            self.pictures.push(Picture { message, is_text, has_shown: false, attempts: 0 });
        }
    }

    /// An empty payload withdraws the topic's sheet.
    pub fn style(&mut self, message: Message) {
        self.sheets.retain(|it| it.topic != message.topic);
        self.sheets.extend((!message.payload.is_empty()).then_some(message));
        self.is_stale = true;
    }

    /// Connects and draws as needed. It says whether a document was shown anew, and so has no values yet.
    pub fn refresh(&mut self, tools: &impl Tools) -> Result<bool, LinkError> {
        let mut is_anew = false;
        loop {
            match (std::mem::take(&mut self.is_stale), self.has_side_effects) {
                (true, true) => self.presenter.disconnect(),
                (true, false) => self.presenter.reload(),
                (false, _) => {}
            }
            let was_connected = self.presenter.is_connected();
            self.has_side_effects &= was_connected;
            let mut was_tried = false;
            let mut is_stream = false;
            let is_taken = self.presenter.refresh(&mut |_, files| {
                was_tried = true;
                let mut document = match (self.pictures.last(), &self.interface) {
                    (Some(picture), _) => {
                        let content = picture.encode(tools)?;
                        if let Content::Stream { has_side_effects, .. } = content {
                            is_stream = true;
                            self.has_side_effects |= has_side_effects;
                        }
                        picture.document(content)?
                    }
                    (None, Some(path)) => read_interface(path, files)?,
                    (None, None) => {
                        let nothing = Control::LeaveAlternateScreen.to_string();
                        Document::from_stream(Path::new("draw"), nothing.into())
                    }
                };
                if let Some(sheet) = self.sheets.last() {
                    document.sheet = Some((sheet.topic.clone().into(), sheet.payload.to_vec()));
                }
                Ok(document)
            })?;
            is_anew |= is_taken || (was_tried && !was_connected);
            if is_taken {
                self.accept_last();
            } else if was_tried && self.reject_last() {
                // A refused stream may have wiped the picture before it.
                self.is_stale = is_stream
                    || !was_connected
                    || self.pictures.last().is_none_or(|it| !it.has_shown);
            }
            if !self.is_stale {
                return Ok(is_anew);
            }
        }
    }

    fn accept_last(&mut self) {
        if let Some(picture) = self.pictures.pop() {
            self.pictures.retain(|it| it.message.topic != picture.message.topic);
            self.pictures.push(Picture { has_shown: true, attempts: 0, ..picture });
        }
    }

    /// Drops the newest picture, unless the daemon may just have gone, and says whether it did.
    fn reject_last(&mut self) -> bool {
        let is_refused = self.presenter.is_connected();
        let has_failed = |picture: &mut Picture| {
            picture.attempts += 1;
            is_refused || picture.attempts >= MAX_ATTEMPTS
        };
        self.pictures.pop_if(has_failed).is_some()
    }
}

impl Picture {
    fn encode(&self, tools: &impl Tools) -> Result<Content, LoadError> {
        let Message { topic, payload, .. } = &self.message;
        let content = tools.encode(payload, self.is_text);
        content.map_err(|error| LoadError::Invalid(vec![format!("{topic}: {error}")]))
    }

    fn document(&self, content: Content) -> Result<Document, LoadError> {
        let name = Path::new(&self.message.topic);
        match content {
            Content::Interface(text) => Document::new(name, &text, |_| {
                Err(io::Error::other("a message cannot name a file"))
            }),
            Content::Stream { mut bytes, .. } => {
                bytes.extend(Control::EventsOn(Dialect::V2024).to_string().bytes());
                Ok(Document::from_stream(name, bytes))
            }
        }
    }
}

/// The file, with the sheet of the same name if there is one.
pub fn read_interface(path: &Path, files: &mut Files) -> Result<Document, LoadError> {
    let unreadable = |path: &Path, error| LoadError::Unreadable { path: path.into(), error };
    let text = files.read(path).map_err(|error| unreadable(path, error))?;
    let mut document = Document::new(path, &text, |path| files.read(path))?;
    let sheet = path.with_extension("css");
    match files.read(&sheet) {
        Ok(bytes) => document.sheet = Some((sheet, bytes)),
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        Err(error) => return Err(unreadable(&sheet, error)),
    }
    Ok(document)
}
