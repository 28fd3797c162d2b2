//! The `shoalwatch` command.

fn main() -> std::process::ExitCode {
    shoalwatch::bindings::main(std::env::args_os().collect()).into()
}
