//! A change resolves only what depends on it, and gives what resolving everything would.

use ctxd_gguiml_lang::document::Resolution;
use ctxd_gguiml_lang::limits::{MAX_STRING, MAX_TEXT};
use ctxd_gguiml_lang::report::Report;
use ctxd_gguiml_lang::schema::Arg;

use super::Harness;
use crate::interface::Dirty;

/// Every way in which one argument can depend on another.
const WEB: &str = r#"MODULE 'echo' words
	label
		TYPEARG text="<{@words}>"
300x280 'card' rect 'outer'
	label 'key'
		TYPEARG text='a'
	label 'a'
		TYPEARG text="$level:@value of $level:@max"
	label 'b'
		label 'inner'
			TYPEARG text="@text @style @appearance $graph:@data.x"
	INHERIT INHERIT label 'picked'
		TYPEARG text="${$key:@text}:@text"
	slider 'level'
	pages 'view'
		TYPEARG tabs=$toggle:@value
		gauge 'one'
			TYPEARG value=$level:@value
		table 'two'
			TYPEARG rows-columns=1x2
			switch 'toggle'
			appearance=INHERIT:$a drop-button 'menu'
				TYPEARG options="$key:@text, z"
	IMPORT $echo "$menu:@value $view:@value $picked:@text"
	90x40 graph 'graph'
		TYPEARG data=
			- 'x': 1
			- 'y': $level:@min"#;

const CHANGES: &[(&str, &[&str])] = &[
    ("key.text", &["a", "b", "inner", "picked", "nobody"]),
    ("a.text", &["plain"]),
    ("b.text", &["around", ""]),
    ("outer.style", &["muted", "title"]),
    ("b.style", &["danger", "INHERIT"]),
    ("outer.alignment", &["top", "left"]),
    ("outer.appearance", &["locked", "visible"]),
    ("a.appearance", &["invisible", "visible", "INHERIT:$menu"]),
    ("one.appearance", &["invisible", "visible"]),
    ("level.value", &["3", "70", "", "$one:@value", "$level:@max"]),
    ("level.min", &["1", "2", "@value"]),
    ("level.max", &["50", "$graph:@data.x", "x"]),
    ("view.value", &["one", "two", "three"]),
    ("toggle.value", &["on", "off"]),
    ("two.rows-columns", &["1x1", "2x1"]),
    ("menu.value", &["z", "a"]),
    ("graph.data.x", &["5", ""]),
    ("graph.data", &[r#"{"x": 9}"#, r#"{"s": {"x": 1}}"#]),
];

#[test]
fn any_series_of_changes_gives_what_a_fresh_resolution_and_restyle_would() {
    let sheet =
        r#"[text="plain"], gauge[value="70"] { color: red } series[name="s"] { color: lime }"#;
    let mut refused = 0;
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut harness = Harness::styled(WEB, sheet);
        for _ in 0..25 {
            let (target, values) = random.choice(CHANGES).unwrap();
            let value = random.choice(*values).unwrap();
            refused += usize::from(harness.interface.set(target, value).is_err());
            let updated = harness.interface.scene(harness.now).hash();

            let model = &mut harness.interface.model;
            let mut report = Report::default();
            let (_, fresh) = Resolution::new(&model.document, &mut report);
            assert_eq!(report.first_error(), None, "seed {seed}: {target}={value}");
            for (kept, fresh) in model.args.iter().zip(&fresh) {
                let same = |arg: &Arg| kept.explicit(*arg) == fresh.explicit(*arg);
                assert!(
                    Arg::ALL.iter().all(same),
                    "seed {seed}: {target}={value}\n{kept:?}\n{fresh:?}"
                );
            }
            model.derive(&mut report);
            harness.interface.invalidate(Dirty::Style);
            assert_eq!(
                harness.interface.scene(harness.now).hash(),
                updated,
                "seed {seed}: {target}={value}"
            );
        }
    }
    assert!((20..500).contains(&refused), "{refused}");
}

#[test]
fn a_change_resolves_only_itself_and_its_readers() {
    let pair =
        |n| format!("label 'a{n}'\n\tTYPEARG text='x'\nlabel\n\tTYPEARG text=\"$a{n}:@text\"\n");
    let harness = Harness::new(&(0..100).map(pair).collect::<String>());
    let model = &harness.interface.model;
    let (resolution, args) = Resolution::new(&model.document, &mut Report::default());
    let id = harness.id("a50");
    let revision = resolution.revise(&model.document, &args, (id, Arg::Text), false).unwrap();
    assert_eq!(Vec::from_iter(revision.slots), [(id, Arg::Text), (id + 1, Arg::Text)]);
}

#[test]
fn the_limit_on_all_text_counts_what_is_set_and_what_is_taken_away() {
    let count = MAX_TEXT / MAX_STRING;
    let mut harness =
        Harness::new(&(0..count).map(|n| format!("label 'l{n}'\n")).collect::<String>());
    let long = "x".repeat(MAX_STRING);
    for n in (1..count).chain(1..count) {
        harness.set(&format!("l{n}.text"), &long);
    }
    assert!(harness.refusal("l0.text", &long).contains("text passes"));
    harness.set("l1.text", "");
    harness.set("l0.text", &long);
}
