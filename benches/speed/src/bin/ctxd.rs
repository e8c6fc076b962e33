//! The `ctxd` command, built alongside so that it shares the benchmark's build. It links no peer.

fn main() -> std::process::ExitCode {
    ctxd::main()
}
