//! The `ctxd` command.

fn main() {}
