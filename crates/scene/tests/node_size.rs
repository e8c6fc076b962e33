//! `Node::BYTES` against the memory that nodes really take. It needs a process to itself.

use ctxd_scene::{Color, Node, Rect};

fn resident_bytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<usize>().unwrap() * 1024
}

#[test]
fn a_node_takes_about_what_its_constant_says() {
    const COUNT: usize = 400_000;
    let before = resident_bytes();
    let dot = |n: usize| Node::fill(Rect::from_xywh(n as f32, 0.0, 1.0, 1.0), Color::WHITE);
    let scene = Node::container((0..COUNT).map(dot).collect());
    let measured = (resident_bytes() - before) / COUNT;
    assert_eq!(scene.count() as usize, COUNT + 1);
    assert!(measured.abs_diff(Node::BYTES) <= Node::BYTES / 10, "{measured} for {}", Node::BYTES);
}
