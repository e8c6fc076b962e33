//! The `ctxd` command.

fn main() -> std::process::ExitCode {
    ctxd::main()
}
