//! The `zoview` command.

fn main() -> std::process::ExitCode {
    zoview::main(std::env::args_os())
}
