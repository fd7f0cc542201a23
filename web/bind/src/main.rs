//! `zoview-bind FILE.wasm FOLDER`: the part of wasm-bindgen's command that `scripts/web` needs,
//! which builds in a fraction of the time.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut args = std::env::args_os().skip(1);
    let (file, folder) = args.next().zip(args.next()).ok_or("expected FILE.wasm FOLDER")?;
    let mut bindgen = Bindgen::new();
    bindgen.input_path(file).web(true)?.typescript(true).omit_default_module_path(true);
    Ok(bindgen.remove_name_section(true).generate(folder)?)
}
