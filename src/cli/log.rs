//! The log, on standard error: one line for each `tracing` event.
//!
//! A message is a template, in which `{field}` stands for that field of the event. In the source the
//! braces are doubled: `info!(%address, "listening on {{address}}")`. Fields that the template does
//! not name follow it as `field=value`. Each enclosing span puts its `name` field before the message.

use std::fmt;
use std::io::IsTerminal;

use tracing::field::Field;
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::field::RecordFields;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::{FormatTime, SystemTime};
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields, FormattedFields};
use tracing_subscriber::registry::LookupSpan;

/// Sets up the log. `CTXD_LOG` names the lowest level that is shown.
pub fn start() {
    let name = std::env::var("CTXD_LOG").ok().filter(|name| !name.is_empty());
    let level = name.as_deref().and_then(|name| name.parse().ok());
    let style = if is_journal() {
        Style::Journal
    } else if std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none() {
        Style::Coloured
    } else {
        Style::Plain
    };
    // This fails only if a program that calls `ctxd::main` has set up a log of its own.
    let _ = tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_max_level(level.unwrap_or(LevelFilter::INFO))
        .log_internal_errors(false)
        .fmt_fields(Template)
        .event_format(style)
        .try_init();
    if let (Some(value), None) = (name, level) {
        tracing::warn!(
            ?value,
            "CTXD_LOG={{value}} is no level; use error, warn, info, debug or trace"
        );
    }
}

/// Writes the error that ends ctxd, whatever `CTXD_LOG` says.
pub fn fatal(message: &str) {
    match is_journal() {
        true => super::eprint(with_priority(message, Level::ERROR)),
        false => super::eprint(message),
    }
}

/// Whether standard error goes to systemd's journal. Every descendant of a service inherits the
/// variable, so it holds the device and inode of the stream that it is about.
fn is_journal() -> bool {
    let stream = rustix::fs::fstat(std::io::stderr()).ok();
    let stream = stream.map(|stream| format!("{}:{}", stream.st_dev, stream.st_ino));
    stream.is_some() && stream == std::env::var("JOURNAL_STREAM").ok()
}

/// Begins each line with its syslog priority, which the journal takes off and records.
fn with_priority(lines: &str, level: Level) -> String {
    let priority = match level {
        Level::ERROR => 3,
        Level::WARN => 4,
        Level::INFO => 6,
        Level::DEBUG | Level::TRACE => 7,
    };
    format!("<{priority}>{}", lines.replace('\n', &format!("\n<{priority}>")))
}

/// How a line begins.
#[derive(Clone, Copy)]
enum Style {
    Plain,
    Coloured,
    /// With a priority, and without the time, which the journal records itself.
    Journal,
}

impl Style {
    fn write_prefix(self, line: &mut Writer<'_>, level: Level) -> fmt::Result {
        match self {
            Self::Plain => {
                SystemTime.format_time(line)?;
                write!(line, " {level:>5} ")
            }
            Self::Coloured => {
                line.write_str("\x1b[2m")?;
                SystemTime.format_time(line)?;
                write!(line, "\x1b[0m \x1b[{}m{level:>5}\x1b[0m ", ansi_colour(level))
            }
            Self::Journal => write!(line, "{level:>5} "),
        }
    }
}

fn ansi_colour(level: Level) -> u8 {
    match level {
        Level::ERROR => 31,
        Level::WARN => 33,
        Level::INFO => 32,
        Level::DEBUG => 34,
        Level::TRACE => 35,
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> FormatEvent<S, Template> for Style {
    fn format_event(
        &self,
        context: &FmtContext<'_, S, Template>,
        mut output: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let level = *event.metadata().level();
        let mut text = String::new();
        let mut line = Writer::new(&mut text);
        self.write_prefix(&mut line, level)?;
        for span in context.event_scope().into_iter().flat_map(|scope| scope.from_root()) {
            if let Some(name) = span.extensions().get::<FormattedFields<Template>>() {
                write!(line, "{name}: ")?;
            }
        }
        Template.format_fields(line, event)?;
        match self {
            Self::Plain | Self::Coloured => writeln!(output, "{text}"),
            Self::Journal => writeln!(output, "{}", with_priority(&text, level)),
        }
    }
}

/// Writes an event's message, or a span's name, with the other fields filled in.
struct Template;

impl<'writer> FormatFields<'writer> for Template {
    fn format_fields<R: RecordFields>(&self, mut line: Writer<'writer>, record: R) -> fmt::Result {
        let mut fields = Fields::default();
        record.record(&mut fields);
        let template = fields.take("message").unwrap_or_else(|| "{name}".to_owned());
        // A value may come from a client, and must not act on the terminal that shows the log.
        fields.fill(&template).chars().try_for_each(|character| match character {
            '\n' | '\t' => line.write_char(character),
            _ if character.is_control() => write!(line, "{}", character.escape_unicode()),
            _ => line.write_char(character),
        })
    }
}

/// The names and values of an event's or span's fields.
#[derive(Default)]
struct Fields(Vec<(&'static str, String)>);

impl Fields {
    fn take(&mut self, name: &str) -> Option<String> {
        let index = self.0.iter().position(|(own, _)| *own == name)?;
        Some(self.0.remove(index).1)
    }

    fn fill(&self, template: &str) -> String {
        let mut parts = template.split('{');
        let mut text = parts.next().unwrap_or_default().to_owned();
        let mut unnamed: Vec<_> = self.0.iter().collect();
        for part in parts {
            let field = part.split_once('}').and_then(|(name, rest)| {
                self.0.iter().find(|(own, _)| *own == name).map(|field| (field, rest))
            });
            match field {
                Some(((name, value), rest)) => {
                    text.extend([value, rest]);
                    unnamed.retain(|(own, _)| own != name);
                }
                None => text.extend(["{", part]),
            }
        }
        text.extend(unnamed.iter().map(|(name, value)| format!(" {name}={value}")));
        text
    }
}

impl tracing::field::Visit for Fields {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.0.push((field.name(), value.to_owned()));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.0.push((field.name(), format!("{value:?}")));
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Seek};
    use std::sync::Arc;

    use tracing::{error_span, info, warn};

    use super::*;

    /// What `events` logs, without the time.
    fn logged(events: impl FnOnce()) -> String {
        let mut file = Arc::new(tempfile::tempfile().unwrap());
        let log = tracing_subscriber::fmt()
            .with_writer(Arc::clone(&file))
            .fmt_fields(Template)
            .event_format(Style::Plain);
        tracing::subscriber::with_default(log.finish(), events);
        let mut text = String::new();
        file.rewind().and_then(|()| file.read_to_string(&mut text)).unwrap();
        text.lines().map(|line| line.split_once("Z ").unwrap().1.to_owned() + "\n").collect()
    }

    #[test]
    fn a_line_has_the_spans_name_and_the_events_fields() {
        let log = logged(|| {
            info!(address = %"127.0.0.1:7020", "listening on {{address}}");
            let _span = error_span!("client", name = "tcp 127.0.0.1:5").entered();
            warn!(port = "/dev/a", tries = 3, "lost {{port}} {{other}}");
        });
        assert_eq!(
            log,
            " INFO listening on 127.0.0.1:7020\n WARN tcp 127.0.0.1:5: lost /dev/a {other} tries=3\n"
        );
    }

    #[test]
    fn a_value_is_not_a_template_and_has_no_control_characters() {
        let log = logged(|| warn!(first = "{second}\x1b[2J", second = 2, "{{first}} {{second}}"));
        assert_eq!(log, " WARN {second}\\u{1b}[2J 2\n");
    }
}
