//! Keeps the manual in step with the command table.

use ctxd_protocol::ctx::{ColorModel, Op, PixelFormat};

use super::scene;

const MANUAL: &str = include_str!("../../../../docs/ctx.md");

#[test]
fn the_manual_has_every_word_on_its_row() {
    let has_row = |words: Vec<&str>| {
        let quoted = |word: &&str| {
            if *word == "`" { "`` ` ``".into() } else { format!("`{}`", word.replace('|', "\\|")) }
        };
        let found =
            MANUAL.lines().any(|line| words.iter().all(|word| line.contains(&quoted(word))));
        assert!(found, "no row has {words:?}");
    };
    for op in Op::ALL {
        has_row([op.codes(), op.names()].concat());
        has_row(op.choices().concat());
    }
    ColorModel::ALL.iter().for_each(|model| has_row(vec![model.name()]));
    PixelFormat::ALL.iter().for_each(|&format| has_row(vec![&(format as u8).to_string()]));
}

#[test]
fn the_manuals_examples_draw() {
    let examples: Vec<_> =
        MANUAL.split("```ctx\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(
        !examples.is_empty() && examples.iter().all(|example| !scene(example).bounds().is_empty())
    );
}
