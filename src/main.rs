//! The `zoview` command.

fn main() -> std::process::ExitCode {
    // A release build does not unwind, and would otherwise die of a signal.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::exit(1);
    }));
    zoview::main(std::env::args_os())
}
