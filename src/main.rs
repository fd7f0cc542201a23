//! The `zoview` command.

fn main() -> std::process::ExitCode {
    // A release build aborts on a panic, so the process would end with SIGABRT. This hook prints
    // the usual report and then exits with an ordinary status.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::exit(1);
    }));
    zoview::main(std::env::args_os())
}
