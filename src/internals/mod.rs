//! What this crate's tests and benchmarks need from inside it. Nothing here is stable.

pub mod bench;

/// A private module cannot be exported, but its contents can.
macro_rules! export {
    ($($module:ident),*) => {
        $(pub mod $module {
            pub use crate::$module::*;
        })*
    };
}

export!(
    cancel, dashboard, draw, error, experiment, figure, files, library, limits, method, moments,
    names, number, problem, problems, program, race, space, still, stream, study, terminal, text,
    vector, web, work
);

/// What `Method`, `Param` and `Options` keep from users of the library.
pub mod withheld {
    use crate::method::{Kind, Protocol};
    use crate::{Error, Method, Options, Param, Value};

    pub fn params(method: Method) -> Vec<(Param, Kind)> {
        Param::of(method).map(|param| (param, param.kind())).collect()
    }

    pub fn parse(param: Param, text: &str) -> Result<Value, Error> {
        param.parse(text)
    }

    pub fn look(method: Method) -> usize {
        method.descriptor().look
    }

    pub fn under(protocol: Protocol, options: Options) -> Options {
        Options { protocol, ..options }
    }
}
