//! Reads one source when it is due, without letting it stall the others.

use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use crate::sources::{Sample, Source};

/// How long a source's last sample stands while its next read has not returned.
pub const PATIENCE: Duration = Duration::from_secs(5);
/// Updates are not evenly spaced, so a read that is due this soon is made now.
const SLACK: Duration = Duration::from_millis(50);

enum Reader {
    Here(Source),
    /// The thread ends when this is dropped, once its read returns.
    Thread {
        requests: Sender<Duration>,
        samples: Receiver<Sample>,
    },
}

pub struct Probe {
    reader: Reader,
    period: Duration,
    patience: Duration,
    due: Duration,
    /// When the read that is under way began.
    asked: Option<Duration>,
    pub sample: Sample,
}

impl Probe {
    /// For a source that never blocks.
    pub fn here(source: Source, period: Duration) -> Self {
        Self::new(Reader::Here(source), period, PATIENCE)
    }

    pub fn on_thread(mut source: Source, period: Duration, patience: Duration) -> Self {
        let (requests, times) = mpsc::channel();
        let (results, samples) = mpsc::channel();
        let work = move || times.iter().try_for_each(|now| results.send(read(&mut source, now)));
        if let Err(error) = std::thread::Builder::new().name("reading".into()).spawn(work) {
            tracing::warn!(%error, "cannot start a thread, so a reading is missing: {{error}}");
        }
        Self::new(Reader::Thread { requests, samples }, period, patience)
    }

    fn new(reader: Reader, period: Duration, patience: Duration) -> Self {
        Self {
            reader,
            period,
            patience,
            due: Duration::ZERO,
            asked: None,
            sample: Sample::default(),
        }
    }

    /// Makes the next [`Self::start`] read, whatever the period.
    pub fn make_due(&mut self) {
        self.due = Duration::ZERO;
    }

    /// Begins a read if one is due and none is under way.
    pub fn start(&mut self, now: Duration) {
        self.finish(now, Instant::now());
        if self.asked.is_some() || now + SLACK < self.due {
            return;
        }
        self.due = now.saturating_add(self.period);
        match &mut self.reader {
            Reader::Here(source) => self.sample = read(source, now),
            Reader::Thread { requests, .. } => self.asked = requests.send(now).ok().map(|()| now),
        }
    }

    /// Takes the result of the read under way. It waits until `deadline` only for one begun at `now`.
    pub fn finish(&mut self, now: Duration, deadline: Instant) {
        let (Reader::Thread { samples, .. }, Some(asked)) = (&self.reader, self.asked) else {
            return;
        };
        let wait = if asked == now {
            deadline.saturating_duration_since(Instant::now())
        } else {
            Duration::ZERO
        };
        if let Ok(sample) = samples.recv_timeout(wait) {
            self.sample = sample;
            self.asked = None;
        } else if now.saturating_sub(asked) > self.patience {
            self.sample = Sample::default();
        }
    }
}

fn read(source: &mut Source, now: Duration) -> Sample {
    let mut sample = Sample::default();
    source(now, &mut sample);
    sample
}
