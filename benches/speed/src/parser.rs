//! The ctx parser beside an SVG path parser, on bytes that both understand.

use std::hint::black_box;
use std::path::Path;

use anyhow::{Result, ensure};
use ctxd_protocol::ctx::{Command, FixedBuffer, Parser, Position, Problem, Sink};

use crate::heading;
use crate::timing::race;

#[derive(Default)]
struct Count {
    commands: usize,
    problems: usize,
}

impl Sink for Count {
    fn command(&mut self, command: Command<'_>, _: Position) {
        black_box(command);
        self.commands += 1;
    }

    fn problem(&mut self, _: Problem<'_>) {
        self.problems += 1;
    }
}

fn with_ctxd(data: &str) -> Count {
    let (mut parser, mut count) = (Parser::new(FixedBuffer::<64>::default()), Count::default());
    parser.feed(data.as_bytes(), &mut count);
    parser.finish(&mut count);
    count
}

fn with_svgtypes(data: &str) -> usize {
    svgtypes::PathParser::from(data).map(black_box).take_while(Result::is_ok).count()
}

/// Each stretch of `stream` from an `M` up to a letter that is no path command.
fn paths(stream: &str) -> String {
    let stretches = stream.split(|c: char| !"MmLlCcz0123456789.- ".contains(c));
    stretches.filter_map(|stretch| Some(format!("{} ", &stretch[stretch.find('M')?..]))).collect()
}

pub fn path_data(corpus: &Path) -> Result<()> {
    heading("Parsing path data (MB/s)", &["Paths of", "ctxd", "svgtypes", "Time / svgtypes"]);
    for name in ["tiger", "plot2000"] {
        let data = paths(&std::fs::read_to_string(corpus.join(format!("ctx/bench/{name}.ctx")))?);
        let Count { commands, problems } = with_ctxd(&data);
        ensure!((commands, problems) == (with_svgtypes(&data), 0), "{name}: the parsers disagree");
        let mut own = |_| assert_eq!(with_ctxd(black_box(&data)).commands, commands);
        let times = race(
            &mut [&mut own, &mut |_| assert_eq!(with_svgtypes(black_box(&data)), commands)],
            50,
        );
        let [own, other] = [0, 1].map(|index| data.len() as f64 / times[index] / 1000.0);
        println!("| {name} | {own:.0} | {other:.0} | {:.2} |", other / own);
    }
    Ok(())
}
